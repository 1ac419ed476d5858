"""`dtCheckpoint()` on DataFrames and RDDs."""

from __future__ import annotations

import functools
import sys
from typing import Any, TypeVar

from pyspark import RDD
from pyspark.sql import DataFrame
from pyspark.sql.classic.dataframe import DataFrame as ClassicDataFrame

from sparkdtc import bridge, broadcasts, class_ids, options
from sparkdtc.rows import Rows

Marked = TypeVar("Marked", DataFrame, RDD[Any])


def dtCheckpoint(
    self: Marked,
    hash_input: bool = True,
    name: str | None = None,
    format: str | None = None,
    version: str | int | None = None,
    freeze: bool = False,
    **others: bool,
) -> Marked:
    """Restores this result from the store when its code and inputs are unchanged.

    Like `cache()` it is lazy, marks in place and returns the same object.

    Parameters
    ----------
    hash_input
        False trusts each input file's path, size and time instead of reading it.
    name
        What reports call it. By default, the variable that it is assigned to.
    format
        `java`, `kryo`, `avro` or `parquet`. By default, the smallest that loses nothing.
    version
        Stands for an input that the key cannot see. Change it when that input changes.
    freeze
        Accepts unseeded randomness and the clock, and pins the first result.
    """
    chosen = options.parse(sys._getframe(1), hash_input, name, format, version, freeze, others)
    if isinstance(self, RDD):
        _mark_rdd(self, chosen)
    elif isinstance(self, ClassicDataFrame):
        _mark_frame(self, chosen)
    else:
        bridge.bypass_on_connect(self.sparkSession, chosen)
    return self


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


def install() -> None:
    if "dtCheckpoint" in vars(DataFrame):
        return
    DataFrame.dtCheckpoint = dtCheckpoint  # type: ignore[attr-defined]
    RDD.dtCheckpoint = dtCheckpoint  # type: ignore[attr-defined]
    _link_rdds_to_frames()
    broadcasts.install()
    class_ids.install(bridge.store_is_configured)
