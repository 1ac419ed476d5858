"""PySpark's quirks, and what differs between 3.5 and 4. Importing it must work with any PySpark."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pyspark.sql.utils
import pyspark.util
from pyspark.sql.types import StructType

if TYPE_CHECKING:
    from pyspark.sql.classic.dataframe import DataFrame


def is_remote() -> bool:
    """Whether this process uses Spark Connect."""
    return bool(getattr(pyspark.sql.utils, "is_remote", bool)())


def is_remote_only() -> bool:
    """Whether this is the Spark Connect client, which has no RDDs and no JVM."""
    return bool(getattr(pyspark.util, "is_remote_only", bool)())


def is_of_connect(thing: object) -> bool:
    """Whether it is a session or a DataFrame of Spark Connect's."""
    return any(kind.__module__.startswith("pyspark.sql.connect.") for kind in type(thing).__mro__)


def line_of(version: str) -> str:
    """3.5 for 3.5.1. Releases of one line work together."""
    return ".".join(version.split(".")[:2])


def java_rdd(handle: Any) -> Any:
    """PySpark holds a JavaPairRDD after `zip` and `cartesian`; the engine takes a JavaRDD."""
    return handle.rdd().toJavaRDD()


def classic_frame() -> type[DataFrame]:
    """The class of a DataFrame whose plan is in this process's JVM."""
    try:
        from pyspark.sql.classic.dataframe import DataFrame
    except ImportError:
        from pyspark.sql.dataframe import DataFrame  # type: ignore[assignment]
    return DataFrame


def schema_from(fields: Any) -> StructType:
    """Of JSON from a file. PySpark does not check that, and fails in any way, even an `assert`."""
    try:
        return StructType.fromJson(fields)
    except Exception as wrong:
        raise ValueError(f"its columns are not a schema ({wrong!r:.200})") from None


def cloudpickle_modules() -> list[Any]:
    """The modules that pickle classes. Before cloudpickle 3, the work is split over two."""
    names = ("pyspark.cloudpickle.cloudpickle", "pyspark.cloudpickle.cloudpickle_fast")
    return [sys.modules[name] for name in names if name in sys.modules]


def wrap_rdd_conversion(around: Callable[[Any, Callable[[Any], Any]], Any]) -> None:
    """Makes the first `frame.rdd` of each frame `around(frame, convert)`."""
    frames: Any = classic_frame()
    original = vars(frames)["rdd"]
    if isinstance(original, functools.cached_property):
        cached = functools.cached_property(lambda frame: around(frame, original.func))
        cached.__set_name__(frames, "rdd")
        replacement: Any = cached
    else:
        replacement = property(lambda frame: frame._lazy_rdd or around(frame, original.fget))
    replacement.__doc__ = original.__doc__
    frames.rdd = replacement


def forget_rdd(frame: Any) -> None:
    """Makes the next `frame.rdd` convert the frame anew."""
    vars(frame).pop("rdd", None)
    if "_lazy_rdd" in vars(frame):
        frame._lazy_rdd = None
