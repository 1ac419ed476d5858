"""Rows that carry their paths, and the count of the paths that have ended."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

Path = frozenset[str]
Origin = tuple[str, int, Any]
"""A row of real data: its parameter, a number that tells it from an equal row, and the row."""

_MAX_ORIGINS = 1000
_MAX_WITNESSES = 3


class Share(NamedTuple):
    """How many of the rows that a row stands for took a path, and the origins of one that did."""

    path: Path
    rows: int
    first: tuple[Origin, ...]


class Row(NamedTuple):
    value: Any
    shares: tuple[Share, ...]
    origins: tuple[Origin, ...]

    def holding(self, value: Any) -> Row:
        return Row(value, self.shares, self.origins)

    def after(self, step: str, hits: Iterable[str]) -> Row:
        """`hits` are ``site|outcome``, where an operator's own have no site."""
        if not (more := frozenset(hits)):
            return self
        shares = [
            Share(_longer(path, step, more), rows, first) for path, rows, first in self.shares
        ]
        return Row(self.value, tuple(shares), self.origins)

    def beside(self, other: Row) -> Row:
        """Each of its paths with each of the other's."""
        shares = [
            Share(_union(a.path, b.path), a.rows * b.rows, a.first + b.first)
            for a in self.shares
            for b in other.shares
        ]
        return Row(self.value, tuple(shares), (self.origins + other.origins)[:_MAX_ORIGINS])


def new_row(value: Any, origins: tuple[Origin, ...] = ()) -> Row:
    return Row(value, (Share(frozenset(), 1, origins),), origins)


# Most rows go a way that others went. They share its set, which a shuffle then pickles once.
@functools.lru_cache(maxsize=65536)
def _longer(path: Path, step: str, hits: frozenset[str]) -> Path:
    return path | {f"{step}|{hit}" for hit in hits}


@functools.lru_cache(maxsize=65536)
def _union(a: Path, b: Path) -> Path:
    return a | b


class Members:
    """The paths of any number of rows, in as much memory as there are different paths."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.size = 0
        self._shares: dict[Path, Share] = {}
        self._origins: list[Origin] = []
        for row in rows:
            self.add(row)

    def add(self, row: Row) -> None:
        self.size += 1
        self._origins += row.origins[: _MAX_ORIGINS - len(self._origins)]
        for share in row.shares:
            old = self._shares.get(share.path)
            new = share if old is None else Share(old.path, old.rows + share.rows, old.first)
            self._shares[share.path] = new

    def values(self, rows: Iterable[Row]) -> Iterator[Any]:
        """Adds each row as it is read."""
        for row in rows:
            self.add(row)
            yield row.value

    def row(self, value: Any = None) -> Row:
        if not self.size:
            return new_row(value)
        return Row(value, tuple(self._shares.values()), tuple(self._origins))


class Ledger:
    """The paths that have ended."""

    def __init__(self) -> None:
        self.counts: dict[Path, int] = {}
        self.witnesses: dict[Path, list[list[Origin]]] = {}

    def end(self, row: Row) -> None:
        for path, rows, first in row.shares:
            self.counts[path] = self.counts.get(path, 0) + rows
            if row.origins and self._has_room(path, len(row.origins)):
                distinct = {origin[:2]: origin for origin in first + row.origins}
                self._offer(path, list(distinct.values())[:_MAX_ORIGINS])

    def add(self, other: Ledger) -> None:
        for path, rows in other.counts.items():
            self.counts[path] = self.counts.get(path, 0) + rows
            for witness in other.witnesses.get(path, []):
                self._offer(path, witness)

    def _has_room(self, path: Path, size: int) -> bool:
        kept = self.witnesses.get(path, [])
        return len(kept) < _MAX_WITNESSES or size < len(kept[-1])

    def _offer(self, path: Path, witness: list[Origin]) -> None:
        kept = sorted([*self.witnesses.get(path, []), witness], key=len)
        self.witnesses[path] = kept[:_MAX_WITNESSES]
