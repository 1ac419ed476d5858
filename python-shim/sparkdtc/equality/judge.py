"""Finds the mismatches among rows.

The driver gives it all rows; an executor gives it some groups, whole, and that is the only
difference between the two paths.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NoReturn

from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.findings import Entry, Findings, entry_of
from sparkdtc.equality.matching import Change, changes, left_over, matches, skeleton
from sparkdtc.equality.paths import Path, Paths
from sparkdtc.equality.printer import show, show_name, show_path
from sparkdtc.equality.rules import Criteria, Rules
from sparkdtc.equality.shapes import Shape
from sparkdtc.equality.values import NULL, NUMBER, STRUCT, WHOLE, Value


class Judge:
    def __init__(self, criteria: Criteria) -> None:
        self._options, self._keys = criteria.options, criteria.paths.keys
        self._rules = criteria.new_rules()
        self._is_reflexive = criteria.options.nan_equal and not criteria.has_custom()

    def group_of(self, entry: Entry) -> Value:
        """Rows can pair up only within a group."""
        if self._keys:
            return tuple(skeleton(*part) for part in self._key_parts(entry[0]))
        return (entry[1],) if self._options.ordered else skeleton(entry[0], self._rules)

    def compare(self, actual: Iterable[Entry], expected: Iterable[Entry]) -> Findings:
        findings = Findings(self._options.max_rows)
        groups: dict[Value, tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
        for side, entries in enumerate((actual, expected)):
            for entry in entries:
                groups[self.group_of(entry)][side].append(entry)
        for ours, theirs in groups.values():
            if self._keys or self._options.ordered:
                self._as_pair(self._only(ours, "actual"), self._only(theirs, "expected"), findings)
            elif ours != theirs or not self._is_reflexive:
                self._as_multisets(ours, theirs, findings)
        return findings

    def changes(self, actual: Entry, expected: Entry) -> Iterator[Change]:
        if actual[1] != expected[1]:
            yield ("(position)", (NUMBER, actual[1] + 1, WHOLE), (NUMBER, expected[1] + 1, WHOLE))
        yield from changes(actual[0], expected[0], self._rules, "")

    def _as_pair(self, actual: Entry | None, expected: Entry | None, into: Findings) -> None:
        columns = list(self._changed_columns(actual, expected)) if actual and expected else []
        if columns or not (actual and expected):
            key = self._key_of(entry_of((None, actual, expected))) if self._keys else None
            into.add((key, actual, expected), columns)

    def _changed_columns(self, actual: Entry, expected: Entry) -> Iterator[str]:
        a, e = actual[0], expected[0]
        if actual[1] != expected[1]:
            yield "(position)"
        if a[2:] != e[2:]:
            yield "(row)"
        elif a != e or not self._is_reflexive:
            for index, name in enumerate(a[2]):
                if not matches(a[1][index], e[1][index], self._rules.field(index, name)):
                    yield show_name(name)

    def _as_multisets(self, actual: list[Entry], expected: list[Entry], into: Findings) -> None:
        unexpected, missing = left_over(_counted(actual), _counted(expected), self._rules)
        for row, count in unexpected:
            into.add((None, (row, -1, count), None))
        for row, count in missing:
            into.add((None, None, (row, -1, count)))

    def _only(self, entries: list[Entry], side: str) -> Entry | None:
        count = sum(entry[2] for entry in entries)
        if count > 1:
            raise WrongUsage(
                f"keys must be unique, but {side} has {show(self._key_of(entries[0]))} {count} "
                "times. Add a column to keys, or compare without them."
            )
        return entries[0] if entries else None

    def _key_of(self, entry: Entry) -> Value:
        values = tuple(value for value, _ in self._key_parts(entry[0]))
        return (STRUCT, values, tuple(map(".".join, self._keys)), "")

    def _key_parts(self, row: Value) -> Iterator[tuple[Value, Rules]]:
        for path in self._keys:
            value, rules = row, self._rules
            for name in path:
                if value == NULL:
                    break
                if value[0] != STRUCT or value[2].count(name) != 1:
                    _refuse_key(path)
                index = value[2].index(name)
                value, rules = value[1][index], rules.field(index, name)
            yield value, rules


def check_keys(paths: Paths, shape: Shape | None) -> None:
    """What the judge would find out from the rows, were there any."""
    for path in paths.keys:
        if any(ruled[: len(path)] == path for ruled in paths.rules):
            raise WrongUsage(
                f"{show_path(path)} is a key, and keys match exactly. Take it out of per_column."
            )
        at = shape
        for name in path:
            if at and at.names.count(name) != 1:
                _refuse_key(path)
            at = at and at.members[at.names.index(name)]


def _counted(entries: list[Entry]) -> Counter[Value]:
    counts: Counter[Value] = Counter()
    for row, _, count in entries:
        counts[row] += count
    return counts


def _refuse_key(path: Path) -> NoReturn:
    raise WrongUsage(
        f"{show_path(path)} cannot be a key: it must be one column, compared, and not in an array "
        "or map."
    )
