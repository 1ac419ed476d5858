"""Marks DataFrames and RDDs in the JVM."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pyspark import RDD

from sparkdtc import compat
from sparkdtc.checkpoints import bridge, broadcasts, class_ids, options
from sparkdtc.checkpoints.rows import Rows


def mark(marked: object, chosen: options.Options) -> None:
    if isinstance(marked, RDD):
        _mark_rdd(marked, chosen)
    elif isinstance(marked, compat.classic_frame()):
        _mark_frame(marked, chosen)


def _mark_rdd(rdd: RDD[Any], chosen: options.Options) -> None:
    engine = bridge.engine_for(rdd.context, chosen)
    if engine is not None:
        engine.markRdd(compat.java_rdd(rdd._jrdd), chosen.to_json(), Rows(rdd._jrdd_deserializer))
        # Otherwise PySpark fuses later steps with this one, and they never read the marked RDD.
        rdd.is_checkpointed = True


def _mark_frame(frame: Any, chosen: options.Options) -> None:
    engine = bridge.engine_for(frame._sc, chosen)
    if engine is not None:
        engine.markDataset(frame._jdf, chosen.to_json())
        compat.forget_rdd(frame)


def _linked_rdd(frame: Any, convert: Callable[[Any], RDD[Any]]) -> RDD[Any]:
    """The lineage of `frame.rdd` is generated code. The frame's plan says what it computes."""
    # Planning can resolve a mark, or an injected one, so Python must be reachable first.
    engine = bridge.engine_for(frame._sc)
    converted = convert(frame)
    if engine is not None:
        engine.linkRdd(converted._jrdd, frame._jdf)
    return converted


def install(method: object) -> None:
    RDD.dtCheckpoint = method  # type: ignore[attr-defined]
    compat.wrap_rdd_conversion(_linked_rdd)
    broadcasts.install()
    class_ids.install(bridge.store_is_configured)
