"""Marks DataFrames and RDDs in the JVM."""

from __future__ import annotations

import functools
from typing import Any

from pyspark import RDD
from pyspark.sql.classic.dataframe import DataFrame as ClassicDataFrame

from sparkdtc import bridge, broadcasts, class_ids, options
from sparkdtc.rows import Rows


def mark(marked: object, chosen: options.Options) -> None:
    if isinstance(marked, RDD):
        _mark_rdd(marked, chosen)
    elif isinstance(marked, ClassicDataFrame):
        _mark_frame(marked, chosen)


def _mark_rdd(rdd: RDD[Any], chosen: options.Options) -> None:
    engine = bridge.engine_for(rdd.context, chosen)
    if engine is not None:
        engine.markRdd(bridge.java_rdd(rdd._jrdd), chosen.to_json(), Rows(rdd._jrdd_deserializer))
        # Otherwise PySpark fuses later steps with this one, and they never read the marked RDD.
        rdd.is_checkpointed = True


def _mark_frame(frame: ClassicDataFrame, chosen: options.Options) -> None:
    engine = bridge.engine_for(frame._sc, chosen)
    if engine is not None:
        engine.markDataset(frame._jdf, chosen.to_json())
        vars(frame).pop("rdd", None)


def _link_rdds_to_frames() -> None:
    """The lineage of `frame.rdd` is generated code. The frame's plan says what it computes."""
    convert = vars(ClassicDataFrame)["rdd"]

    @functools.wraps(convert.func)
    def rdd(frame: ClassicDataFrame) -> RDD[Any]:
        # Planning can resolve a mark, or an injected one, so Python must be reachable first.
        engine = bridge.engine_for(frame._sc)
        converted: RDD[Any] = convert.func(frame)
        if engine is not None:
            engine.linkRdd(converted._jrdd, frame._jdf)
        return converted

    linked = functools.cached_property(rdd)
    linked.__set_name__(ClassicDataFrame, "rdd")
    ClassicDataFrame.rdd = linked  # type: ignore[assignment]


def install(method: object) -> None:
    RDD.dtCheckpoint = method  # type: ignore[attr-defined]
    _link_rdds_to_frames()
    broadcasts.install()
    class_ids.install(bridge.store_is_configured)
