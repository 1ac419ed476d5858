"""Calls the user's function itself on a case, and keeps what it did."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pyspark import RDD
from pyspark.sql import DataFrame

from sparkdtc_generate.probing.probes import class_name

_TRACEBACK = "Traceback (most recent call last):"
_LAST_LINE = re.compile(r"^([A-Za-z_][\w.<>]*)(?:: ?(.*))?$", re.MULTILINE)
_CONDITION = re.compile(r"\[([A-Z][A-Z_]+[A-Z_.]*)\]")
_MAX_MESSAGE = 300


@dataclass(frozen=True)
class Part:
    accessor: str
    """How a test gets it from the result, such as ``[0]``."""
    form: str
    """One of ``rdd``, ``frame``, ``rows`` for a collected dataset, and ``value``."""
    content: Any
    is_sorted: bool = False
    ddl: str = ""


@dataclass(frozen=True)
class Crash:
    type: str
    message: str
    pattern: str | None = None
    """How the root cause shows in the text of what Spark raises. None if `raised` is the cause."""
    raised: Any = None


HANG = Crash("Hang", "the function seems never to end")


@dataclass(frozen=True)
class Outcome:
    rows: dict[str, list[Any]]
    parts: list[Part] = field(default_factory=list)
    crash: Crash | None = None
    unstated: str | None = None


def parts_of(result: Any, accessor: str = "") -> list[tuple[str, Any]]:
    """A tuple, list or dict is taken apart if it has a dataset in it."""
    if isinstance(result, (tuple, list, dict)):
        entries = result.items() if isinstance(result, dict) else enumerate(result)
        parts = [part for key, one in entries for part in parts_of(one, f"{accessor}[{key!r}]")]
        if any(isinstance(one, (RDD, DataFrame)) for _, one in parts):
            return parts
    return [(accessor, result)]


def collected(
    result: Any, orders: dict[str, bool], is_sorted: Callable[[DataFrame], bool]
) -> list[Part]:
    def part(accessor: str, value: Any) -> Part:
        if isinstance(value, DataFrame):
            return Part(accessor, "frame", value.collect(), is_sorted(value), ddl_of(value))
        if isinstance(value, RDD):
            return Part(accessor, "rdd", value.collect(), orders.get(accessor, False))
        if isinstance(value, list) and (accessor in orders or any(map(_is_row, value))):
            return Part(accessor, "rows", value, orders.get(accessor, False))
        return Part(accessor, "value", value)

    return [part(*one) for one in parts_of(result)]


def ddl_of(frame: DataFrame) -> str:
    return str(frame._jdf.schema().toDDL())


def crash_of(error: Exception) -> Crash:
    """Spark wraps what a task throws, and a Python worker's exception survives only as text."""
    text = str(error)
    origin = getattr(error, "java_exception", None) or getattr(error, "_origin", None)
    if _TRACEBACK in text and (origin is not None or type(error).__name__ == "PythonException"):
        # Of chained exceptions, the last is the one that escaped.
        last = _LAST_LINE.search(text, text.rindex(_TRACEBACK))
        if last is not None:
            return Crash(last[1], _short(last[2] or ""), rf"\n{re.escape(last[1])}\b")
    if origin is None:
        return Crash(class_name(type(error)), _short(text), raised=type(error))
    while origin.getCause() is not None:
        origin = origin.getCause()
    name, message = str(origin.getClass().getName()), str(origin.getMessage() or "")
    shown = [*_CONDITION.findall(message)[:1], name, _short(message)[:40]]
    pattern = next((one for one in shown if one in text), "")
    return Crash(name, _short(message), re.escape(pattern))


def _is_row(value: object) -> bool:
    return hasattr(value, "__fields__")


def _short(message: str) -> str:
    return message.strip().partition("\n")[0][:_MAX_MESSAGE]
