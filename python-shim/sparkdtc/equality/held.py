"""Evaluates a frame once, and keeps its rows for as many queries as a comparison needs."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from pyspark.sql import DataFrame, Row

# The low bits of monotonically_increasing_id() count a partition's rows.
PARTITION_SHIFT = 33
WITHIN_PARTITION = 2**PARTITION_SHIFT - 1


def is_classic(frame: DataFrame) -> bool:
    return "_jdf" in vars(frame)


def is_small_and_local(frame: Any, most: int) -> bool:
    """Whether its rows come from a few that are in the plan, so that collecting needs no job."""
    if not (most and is_classic(frame)):
        return False
    plan = frame._jdf.queryExecution().analyzed()
    bound = plan.maxRows()
    if bound.isEmpty() or bound.get() > most:
        return False
    leaves = plan.collectLeaves()
    return bool(leaves.size() == 1 and leaves.head().nodeName() == "LocalRelation")


class Held:
    def __init__(self, frame: DataFrame, rdd: Any = None) -> None:
        self.frame, self._rdd = frame, rdd

    def count(self) -> int:
        # Not the RDD's count: only a query takes the session's settings to the executors.
        return self.frame.count()

    def few(self, most: int) -> list[Row] | None:
        """All rows, unless there are many. This is the one job of a small comparison."""
        if self._rdd is None:
            rows = self.frame.limit(most + 1).collect()
            return rows if len(rows) <= most else None
        # limit() would take a job for every few partitions, one after another.
        share = min(most, max(10, 2 * most // max(1, self._rdd.getNumPartitions())))
        numbered = self.frame.selectExpr(
            "*", f"monotonically_increasing_id() & {WITHIN_PARTITION} n"
        )
        rows = numbered.where(f"n <= {share}").collect()
        return rows if len(rows) <= most and all(row[-1] < share for row in rows) else None


@contextlib.contextmanager
def hold(frame: DataFrame) -> Iterator[Held]:
    """A local checkpoint where there is one: a cache would keep all 200 shuffle partitions."""
    if is_classic(frame):
        kept: Any = frame.localCheckpoint(eager=False)
        rdd = kept._jdf.logicalPlan().rdd()
        try:
            yield Held(kept, rdd)
        finally:
            # The RDD's own unpersist() would log a warning for every assertion.
            rdd.context().unpersistRDD(rdd.id(), False)
    elif frame.isLocal():
        yield Held(frame)
    elif not frame.sparkSession.version.startswith("3."):
        # The client lets go of it on the server when the frame is collected as garbage.
        yield Held(frame.localCheckpoint(eager=False))
    else:
        try:
            yield Held(frame.persist())
        finally:
            frame.unpersist()
