"""Compares inputs of which at least one is an RDD of Python objects."""

from __future__ import annotations

import contextlib
import itertools
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from pyspark import StorageLevel

from sparkdtc.equality.buckets import (
    ROWS_PER_BUCKET,
    Record,
    judge_bucket,
    merge_buckets,
    route_of,
    ship_by_value,
)
from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.findings import Findings
from sparkdtc.equality.judge import Judge
from sparkdtc.equality.rules import Criteria
from sparkdtc.equality.values import Value

if TYPE_CHECKING:
    from pyspark import RDD

Preparation = Callable[[Value], Value]

_MOST_BYTES_AT_HAND = 32 << 20


class HeldRdd:
    """An evaluated input: the count of each partition's rows, and the rows if they are few."""

    def __init__(self, rdd: RDD[Value] | None, surveys: list[tuple[int, list[Value]]]) -> None:
        self.rdd = rdd
        self.counts = [count for count, _ in surveys]
        self._rows = [row for _, rows in surveys for row in rows]
        self.is_at_hand = len(self._rows) == sum(self.counts)

    def first(self) -> list[Value]:
        return self._rows[:1] if self.is_at_hand or self.rdd is None else self.rdd.take(1)

    def collect(self) -> list[Value]:
        return self._rows if self.is_at_hand or self.rdd is None else self.rdd.collect()


@contextlib.contextmanager
def hold_rdds(inputs: Sequence[RDD[Value] | list[Value]], most: int) -> Iterator[list[HeldRdd]]:
    """Evaluates all in one job. They go to disk, so as not to push the caller's caches out."""
    ship_by_value()
    kept = [one.persist(StorageLevel.DISK_ONLY) for one in inputs if not isinstance(one, list)]
    try:
        most_bytes = _MOST_BYTES_AT_HAND // max(1, sum(rdd.getNumPartitions() for rdd in kept))

        def survey(rows: Iterable[Value]) -> list[tuple[int, list[Value]]]:
            rest = iter(rows)
            head = list(itertools.islice(rest, most))
            more = sum(1 for _ in rest)
            return [
                (len(head) + more, [] if more or len(pickle.dumps(head)) > most_bytes else head)
            ]

        surveyed: list[Any] = [rdd.mapPartitions(survey) for rdd in kept]
        surveys = iter(kept[0].context.union(surveyed).collect() if kept else [])
        yield [
            HeldRdd(None, [(len(one), one)])
            if isinstance(one, list)
            else HeldRdd(one, list(itertools.islice(surveys, one.getNumPartitions())))
            for one in inputs
        ]
    finally:
        for rdd in kept:
            rdd.unpersist()


def compare_on_executors(
    held: Sequence[HeldRdd], preparations: Sequence[Preparation], criteria: Criteria
) -> Findings:
    context = next(one.rdd.context for one in held if one.rdd is not None)
    tasks = sum(sum(one.counts) for one in held) // (5 * ROWS_PER_BUCKET) + 1
    routed = [
        (
            context.parallelize(one.collect(), 1) if one.rdd is None else one.rdd
        ).mapPartitionsWithIndex(_router(side, one.counts, prepare, criteria))
        for side, (one, prepare) in enumerate(zip(held, preparations))
    ]
    buckets = context.union(routed).partitionBy(tasks, int).values()
    results = buckets.mapPartitions(lambda records: [judge_bucket(records, criteria)]).collect()
    return merge_buckets(results, criteria.options.max_rows)


def _router(
    side: int, counts: list[int], prepare: Preparation, criteria: Criteria
) -> Callable[[int, Iterable[Value]], Iterator[tuple[int, Record]]]:
    starts = [0, *itertools.accumulate(counts)]

    def route_all(partition: int, rows: Iterable[Value]) -> Iterator[tuple[int, Record]]:
        judge = Judge(criteria)
        try:
            for position, row in enumerate(rows, starts[partition]):
                entry = (prepare(row), position if criteria.options.ordered else -1, 1)
                yield route_of(judge, entry), (side, entry)
        except WrongUsage as wrong:
            yield 0, str(wrong)

    return route_all
