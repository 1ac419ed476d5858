"""Reads Parquet's variant encoding. Its JSON would not do: a date and a string look alike there."""

from __future__ import annotations

import struct
from decimal import Decimal

from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.values import (
    BINARY,
    BOOL,
    DATE,
    DECIMAL,
    INSTANT,
    ITEMS,
    NULL,
    NUMBER,
    OF_DAY,
    SINGLE,
    TAGGED,
    TIME,
    VARIANT,
    WALL_CLOCK,
    WHOLE,
    Value,
    entries,
    floating,
    text,
)

# The kind of time, its bytes, and the factor to our unit.
_TIMES = {
    11: (DATE, 4, 1),
    12: (INSTANT, 8, 1000),
    13: (WALL_CLOCK, 8, 1000),
    17: (OF_DAY, 8, 1000),
    18: (INSTANT, 8, 1),
    19: (WALL_CLOCK, 8, 1),
}


def read_variant(value: bytes, metadata: bytes) -> Value:
    return (TAGGED, VARIANT, _at(bytes(value), bytes(metadata), 0))


def _at(value: bytes, metadata: bytes, start: int) -> Value:
    info, basic = divmod(value[start], 4)
    if basic == 0:
        return _primitive(value, info, start + 1)
    if basic == 1:
        return text(value[start + 1 : start + 1 + info])
    is_object = basic == 2
    count_size = 4 if info & (16 if is_object else 4) else 1
    id_size, offset_size = (info >> 2 & 3) + 1 if is_object else 0, (info & 3) + 1
    count = _integer(value, start + 1, count_size)
    ids = start + 1 + count_size
    offsets = ids + count * id_size
    data = offsets + (count + 1) * offset_size
    items = tuple(
        _at(value, metadata, data + _integer(value, offsets + index * offset_size, offset_size))
        for index in range(count)
    )
    if not is_object:
        return (ITEMS, items)
    keys = (_key(metadata, _integer(value, ids + i * id_size, id_size)) for i in range(count))
    return entries(zip(keys, items))


def _key(metadata: bytes, index: int) -> Value:
    size = (metadata[0] >> 6 & 3) + 1
    strings = 1 + (_integer(metadata, 1, size) + 2) * size
    start, end = (strings + _integer(metadata, 1 + (index + n) * size, size) for n in (1, 2))
    return text(metadata[start:end])


def _primitive(value: bytes, kind: int, start: int) -> Value:
    if kind <= 2:
        return (BOOL, kind == 1) if kind else NULL
    if kind <= 6:
        return (NUMBER, _integer(value, start, 1 << (kind - 3), signed=True), WHOLE)
    if kind == 7:
        return floating(struct.unpack_from("<d", value, start)[0])
    if kind <= 10:
        unscaled = _integer(value, start + 1, 4 << (kind - 8), signed=True)
        return (NUMBER, Decimal(f"{unscaled}e-{value[start]}"), DECIMAL)
    if kind in _TIMES:
        time, size, factor = _TIMES[kind]
        return (TIME, time, _integer(value, start, size, signed=True) * factor)
    if kind == 14:
        return floating(struct.unpack_from("<f", value, start)[0], SINGLE)
    if kind <= 16:
        content = value[start + 4 : start + 4 + _integer(value, start, 4)]
        return (BINARY, content) if kind == 15 else text(content)
    if kind == 20:
        return (TAGGED, "uuid", (BINARY, value[start : start + 16]))
    raise WrongUsage(f"A variant holds the unknown type {kind}. Cast it, or ignore its column.")


def _integer(source: bytes, start: int, size: int, signed: bool = False) -> int:
    return int.from_bytes(source[start : start + size], "little", signed=signed)
