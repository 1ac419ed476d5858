"""The block form, for code that runs jobs while it builds its result."""

from __future__ import annotations

import base64
import os
import pickle
from collections.abc import Callable
from typing import Any, TypeVar, cast

from pyspark import RDD, SparkContext, cloudpickle
from pyspark.sql import SparkSession

from sparkdtc import compat
from sparkdtc.checkpoints import bridge, fingerprint, keyer, options
from sparkdtc.checkpoints.rows import Rows

Result = TypeVar("Result")
DataFrame = compat.classic_frame()


def run(
    function: Callable[..., Result],
    arguments: tuple[object, ...],
    inputs: tuple[object, ...],
    chosen: options.Options,
) -> Result:
    context = SparkContext._active_spark_context
    engine = bridge.engine_for(context, chosen) if context else None
    if context is None or engine is None:
        return function(*arguments)

    found = fingerprint.of_block(function, inputs, keyer.settings(), context.defaultParallelism)
    session = found.session or SparkSession._activeSession or SparkSession._instantiatedSession
    block = engine.openBlock(
        context._jsc,
        session._jsparkSession if session else None,
        chosen.to_json(),
        found.fingerprint.to_json(),
        found.jvm_inputs,
        [os.fsdecode(value) for value in inputs if isinstance(value, (str, os.PathLike))],
    )
    restored = block.restored()
    if restored is not None:
        return cast(Result, _restore(restored, block, context, session))
    try:
        result = function(*arguments)
        # Pickling the last step can fail, and the engine must hear of that as well.
        batches = compat.java_rdd(result._jrdd) if isinstance(result, RDD) else None
    except BaseException:
        block.abandon()
        raise
    return cast(Result, _finish(result, batches, block))


def _restore(stored: Any, block: Any, context: SparkContext, session: Any) -> object:
    if not stored.getClass().getName().endswith("RDD"):
        return DataFrame(stored, session or SparkSession(context, stored.sparkSession()))
    deserializer, partitioner = pickle.loads(base64.b64decode(block.attachment()))
    return _rdd(stored, context, deserializer, partitioner)


def _finish(result: object, batches: Any, block: Any) -> object:
    if isinstance(result, DataFrame):
        return DataFrame(block.finishDataset(result._jdf), result.sparkSession)
    if not isinstance(result, RDD):
        kind = type(result).__name__
        block.finishOther(f"The block's result is of type {kind}. Return one DataFrame or RDD.")
        return result
    deserializer, partitioner = result._jrdd_deserializer, result.partitioner
    attachment = cloudpickle.dumps((deserializer, partitioner))
    # A broadcast pickles as a call of this function with its id, which another process lacks.
    if b"_from_id" in attachment:
        block.finishOther("Its partition function holds a broadcast. Capture the value instead.")
        return result
    stored = block.finishRdd(batches, base64.b64encode(attachment).decode(), Rows(deserializer))
    return _rdd(stored, result.context, deserializer, partitioner)


def _rdd(batches: Any, context: SparkContext, deserializer: Any, partitioner: Any) -> RDD[Any]:
    rdd: RDD[Any] = RDD(batches, context, deserializer)
    rdd.partitioner = partitioner
    return rdd
