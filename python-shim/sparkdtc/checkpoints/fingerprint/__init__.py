"""Fingerprints of Python code and values. docs/keys-python.md says what they can and cannot see.

A `walk.Walk` holds one writer for each kind of thing: `values`, `spark_values`, `functions`,
`classes`, `modules`, `names` and `labels`. They learn of code from its bytecode (`instructions`,
`scanner`, `uses`), of pickles from `shipped` and `objects`, and of modules from their files
(`origins`, `sources`, `statements`, `libraries`). Doubts come from `judge`, by the tables of
`effects` and `rules`, and from `flow`.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import platform
import sys
import uuid
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any, NamedTuple, cast

import pyspark

from sparkdtc.checkpoints.fingerprint import objects, shipped
from sparkdtc.checkpoints.fingerprint.context import Place
from sparkdtc.checkpoints.fingerprint.evidence import Evidence, Fingerprint
from sparkdtc.checkpoints.fingerprint.flow import Known
from sparkdtc.checkpoints.fingerprint.spark_values import broadcast_id
from sparkdtc.checkpoints.fingerprint.walk import MAX_OBJECTS, Settings, TooLargeError, Walk

__all__ = ["Fingerprint", "Settings", "environment", "of_block", "of_command", "of_data"]

_LARGE_BATCH = 1 << 13


def environment() -> dict[str, str]:
    return {
        "Python": f"{platform.python_version()} {sys.implementation.name}",
        "PySpark": pyspark.__version__,
        "PYTHONHASHSEED": os.environ.get("PYTHONHASHSEED", "0"),
    }


def of_command(pickled: bytes, settings: Settings) -> Fingerprint:
    """The function of an RDD step or a UDF, pickled as the workers get it."""

    def start(walk: Walk) -> None:
        place = Place(walk.evidence.part("value", "arguments of a Python step"))
        command = shipped.load(pickled).value
        if broadcast_id(command) is not None:
            large = walk.spark.broadcast_value(broadcast_id(command), place)
            command = shipped.load(cast(bytes, large.value)).value if large else None
        if not (isinstance(command, tuple) and len(command) == 4):
            _start_udf(walk, command[0] if isinstance(command, tuple) else command)
        walk.values.add(command, place)

    return _run(settings, start)[0]


def _start_udf(walk: Walk, function: object) -> None:
    walk.keeps_rows = False
    walk.spark.udf()
    for layer in objects.layers(function):
        # The plan can pass arguments by name, and then swapping two names changes the result.
        code = layer.__code__
        if code.co_argcount > 1:
            walk.labels.keywords.update(code.co_varnames[: code.co_argcount])


def of_data(batch: bytes, settings: Settings) -> Fingerprint:
    """One element of a parallelized RDD: a pickled batch of rows, or any other bytes."""

    def start(walk: Walk) -> None:
        place = Place(walk.evidence.part("value", "rows given to parallelize or createDataFrame"))
        try:
            found = shipped.load(batch) if batch.startswith(pickle.PROTO) else None
        except (pickle.UnpicklingError, EOFError, ValueError):
            found = None
        if found:
            walk.values.add_pickle(found, _LARGE_BATCH, place)
        else:
            walk.write(place, "bytes", batch)

    return _run(settings, start)[0]


class Block(NamedTuple):
    fingerprint: Fingerprint
    jvm_inputs: list[Any]
    """The JVM's objects among its inputs and captures, in the order that the digest has them."""
    session: Any | None


def of_block(
    function: Callable[..., object], inputs: Sequence[object], settings: Settings, slices: int
) -> Block:
    """A function that runs on the driver, where the default parallelism is `slices`."""

    def start(walk: Walk) -> None:
        place = Place(walk.evidence.part("code", "the block"))
        walk.write(place, len(inputs))
        parallelism = walk.evidence.part("setting", "default parallelism of the block")
        parallelism.shown = str(slices)
        walk.evidence.write(parallelism, slices)
        for number, value in enumerate(inputs, 1):
            walk.values.add(
                value, Place(walk.evidence.part("value", f"input {number} of the block"))
            )
        if isinstance(function, FunctionType):
            # It runs here, so its globals count as the driver has them, not as the source would.
            walk.values.add_contents(function, place)
            walk.flow.call(
                function, [Known(value, "an input", True) for value in inputs], {}, place
            )
        else:
            walk.values.add(function, place)

    found, walk = _run(settings, start, on_driver=True)
    return Block(found, walk.spark.jvm_inputs, walk.spark.session)


def _run(
    settings: Settings, start: Callable[[Walk], None], on_driver: bool = False
) -> tuple[Fingerprint, Walk]:
    walk = Walk(settings, on_driver)
    try:
        start(walk)
        found = walk.finish()
        if drawn := walk.judge.drawn_at_import:
            # The driver's own draw would make every key new, and then freeze could pin nothing.
            walk = Walk(settings, on_driver)
            walk.unstable_variables = drawn
            start(walk)
            found = walk.finish()
    except TooLargeError:
        cause = f"The Python step holds more than {MAX_OBJECTS:,} objects"
        found = _refusal(cause, "Keep large data in a numpy array, or in a file that Spark reads")
    except Exception as error:
        found = _refusal(f"The Python step could not be keyed ({type(error).__name__}: {error})")
    return found, walk


def _refusal(cause: str, next_step: str | None = None) -> Fingerprint:
    evidence = Evidence()
    evidence.doubt("opaque", cause, next_step)
    return Fingerprint(hashlib.sha256(uuid.uuid4().bytes).hexdigest(), (), evidence.result().doubts)
