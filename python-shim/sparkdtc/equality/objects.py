"""Reads the objects of an RDD or a list by their content, never by `==` or `repr`."""

from __future__ import annotations

import array
import collections
import datetime
import enum
import uuid
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from sparkdtc.equality.values import (
    BINARY,
    BOOL,
    DATE,
    DECIMAL,
    EPOCH_DAY,
    FOLD,
    INSTANT,
    ITEMS,
    NAN,
    NANOS,
    NANOS_PER_DAY,
    NULL,
    NUMBER,
    OF_DAY,
    SET,
    SPAN,
    STRUCT,
    TAGGED,
    TEXT,
    TIME,
    UNREADABLE,
    WALL_CLOCK,
    WHOLE,
    Value,
    entries,
    floating,
    nanos_of_day,
    unnamed,
)
from sparkdtc.equality.variants import read_variant


def read_object(thing: Any) -> Value:
    if thing is None:
        return NULL
    if isinstance(thing, enum.Enum) and not isinstance(thing, (str, int, float)):
        return (TAGGED, "enum", (TEXT, f"{type(thing).__name__}.{thing.name or thing.value}"))
    if isinstance(thing, str):
        return (TEXT, str.__str__(thing))
    if isinstance(thing, bool):
        return (BOOL, thing)
    if isinstance(thing, int):
        return (NUMBER, int(thing), WHOLE)
    if isinstance(thing, float):
        return floating(float(thing))
    if isinstance(thing, tuple):
        return _tuple(thing)
    if isinstance(thing, Decimal):
        return _decimal(thing)
    if isinstance(thing, (bytes, bytearray, memoryview)):
        return (BINARY, bytes(thing))
    if isinstance(thing, (datetime.date, datetime.time, datetime.timedelta)):
        return _time(thing)
    if hasattr(type(thing), "__UDT__"):
        return read_object(thing.__UDT__.serialize(thing))
    if hasattr(type(thing), "__dataclass_fields__"):
        return _by_state(thing)
    for plain in (list, dict, set):
        # A subclass may hold more than its items.
        if isinstance(thing, plain) and getattr(thing, "__dict__", None):
            parts = (read_object(plain(thing)), read_object(vars(thing)))
            return (STRUCT, parts, ("items", "attributes"), type(thing).__name__)
    if isinstance(thing, (list, range, array.array, collections.deque)):
        return (ITEMS, tuple(map(read_object, thing)))
    if isinstance(thing, Mapping):
        return entries((read_object(key), read_object(value)) for key, value in thing.items())
    if isinstance(thing, (set, frozenset)):
        return (TAGGED, SET, (ITEMS, tuple(sorted(map(read_object, thing)))))
    if isinstance(thing, uuid.UUID):
        return (TAGGED, "uuid", (BINARY, thing.bytes))
    return _of_library(thing) or _by_state(thing)


def _tuple(thing: Any) -> Value:
    values = tuple(map(read_object, thing))
    is_row = hasattr(thing, "__fields__")
    names = thing.__fields__ if is_row else getattr(type(thing), "_fields", None)
    if names is None or len(names) != len(values):
        return unnamed(values)
    return (STRUCT, values, tuple(names), "" if is_row else type(thing).__name__)


def _decimal(number: Decimal) -> Value:
    if number.is_finite():
        return (NUMBER, number or number.copy_abs(), DECIMAL)
    return NAN if number.is_nan() else floating(float(number))


def _time(thing: Any) -> Value:
    # Only pandas' NaT differs from itself.
    if thing != thing:
        return NULL
    if isinstance(thing, datetime.timedelta):
        return (TIME, SPAN, _nanos(thing) + getattr(thing, "nanoseconds", 0))
    if isinstance(thing, datetime.time) and thing.tzinfo is not None:
        return (TAGGED, "zoned_time", (TEXT, thing.isoformat()))
    if isinstance(thing, datetime.time):
        return (TIME, OF_DAY, nanos_of_day(thing))
    days = thing.toordinal() - EPOCH_DAY
    if not isinstance(thing, datetime.datetime):
        return (TIME, DATE, days)
    wall = days * NANOS_PER_DAY + nanos_of_day(thing) + getattr(thing, "nanosecond", 0)
    offset = thing.utcoffset()
    if offset is not None:
        return (TIME, INSTANT, wall - _nanos(offset))
    return (TAGGED, FOLD, (TIME, WALL_CLOCK, wall)) if thing.fold else (TIME, WALL_CLOCK, wall)


def _nanos(span: datetime.timedelta) -> int:
    return span.days * NANOS_PER_DAY + span.seconds * NANOS + span.microseconds * 1000


def _of_library(thing: Any) -> Value | None:
    """By name, because these classes need not be installed."""
    package, name = type(thing).__module__.partition(".")[0], type(thing).__name__
    if package == "pyspark" and name == "VariantVal":
        return read_variant(thing.value, thing.metadata)
    if package == "pyspark" and name in ("Geometry", "Geography"):
        return (TAGGED, name.lower(), (TEXT, f"{thing.srid}:{bytes(thing.wkb).hex().upper()}"))
    if package == "pyspark" and name == "ResultIterable":
        return read_object(list(thing))
    if package == "pandas" and name == "NAType":
        return NULL
    # Times and long doubles have no exact Python form, and are read by their state.
    if package == "numpy" and hasattr(thing, "dtype") and thing.dtype.char not in "mMgG":
        return read_object(thing.tolist())
    return None


def _by_state(thing: Any) -> Value:
    """What a pickle would hold of the object."""
    kind = type(thing)
    if isinstance(thing, type):
        return (TAGGED, "class", (TEXT, f"{thing.__module__}.{thing.__qualname__}"))
    try:
        reduced = thing.__reduce_ex__(2)
    except TypeError:
        reduced = None
    if not isinstance(reduced, tuple) or any(reduced[3:]):
        return (TAGGED, UNREADABLE, (TEXT, f"{kind.__module__}.{kind.__qualname__}"))
    arguments, state = reduced[1], reduced[2] if len(reduced) > 2 else None
    fields = [(f"_{n}", one) for n, one in enumerate(arguments, 1) if one is not kind]
    named: dict[str, object] = {}
    # With __slots__, the state is a pair of dictionaries.
    for part in state if isinstance(state, tuple) else [state]:
        if isinstance(part, dict) and all(isinstance(name, str) for name in part):
            named.update(part)
        elif part is not None:
            fields.append((f"_{len(fields) + 1}", part))
    declared = [name for name in getattr(kind, "__dataclass_fields__", ()) if name in named]
    fields += [(name, named[name]) for name in declared + sorted(named.keys() - declared)]
    values = tuple(read_object(value) for _, value in fields)
    return (STRUCT, values, tuple(name for name, _ in fields), kind.__name__)
