"""Anything that Spark or an RDD can hold, without loss, as tuples that start with a tag.

Tuples bring exact equality, a hash and a total order, which is the same as Scala's.
"""

from __future__ import annotations

import datetime
import math
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

Value = tuple[Any, ...]

BOOL = 1  # (BOOL, truth)
NUMBER = 2  # (NUMBER, number, kind); never NaN or -0.0
TEXT = 4  # (TEXT, str); a byte that is not UTF-8 stands in it as a lone surrogate
BINARY = 5  # (BINARY, bytes)
TIME = 6  # (TIME, kind, amount); dates count days, MONTHS months, and the rest nanoseconds
ITEMS = 7  # (ITEMS, values)
ENTRIES = 8  # (ENTRIES, sorted pairs)
STRUCT = 9  # (STRUCT, values, names, the class of an RDD's object)
TAGGED = 10  # (TAGGED, tag, value): a variant, a set, or a value that is known by an exact text

NULL: Value = (0,)
NAN: Value = (3,)

WHOLE, DECIMAL, SINGLE, DOUBLE = range(4)
DATE, INSTANT, WALL_CLOCK, OF_DAY, SPAN, MONTHS = range(6)

VARIANT = "variant"
SET = "set"
# The second of two equal readings of a local clock.
FOLD = "fold"
# An error only once it is compared, since its column may be ignored.
UNREADABLE = "unreadable"

NANOS = 10**9
NANOS_PER_DAY = 86400 * NANOS
EPOCH = datetime.datetime(1970, 1, 1)
EPOCH_DAY = EPOCH.toordinal()
# The calendar repeats after 400 years, which carries `datetime` to any year.
DAYS_PER_ERA = 146097


def floating(number: float, kind: int = DOUBLE) -> Value:
    # Adding zero turns -0.0 into 0.0.
    return NAN if number != number else (NUMBER, number + 0.0, kind)


def text(stored: bytes | bytearray) -> Value:
    return (TEXT, stored.decode("utf-8", "surrogateescape"))


def nanos_of_day(time: datetime.time | datetime.datetime) -> int:
    return (time.hour * 3600 + time.minute * 60 + time.second) * NANOS + time.microsecond * 1000


def entries(pairs: Iterable[tuple[Value, Value]]) -> Value:
    return (ENTRIES, tuple(sorted(pairs)))


def positional(count: int) -> tuple[str, ...]:
    return tuple(f"_{number}" for number in range(1, count + 1))


def unnamed(values: Sequence[Value]) -> Value:
    return (STRUCT, tuple(values), positional(len(values)), "")


def is_finite(number: Value) -> bool:
    return number[2] < SINGLE or math.isfinite(number[1])


def route(part: object) -> int:
    """The same in every process for equal values. It only routes rows, and decides nothing."""
    if isinstance(part, tuple):
        return hash(tuple(map(route, part)))
    if isinstance(part, str):
        return zlib.crc32(part.encode("utf-8", "surrogatepass"))
    return zlib.crc32(part) if isinstance(part, bytes) else hash(part)
