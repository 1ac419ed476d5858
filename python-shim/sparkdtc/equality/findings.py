"""Exact counts of the mismatches, and all of them while they are few; then only the first.

Entries and findings are plain tuples, since they travel to and from workers without this package.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any, Optional

from sparkdtc.equality.diff import KINDS
from sparkdtc.equality.values import Value

# A row, its position (-1 unless order counts), and the number of its copies.
Entry = tuple[Value, int, int]
# The key, if there are keys; then a row with no partner, or two partners that do not match.
Finding = tuple[Optional[Value], Optional[Entry], Optional[Entry]]

# Hints are tried on the mismatches, so there is none beyond this many.
_MOST_KEPT = 2000


def kind_of(finding: Finding) -> str:
    return "missing" if not finding[1] else "changed" if finding[2] else "unexpected"


def entry_of(finding: Finding) -> Entry:
    entry = finding[1] or finding[2]
    assert entry
    return entry


class Findings:
    def __init__(self, max_rows: int) -> None:
        self._max_rows = max_rows
        self._kept: list[Finding] = []
        self.found = 0
        self.rows: Counter[str] = Counter()
        self.columns: Counter[str] = Counter()

    def all(self) -> list[Finding]:
        return self._kept if self.found == len(self._kept) <= _MOST_KEPT else []

    def shown(self) -> list[Finding]:
        """The kinds take turns, so that many rows of one cannot hide the others."""
        kinds = self._by_kind()
        turns = sorted((turn, k) for k, found in enumerate(kinds) for turn in range(len(found)))
        return [kinds[k][turn] for k, turn in sorted(one[::-1] for one in turns[: self._max_rows])]

    def add(self, finding: Finding, changed_columns: Iterable[str] = ()) -> None:
        self.rows[kind_of(finding)] += entry_of(finding)[2]
        self.columns.update(set(changed_columns))
        self.found += 1
        self._kept.append(finding)
        if len(self._kept) > _MOST_KEPT + 6 * self._max_rows:
            self._shrink()

    def export(self) -> tuple[Any, ...]:
        self._shrink()
        return (self.found, self._kept, self.rows, self.columns)

    def merge(self, exported: tuple[Any, ...]) -> None:
        found, kept, rows, columns = exported
        self.found += found
        self._kept += kept
        self.rows.update(rows)
        self.columns.update(columns)
        self._shrink()

    def _shrink(self) -> None:
        if self.found > _MOST_KEPT:
            self._kept = [finding for found in self._by_kind() for finding in found]

    def _by_kind(self) -> list[list[Finding]]:
        ordered = sorted(self._kept, key=lambda f: (entry_of(f)[1], f[0] or entry_of(f)[0]))
        return [[f for f in ordered if kind_of(f) == kind][: self._max_rows] for kind in KINDS]
