"""Stands in front of PySpark's transformations and actions, for as long as a log is open."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any, Protocol

import pyspark
from pyspark import RDD, SparkContext
from pyspark.sql import DataFrameWriter, GroupedData

from sparkdtc import compat

_FRAME_STEPS = """filter where dropDuplicates drop_duplicates distinct dropna drop fillna join
    crossJoin withColumn withColumns sort orderBy sortWithinPartitions select selectExpr agg union
    unionAll unionByName limit withColumnRenamed intersect intersectAll subtract exceptAll sample"""
_FRAME_ACTIONS = """collect count show head first take tail foreach foreachPartition isEmpty
    toPandas toArrow"""
_RDD_STEPS = """map flatMap filter distinct mapPartitions mapPartitionsWithIndex mapValues
    flatMapValues keyBy keys values reduceByKey groupByKey groupBy aggregateByKey combineByKey
    foldByKey cogroup sortBy sortByKey partitionBy join leftOuterJoin rightOuterJoin fullOuterJoin
    union intersection subtract subtractByKey cartesian sample"""
_RDD_ACTIONS = """collect collectAsMap count countByKey countByValue first take takeOrdered top
    reduce fold aggregate foreach foreachPartition isEmpty lookup min max sum mean stats
    saveAsTextFile saveAsPickleFile"""
_GROUP_STEPS = "agg count sum avg mean min max"
_WRITES = "save saveAsTable insertInto parquet csv json orc text jdbc"

# Their sorts and selects are no part of the pipeline under test.
_ASSERTIONS = ("sparkdtc", "chispa")

# PySpark names a job after the line that called into its own folder, which must stay the user's.
_AS_IF_SPARKS = os.path.join(os.path.dirname(pyspark.__file__), "sparkdtc_steps.py")


class Listener(Protocol):
    def transformed(
        self,
        caller: FrameType,
        method: Callable[..., Any],
        operation: str,
        args: tuple[Any, ...],
        keywords: dict[str, Any],
        result: Any,
    ) -> None: ...

    def acted(self, subject: Any) -> None: ...

    def pickled(self, rdd: RDD[Any]) -> None: ...

    def stopping(self, context: SparkContext) -> None: ...


def install(listener: Listener) -> Callable[[], None]:
    """Gives what undoes it."""
    frame = compat.classic_frame()
    missing_values = sys.modules[frame.__module__].DataFrameNaFunctions
    replaced: list[tuple[type, str, Any, Any]] = []

    def replace(owner: Any, name: str, wrap: Callable[[Any], Any]) -> None:
        method = getattr(owner, name, None)
        if method is not None:
            wrapper = wrap(method)
            wrapper.__code__ = wrapper.__code__.replace(co_filename=_AS_IF_SPARKS, co_name=name)
            replaced.append((owner, name, vars(owner).get(name), wrapper))
            setattr(owner, name, functools.wraps(method)(wrapper))

    for owner, names in [(frame, _FRAME_STEPS), (RDD, _RDD_STEPS), (GroupedData, _GROUP_STEPS)]:
        for name in names.split():
            replace(owner, name, functools.partial(_step, listener, name))
    for name in ("drop", "fill"):
        replace(missing_values, name, functools.partial(_step, listener, f"{name}na"))
    for owner, names in [(frame, _FRAME_ACTIONS), (RDD, _RDD_ACTIONS), (DataFrameWriter, _WRITES)]:
        for name in names.split():
            replace(owner, name, functools.partial(_action, listener))
    replace(SparkContext, "stop", functools.partial(_stop, listener))
    pipelined = sys.modules[RDD.__module__].PipelinedRDD
    pickling = pipelined._jrdd
    pipelined._jrdd = _pickling(listener, pickling)
    replaced.append((pipelined, "_jrdd", pickling, pipelined._jrdd))

    def undo() -> None:
        for owner, name, original, wrapper in replaced:
            # Whoever has since put their own in front still calls ours, which then does nothing.
            if vars(owner).get(name) is not wrapper:
                continue
            if original is None:
                delattr(owner, name)
            else:
                setattr(owner, name, original)

    return undo


def _package(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


def _caller() -> FrameType | None:
    """Of the wrapper, unless that is PySpark or a wrapper from an earlier log."""
    frame = sys._getframe(2)
    is_sparks = _package(frame) == "pyspark" or frame.f_code.co_filename == _AS_IF_SPARKS
    return None if is_sparks else frame


def _step(listener: Listener, operation: str, method: Callable[..., Any]) -> Any:
    def wrapper(*args: Any, **keywords: Any) -> Any:
        result = method(*args, **keywords)
        caller = _caller()
        if caller is not None and _package(caller) not in _ASSERTIONS:
            listener.transformed(caller, method, operation, args, keywords, result)
        return result

    return wrapper


def _action(listener: Listener, method: Callable[..., Any]) -> Any:
    def wrapper(self: Any, *args: Any, **keywords: Any) -> Any:
        result = method(self, *args, **keywords)
        if _caller() is not None:
            listener.acted(self)
        return result

    return wrapper


def _pickling(listener: Listener, original: Any) -> property:
    def _jrdd(rdd: Any) -> Any:
        is_new = rdd._jrdd_val is None
        handle = original.fget(rdd)
        if is_new:
            listener.pickled(rdd)
        return handle

    _jrdd.__code__ = _jrdd.__code__.replace(co_filename=_AS_IF_SPARKS)
    return property(_jrdd)


def _stop(listener: Listener, method: Callable[..., Any]) -> Any:
    def wrapper(self: SparkContext, *args: Any, **keywords: Any) -> Any:
        listener.stopping(self)
        return method(self, *args, **keywords)

    return wrapper
