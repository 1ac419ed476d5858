"""The two forms of a checkpoint. A Spark Connect client has no JVM classes, so none is imported."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from typing import TypeVar, cast

from pyspark.sql import DataFrame, SparkSession

from sparkdtc import compat
from sparkdtc.checkpoints import bypasses, options

Marked = TypeVar("Marked")
Result = TypeVar("Result")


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
    if compat.is_of_connect(self):
        bypasses.on_connect(cast(DataFrame, self).sparkSession, chosen)
    else:
        from sparkdtc.checkpoints import marks

        marks.mark(self, chosen)
    return self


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
    if compat.is_remote():
        bypasses.on_connect(SparkSession.getActiveSession(), chosen)
        return function(*arguments)
    from sparkdtc.checkpoints import blocks

    return blocks.run(function, arguments, inputs, chosen)


def _takes_arguments(function: Callable[..., object]) -> bool:
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return True
    return any(p.kind not in (p.KEYWORD_ONLY, p.VAR_KEYWORD) for p in parameters)


def install() -> None:
    if "dtCheckpoint" in vars(DataFrame):
        return
    DataFrame.dtCheckpoint = dtCheckpoint  # type: ignore[attr-defined]
    if not compat.is_remote_only():
        from sparkdtc.checkpoints import marks

        marks.install(dtCheckpoint)
