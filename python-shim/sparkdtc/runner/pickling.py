"""Finds what a function sent to Spark has captured that cannot be pickled, and by what way."""

from __future__ import annotations

import dis
import functools
import os
import traceback
from collections.abc import Iterator
from types import CodeType, FunctionType, MethodType
from typing import Any

import pyspark
from pyspark import RDD, SparkContext, cloudpickle
from pyspark.sql import DataFrame, SparkSession

from sparkdtc.reflection import cells_of

_PYSPARK = os.path.dirname(pyspark.__file__) + os.sep
_DRIVER_ONLY: dict[type, str] = {
    SparkSession: "the Spark session",
    SparkContext: "the Spark context",
    DataFrame: "a DataFrame",
    RDD: "an RDD",
}
_MAX_DEPTH = 40
_MAX_PARTS = 1000

_Link = tuple[str, Any]


def explain(errors: list[BaseException], test_instance: object) -> str | None:
    """None unless one of the errors came out of PySpark's pickling."""
    for error in errors:
        for frame, _ in traceback.walk_tb(error.__traceback__):
            code = frame.f_code
            if code.co_name == "dumps" and code.co_filename == f"{_PYSPARK}serializers.py":
                chain = _chain_from(("what was sent", frame.f_locals.get("obj")), set())
                return _describe(error, chain, test_instance) if chain else None
    return None


def _chain_from(link: _Link, above: set[int]) -> list[_Link] | None:
    """None if the link's value can be pickled, or leads only back to where the search has been."""
    value = link[1]
    if id(value) in above or _can_pickle(value):
        return None
    if isinstance(value, tuple(_DRIVER_ONLY)) or len(above) >= _MAX_DEPTH:
        return [link]
    is_cycle = False
    for _, part in zip(range(_MAX_PARTS), _parts_of(value)):
        rest = _chain_from(part, above | {id(value)})
        if rest:
            return [link, *rest]
        is_cycle = is_cycle or not _can_pickle(part[1])
    return None if is_cycle else [link]


def _can_pickle(value: object) -> bool:
    try:
        cloudpickle.dumps(value)  # type: ignore[attr-defined,unused-ignore]
    except Exception:
        return False
    return True


def _parts_of(value: Any) -> Iterator[_Link]:
    if isinstance(value, FunctionType):
        for name, captured in cells_of(value).items():
            yield f"captured variable `{name}`", captured
        for name in _globals_read(value.__code__):
            if name in value.__globals__:
                yield f"global `{name}`", value.__globals__[name]
        for default in (*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()):
            yield "default argument", default
    elif isinstance(value, MethodType):
        yield "its `self`", value.__self__
        yield "its function", value.__func__
    elif isinstance(value, functools.partial):
        for part in (value.func, *value.args, *value.keywords.values()):
            yield "part of the partial", part
    elif isinstance(value, dict):
        yield from ((f"item {key!r:.40}", item) for key, item in value.items())
    elif isinstance(value, (list, tuple, set, frozenset)):
        yield from ((f"item {index}", item) for index, item in enumerate(value))
    elif isinstance(getattr(value, "__dict__", None), dict) or isinstance(value, type):
        # Private ones last: a test instance also leads to all of pytest through them.
        for name in sorted(vars(value), key=lambda name: name.startswith("_")):
            yield f"attribute `{name}`", vars(value)[name]
        if not isinstance(value, type):
            yield "its class", type(value)


def _globals_read(code: CodeType) -> Iterator[str]:
    yield from (one.argval for one in dis.get_instructions(code) if one.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_read(constant)


def _describe(error: BaseException, chain: list[_Link], test_instance: object) -> str:
    own = [at for at, (_, value) in enumerate(chain) if _is_users_code(value)]
    (_, start), *links = chain[own[0] if own else 0 :]
    values = [start, *(value for _, value in links)]
    has_instance = test_instance is not None and any(value is test_instance for value in values)
    if has_instance:
        advice = "It captures the test instance itself. Copy what it needs into local variables."
    elif isinstance(values[-1], tuple(_DRIVER_ONLY)):
        advice = "That exists only on the driver. Collect or broadcast the data, and use that."
    else:
        advice = "Create that object inside the function, or capture only the values it needs."
    return "\n".join(
        [
            f"{type(error).__name__}: Spark cannot pickle {_name(values[-1], test_instance)}, "
            "which it reaches like this:",
            f"  {_name(start, test_instance)}",
            *(f"  -> {how}: {_name(value, test_instance)}" for how, value in links),
            advice,
        ]
    )


def _is_users_code(value: object) -> bool:
    function = value.__func__ if isinstance(value, MethodType) else value
    if isinstance(function, FunctionType):
        return not function.__code__.co_filename.startswith(_PYSPARK)
    return callable(value) and not type(value).__module__.startswith("pyspark")


def _name(value: Any, test_instance: object) -> str:
    if isinstance(value, (FunctionType, MethodType)) and hasattr(value, "__code__"):
        place = f"{os.path.basename(value.__code__.co_filename)}:{value.__code__.co_firstlineno}"
        return f"function {value.__name__} ({place})"
    if isinstance(value, type):
        return f"class {value.__qualname__}"
    kind = type(value)
    if value is test_instance:
        return f"the test instance ({kind.__qualname__})"
    for driver_only, name in _DRIVER_ONLY.items():
        if isinstance(value, driver_only):
            return f"{name} ({driver_only.__name__})"
    return f"an object of type {kind.__module__}.{kind.__qualname__}".replace("builtins.", "")
