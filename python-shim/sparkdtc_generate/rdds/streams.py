"""The rows between two steps: a few in one task, or real data spread over the executors."""

from __future__ import annotations

import copy
import itertools
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, Protocol, TypeVar

from pyspark import RDD

from sparkdtc_generate.probing.shipping import Parcel
from sparkdtc_generate.rdds.paths import Ledger, Row

Change = Callable[[Iterator[Row], Ledger], Iterable[Row]]
OfGroup = Callable[[Any, Iterator[Row], Ledger], Iterable[Row]]
_Self = TypeVar("_Self")

# Its module differs between releases of PySpark.
_hash: Callable[[Any], int] = sys.modules[RDD.__module__].portable_hash


class Keyed(NamedTuple):
    """The value of a row that is to be grouped."""

    key: Any
    is_left: bool
    value: Any


class Stream(Protocol):
    def through(self: _Self, change: Change) -> _Self: ...

    def by_key(self: _Self, of_group: OfGroup) -> _Self:
        """Of `Keyed` values. A group's right rows come before its left."""

    def gathered(self: _Self) -> _Self:
        """In one partition."""

    def again(self: _Self) -> _Self:
        """For a second reader, so that the paths that have ended count once."""

    def __add__(self: _Self, other: _Self) -> _Self: ...


class Local:
    def __init__(self, rows: Iterable[Row], ledger: Ledger) -> None:
        self.rows = list(rows)
        self._ledger = ledger

    def through(self, change: Change) -> Local:
        return Local(change(iter(self.rows), self._ledger), self._ledger)

    def by_key(self, of_group: OfGroup) -> Local:
        groups: dict[Any, list[Row]] = {}
        for row in sorted(self.rows, key=lambda row: row.value.is_left):
            groups.setdefault(row.value.key, []).append(row)
        made = (of_group(key, iter(rows), self._ledger) for key, rows in groups.items())
        return Local(itertools.chain.from_iterable(made), self._ledger)

    def gathered(self) -> Local:
        return self

    def again(self) -> Local:
        """Spark would compute the rows anew, so one reader must not see another's changes."""
        return Local((row.holding(_copied(row.value)) for row in self.rows), self._ledger)

    def __add__(self, other: Local) -> Local:
        return Local(self.rows + other.rows, self._ledger)


class Spread:
    """Each partition ends in a `Ledger`, so that one job also gives the paths that ended early."""

    def __init__(self, items: RDD[Any]) -> None:
        self._items = items

    def through(self, change: Change) -> Spread:
        parcel = Parcel(change)

        def run(items: Iterable[Any]) -> Iterator[Any]:
            ledger = Ledger()
            rows = _rows_among(items, ledger)
            yield from parcel.open()(rows, ledger)
            # Earlier steps count their paths only as they are read.
            for _ in rows:
                pass
            yield ledger

        return Spread(self._items.mapPartitions(run))

    def by_key(self, of_group: OfGroup) -> Spread:
        """By sorting on the key's hash, which spills, and needs no order among the keys."""

        def place(item: Any) -> tuple[int, bool]:
            is_row = isinstance(item, Row)
            return (_hash(item.value.key), item.value.is_left) if is_row else (0, False)

        def groups(rows: Iterator[Row], ledger: Ledger) -> Iterator[Row]:
            for _, alike in itertools.groupby(rows, lambda row: _hash(row.value.key)):
                for key, group in _by_equality(alike):
                    yield from of_group(key, group, ledger)

        items: Any = self._items
        cores = items.context.defaultParallelism
        partitions = min(items.getNumPartitions(), 4 * cores)
        shuffled = items.keyBy(place).repartitionAndSortWithinPartitions(
            partitions, lambda at: at[0]
        )
        return Spread(shuffled.values()).through(groups)

    def gathered(self) -> Spread:
        items: Any = self._items.keyBy(lambda _: 0)
        return Spread(items.partitionBy(1).values())

    def again(self) -> Spread:
        return Spread(self._items.filter(lambda item: isinstance(item, Row)))

    def __add__(self, other: Spread) -> Spread:
        return Spread(self._items.union(other._items))

    def values(self) -> RDD[Any]:
        return self.again()._items.map(lambda row: row.value)

    def ledger(self) -> Ledger:
        """Runs the job. Rows that are still there are not counted."""
        total = Ledger()
        for one in self.through(lambda rows, ledger: ())._items.collect():
            total.add(one)
        return total


def _rows_among(items: Iterable[Any], ledger: Ledger) -> Iterator[Row]:
    for item in items:
        if isinstance(item, Row):
            yield item
        else:
            ledger.add(item)


def _by_equality(rows: Iterator[Row]) -> Iterator[tuple[Any, Iterator[Row]]]:
    """Keys seldom share a hash, so the first key's rows stream by and only the others are held."""
    while (first := next(rows, None)) is not None:
        others: list[Row] = []
        group = itertools.chain([first], _of_key(first.value.key, rows, others))
        yield first.value.key, group
        for _ in group:
            pass
        rows = iter(others)


def _of_key(key: Any, rows: Iterator[Row], others: list[Row]) -> Iterator[Row]:
    for row in rows:
        if row.value.key == key:
            yield row
        else:
            others.append(row)


def _copied(value: Any) -> Any:
    try:
        return copy.deepcopy(value)
    except TypeError:
        return value
