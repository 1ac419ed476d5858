"""Compares a frame with another, or with rows that are on the driver."""

from __future__ import annotations

import contextlib
import itertools
import pickle
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from pyspark.sql import DataFrame, Row
from pyspark.sql import functions as F

from sparkdtc.equality.buckets import (
    ROWS_PER_BUCKET,
    judge_bucket,
    merge_buckets,
    route_of,
    ship_by_value,
)
from sparkdtc.equality.errors import TooCostly
from sparkdtc.equality.findings import Entry, Findings
from sparkdtc.equality.held import (
    PARTITION_SHIFT,
    WITHIN_PARTITION,
    Held,
    hold,
    is_classic,
    is_small_and_local,
)
from sparkdtc.equality.judge import Judge
from sparkdtc.equality.pairing import MOST_VALUES
from sparkdtc.equality.rules import Criteria
from sparkdtc.equality.shapes import ACTUAL, EXPECTED, Shape
from sparkdtc.equality.sieve import Sieve
from sparkdtc.equality.stored import project, row_reader
from sparkdtc.equality.values import Value

Outcome = tuple[Findings, list[int]]

_ROWS_PER_TASK = 500_000


def compare_rows(actual: Sequence[Value], expected: Sequence[Value], criteria: Criteria) -> Outcome:
    ours, theirs = (_entries(rows, criteria) for rows in (actual, expected))
    return Judge(criteria).compare(ours, theirs), [len(actual), len(expected)]


def read_rows(rows: Iterable[Row], shape: Shape, side: int) -> list[Value]:
    read = row_reader(shape, side)
    in_order = sorted((row for row in rows if row[0] == side), key=lambda row: row[1])
    return [read(row[2:]) for row in in_order]


def compare_frames(
    actual: DataFrame, expected: DataFrame | list[Value], criteria: Criteria, shape: Shape
) -> Outcome:
    options = criteria.options
    stored, listed = project(actual, shape, ACTUAL, options.ordered), []
    is_local = is_small_and_local(actual, options.driver_rows)
    if isinstance(expected, list):
        listed = expected
    else:
        other = project(expected, shape, EXPECTED, options.ordered)
        is_local = is_local and is_small_and_local(expected, options.driver_rows)
        if _can_meet(actual, expected) and not is_local:
            stored = stored.union(other)
        else:
            listed = read_rows(other.collect(), shape, EXPECTED)
    if is_local:
        return compare_rows(read_rows(stored.collect(), shape, ACTUAL), listed, criteria)

    with hold(stored) as held:
        # The driver has shown that it can hold as many rows as the list has.
        most = options.driver_rows and options.driver_rows + len(listed)
        few = held.few(most) if most else None
        if few is None and listed and held.count() <= most:
            few = held.frame.collect()
        if few is not None:
            ours, theirs = (read_rows(few, shape, side) for side in (ACTUAL, EXPECTED))
            return compare_rows(ours, listed or theirs, criteria)
        return _OnExecutors(held, listed, criteria, shape).compare()


def _can_meet(actual: DataFrame, expected: DataFrame) -> bool:
    """One query has one session's SQL settings, and another's could change a frame's rows."""
    if is_classic(actual) and is_classic(expected):
        return bool(actual._jdf.sparkSession().equals(expected._jdf.sparkSession()))
    return actual.sparkSession is expected.sparkSession


def _entries(rows: Sequence[Value], criteria: Criteria) -> list[Entry]:
    return [(row, index if criteria.options.ordered else -1, 1) for index, row in enumerate(rows)]


def _sides_reader(shape: Shape) -> Callable[[Sequence[Any]], list[tuple[int, Entry]]]:
    """Reads a row of the sieve."""
    readers = [row_reader(shape, side) for side in (ACTUAL, EXPECTED)]
    return lambda row: [
        (side, (read(row[3:]), row[0], row[1 + side]))
        for side, read in enumerate(readers)
        if row[1 + side]
    ]


