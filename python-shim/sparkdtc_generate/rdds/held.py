"""Stand-ins that need no Spark job, for calling the user's function on a thousand cases."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pyspark import RDD, SparkContext


class Held(RDD[Any]):
    """One partition in this process. PySpark's own actions are built on these few methods."""

    def __init__(self, rows: list[Any], context: SparkContext) -> None:
        self._rows = rows
        self.ctx = context
        self.partitioner = None

    def mapPartitionsWithIndex(
        self, f: Callable[[int, Iterable[Any]], Iterable[Any]], preservesPartitioning: bool = False
    ) -> Held:
        return Held(list(f(0, iter(self._rows))), self.ctx)

    def getNumPartitions(self) -> int:
        return 1

    def collect(self) -> list[Any]:
        return list(self._rows)

    def take(self, num: int) -> list[Any]:
        return self._rows[:num]

    def toLocalIterator(self, prefetchPartitions: bool = False) -> Iterator[Any]:
        return iter(self._rows)


class HeldBroadcast:
    def __init__(self, value: Any) -> None:
        self.value = value

    def unpersist(self, blocking: bool = False) -> None:
        """Its closures are yet to run."""

    destroy = unpersist
