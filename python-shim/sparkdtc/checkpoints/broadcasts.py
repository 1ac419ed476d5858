"""Finds the value behind a broadcast's id, which is all that a pickled function holds of it."""

from __future__ import annotations

import functools
import pickle
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyspark import Broadcast, SparkContext

# Ids start again from zero in each context.
_readers: weakref.WeakKeyDictionary[SparkContext, dict[int, Callable[[], bytes]]]
_readers = weakref.WeakKeyDictionary()


def install() -> None:
    reduce = Broadcast.__reduce__

    @functools.wraps(reduce)
    def remembering(broadcast: Broadcast[Any]) -> Any:
        recipe = reduce(broadcast)
        remember(broadcast, recipe[1][0])
        return recipe

    Broadcast.__reduce__ = remembering  # type: ignore[method-assign,assignment]


def remember(broadcast: Broadcast[Any], number: int) -> None:
    context = broadcast._sc
    if context is None:
        return
    readers = _readers.setdefault(context, {})
    if context._encryption_enabled:
        held = weakref.proxy(broadcast)
        readers[number] = lambda: pickle.dumps(held.value)
    else:
        # Workers get this file, whatever the driver does to the value afterwards.
        readers[number] = Path(broadcast._path).read_bytes


def read(number: int) -> bytes | None:
    context = SparkContext._active_spark_context
    try:
        return _readers[context][number]() if context else None
    except (KeyError, OSError, ReferenceError):
        return None
