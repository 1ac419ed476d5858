"""The block form, for code that runs jobs while it builds its result."""

from __future__ import annotations

import base64
import inspect
import os
import pickle
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

from pyspark import RDD, SparkContext, cloudpickle
from pyspark.sql import SparkSession
from pyspark.sql.classic.dataframe import DataFrame
from pyspark.sql.utils import is_remote

from sparkdtc import bridge, options
from sparkdtc.rows import Rows

Result = TypeVar("Result")


def checkpointed(
    function: Callable[..., Result],
    *inputs: object,
    hash_input: bool = True,
    name: str | None = None,
    format: str | None = None,
    version: str | int | None = None,
    freeze: bool = False,
    **others: bool,
) -> Result:
    """Gives the DataFrame or RDD that `function(*inputs)` returns, and skips the call on a hit.

    A function with no parameters is called without the inputs, which then only add to the key.
    The options are those of `dtCheckpoint()`.
    """
    chosen = options.parse(sys._getframe(1), hash_input, name, format, version, freeze, others)
    if not callable(function):
        raise TypeError(
            f"checkpointed needs a function first, not a {type(function).__name__}. "
            "Write checkpointed(lambda: ...), or call dtCheckpoint() on the result."
        )
    arguments = inputs if _takes_arguments(function) else ()
    context = SparkContext._active_spark_context
    engine = bridge.engine_for(context, chosen) if context else None
    if context is None or engine is None:
        if is_remote() and (connected := SparkSession.getActiveSession()):
            bridge.bypass_on_connect(connected, chosen)
        return function(*arguments)

    from sparkdtc import fingerprint, keyer

    found = fingerprint.of_block(function, inputs, keyer.settings())
    session = found.session or SparkSession._activeSession or SparkSession._instantiatedSession
    block = engine.openBlock(
        context._jsc,
        session._jsparkSession if session else None,
        chosen.to_json(),
        found.fingerprint.to_json(),
        found.jvm_inputs,
        [os.fsdecode(value) for value in inputs if isinstance(value, str | os.PathLike)],
    )
    restored = block.restored()
    if restored is not None:
        return cast(Result, _restore(restored, block, context, session))
    try:
        result = function(*arguments)
        # Pickling the last step can fail, and the engine must hear of that as well.
        batches = bridge.java_rdd(result._jrdd) if isinstance(result, RDD) else None
    except BaseException:
        block.abandon()
        raise
    return cast(Result, _finish(result, batches, block))


def _takes_arguments(function: Callable[..., object]) -> bool:
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return True
    return any(p.kind not in (p.KEYWORD_ONLY, p.VAR_KEYWORD) for p in parameters)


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