class _OnExecutors:
    def __init__(self, held: Held, listed: list[Value], criteria: Criteria, shape: Shape) -> None:
        self._listed, self._criteria, self._shape = listed, criteria, shape
        self._rows = held.frame
        self._sizes = [0, len(listed)]
        if criteria.options.ordered:
            self._count_and_number()
        else:
            self._count()
        cores = (
            held.frame.sparkSession.sparkContext.defaultParallelism if is_classic(held.frame) else 4
        )
        total = sum(self._sizes)
        self._tasks = max(total // _ROWS_PER_TASK + 1, min(cores, total // 10_000))
        self._sieve = Sieve(criteria, shape, self._tasks)

    def compare(self) -> Outcome:
        sieve, rows = self._sieve, self._rows
        if self._listed or not sieve.applies:
            findings = self._judge(sieve.unsieved(rows))
        elif self._criteria.paths.keys or (self._criteria.options.ordered and sieve.is_tolerant):
            few = self._few(sieve.uneven_routes(rows))
            findings = self._judge_groups(None if few is None else {row[0] for row in few})
        elif sieve.is_tolerant:
            findings = self._judge_within_tolerance()
        else:
            findings = self._judge(sieve.without_identical(rows))
        return findings, self._sizes

    def _count(self) -> None:
        total, expected = self._rows.selectExpr("count(*)", "count_if(side = 1)").collect()[0]
        self._sizes = [total - expected, expected + len(self._listed)]

    def _count_and_number(self) -> None:
        """Turns the places within partitions into positions."""
        partition = f"int(shiftright(position, {PARTITION_SHIFT}))"
        counts: list[dict[int, int]] = [{}, {}]
        for side, index, count in self._rows.groupBy("side", F.expr(partition)).count().collect():
            counts[side][index] = count
            self._sizes[side] += count
        sizes = ([one.get(i, 0) for i in range(max(one, default=0))] for one in counts)
        starts = (", ".join(f"{n}L" for n in itertools.accumulate([0, *one])) for one in sizes)
        table = ", ".join(f"array({one})" for one in starts)
        position = f"array({table})[side][{partition}] + (position & {WITHIN_PARTITION})"
        self._rows = self._rows.withColumn("position", F.expr(position))

    def _judge_within_tolerance(self) -> Findings:
        """If the rows that are not identical pair up, all do. If not, their groups need a look."""
        rest = self._sieve.without_identical(self._rows)
        few = self._few(rest.selectExpr("*", self._sieve.route()))
        if few is None:
            return self._judge_groups(None)
        with contextlib.suppress(TooCostly):
            findings = self._on_driver(few)
            if not findings.found:
                return findings
        return self._judge_groups({row[3 + len(self._shape.members)] for row in few})

    def _judge_groups(self, routes: set[int] | None) -> Findings:
        """Judges the groups with those routes, or all."""
        rows = self._rows
        if routes is not None:
            if not routes:
                return Findings(0)
            rows = rows.where(f"{self._sieve.route()} IN ({', '.join(f'{r}L' for r in routes)})")
        return self._judge(self._sieve.without_settled_groups(rows))

    def _few(self, rows: DataFrame) -> list[Row] | None:
        with hold(rows) as held:
            return held.few(self._criteria.options.driver_rows)

    def _judge(self, suspects: DataFrame) -> Findings:
        with hold(suspects) as held:
            few = None if self._listed else held.few(self._criteria.options.driver_rows)
            return self._in_buckets(held) if few is None else self._on_driver(few)

    def _on_driver(self, rows: list[Row]) -> Findings:
        records = list(itertools.chain.from_iterable(map(_sides_reader(self._shape), rows)))
        ours, theirs = ([entry for s, entry in records if s == side] for side in (ACTUAL, EXPECTED))
        return Judge(self._criteria).compare(ours, theirs)

    def _in_buckets(self, suspects: Held) -> Findings:
        criteria, read, judge = self._criteria, _sides_reader(self._shape), Judge(self._criteria)
        columns = "route BIGINT, records BINARY"

        def routed(records: list[tuple[int, Entry]]) -> tuple[int, bytes]:
            return route_of(judge, records[0][1]), pickle.dumps(records)

        def judged(blobs: list[tuple[bytes, int]]) -> bytes:
            records = (
                (side, (row, position, count * copies))
                for blob, copies in blobs
                for side, (row, position, count) in pickle.loads(blob)
            )
            return pickle.dumps(judge_bucket(records, criteria))

        ship_by_value()
        route = F.udf(lambda row: routed(read(row)), columns, useArrow=False)
        rows = suspects.frame.select(route(F.struct("*")).alias("routed")).select("routed.*")
        if self._listed:
            listed = [routed([(EXPECTED, entry)]) for entry in _entries(self._listed, criteria)]
            rows = rows.union(rows.sparkSession.createDataFrame(listed, columns))
        with hold(rows) as held:
            size = suspects.count() + len(self._listed)
            bucket = F.col("route") % (size // ROWS_PER_BUCKET + 1)
            # Copies of a row travel as one, so only distinct rows make a bucket large.
            spread = held.frame.repartition(self._tasks, bucket).groupBy("route", "records").count()
            if size > MOST_VALUES and spread.groupBy("route").count().where(
                f"count > {MOST_VALUES}"
            ).take(1):
                raise TooCostly
            buckets = spread.groupBy(bucket).agg(
                F.collect_list(F.struct("records", "count")).alias("all")
            )
            results = buckets.select(F.udf(judged, "binary", useArrow=False)("all")).collect()
        return merge_buckets((pickle.loads(row[0]) for row in results), criteria.options.max_rows)
