"""Varies what PySpark's RDDs do out of the JVM's sight.

Functions for the workers are nested, so that they are pickled whole and need no import of ours.
"""

from __future__ import annotations

import copy
import functools
import itertools
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from py4j.java_gateway import JavaClass
from pyspark import RDD, SparkContext, TaskContext

_HOOKS = "org.apache.spark.sql.dtc.flaky.Hooks"
_ROWS_AT_ONCE = 100_000
# Spark promises these no order of their input. A sort into one partition has no shuffle, and only
# that it was reordered tells later operators to keep its order.
_ANY_ORDER = (
    "reduce fold aggregate treeReduce treeAggregate reduceByKeyLocally combineByKey groupByKey "
    "partitionBy sortByKey"
)


def install(variation: Mapping[str, Any]) -> None:
    if "partitions" in variation:
        _split_text_files(variation["partitions"])
    if "rowOrder" in variation:
        _reorder_rows(variation["rowOrder"])
    if "retry" in variation:
        _count_actions_once(variation["retry"])


def _split_text_files(count: int) -> None:
    """Unlike the other readers, this one does not ask the JVM for its default."""
    context_class: Any = SparkContext
    read = context_class.textFile

    @functools.wraps(read)
    def text_file(sc: Any, name: str, minPartitions: Any = None, *args: Any, **kwargs: Any) -> Any:
        return read(sc, name, minPartitions or count, *args, **kwargs)

    context_class.textFile = text_file


def _reorder_rows(order: int) -> None:
    rdd_class: Any = RDD
    for name in _ANY_ORDER.split():
        setattr(RDD, name, _on_reordered(getattr(RDD, name), order))
    merge, spread = rdd_class.coalesce, _on_reordered(rdd_class.coalesce, order)

    @functools.wraps(merge)
    def coalesce(rdd: Any, numPartitions: int, shuffle: bool = False) -> Any:
        return (spread if shuffle else merge)(rdd, numPartitions, shuffle)

    rdd_class.coalesce = coalesce


def _on_reordered(method: Callable[..., Any], order: int) -> Callable[..., Any]:
    def arranged(partition: Iterable[Any]) -> Iterator[Any]:
        rows = iter(partition)
        while some := list(itertools.islice(rows, _ROWS_AT_ONCE)):
            if order:
                random.Random(order).shuffle(some)
            yield from some if order else reversed(some)

    @functools.wraps(method)
    def call(rdd: Any, *args: Any, **kwargs: Any) -> Any:
        moved = JavaClass(_HOOKS, rdd.ctx._gateway._gateway_client).partitionsReordered(rdd._jrdd)
        if moved is not None:
            rdd = RDD(moved, rdd.ctx, rdd._jrdd_deserializer).mapPartitions(arranged)
        return method(rdd, *args, **kwargs)

    return call


def _count_actions_once(retried: str) -> None:
    """To the JVM, `foreach` is one more transformation, whose updates a retry would count twice."""
    rdd_class: Any = RDD
    for_partitions = rdd_class.foreachPartition

    @functools.wraps(for_partitions)
    def foreach_partition(rdd: Any, f: Callable[[Any], Any]) -> None:
        def act(rows: Iterator[Any]) -> Any:
            from pyspark.accumulators import _accumulatorRegistry as registry

            task: Any = TaskContext.get()
            if task.attemptNumber() > 0 or retried not in ("all", str(task.partitionId())):
                return f(rows)
            transformed = list(rows)
            before = {one: copy.deepcopy(one._value) for one in registry.values()}
            result = f(iter(transformed))
            for _ in result if isinstance(result, Iterator) else ():
                pass
            for accumulator, value in before.items():
                accumulator._value = value
            return None

        for_partitions(rdd, act)

    @functools.wraps(rdd_class.foreach)
    def foreach(rdd: Any, f: Callable[[Any], Any]) -> None:
        def each(rows: Iterator[Any]) -> None:
            for row in rows:
                f(row)

        foreach_partition(rdd, each)

    rdd_class.foreachPartition = foreach_partition
    rdd_class.foreach = foreach
