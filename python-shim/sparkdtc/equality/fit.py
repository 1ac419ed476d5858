"""Reads values that came without a schema with one.

Nothing is rounded: a number that its column cannot hold stays as it is, and so differs.
"""

from __future__ import annotations

import contextlib
import datetime
import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NoReturn

from pyspark.sql.types import ArrayType, DataType, DecimalType, MapType, StructType

from sparkdtc.equality.datatypes import FLOATS, NUMBERS, describe, family
from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.printer import digits, nearest, plain, show
from sparkdtc.equality.rules import families_of
from sparkdtc.equality.schemaless import as_struct
from sparkdtc.equality.shapes import Shape
from sparkdtc.equality.values import (
    DECIMAL,
    DOUBLE,
    ENTRIES,
    EPOCH,
    FOLD,
    INSTANT,
    ITEMS,
    MONTHS,
    NAN,
    NANOS,
    NULL,
    NUMBER,
    SINGLE,
    STRUCT,
    TAGGED,
    TIME,
    WALL_CLOCK,
    WHOLE,
    Value,
    entries,
    floating,
    is_finite,
    positional,
    unnamed,
)


class Fit:
    def __init__(self, side: int, by_position: bool) -> None:
        self._side, self._by_position = side, by_position
        self._families: dict[Shape, str] = {}

    def row(self, value: Value, shape: Shape) -> Value:
        """The row of a frame with one column may be given as the bare value."""
        try:
            return self._refuse(value, shape, "") if value == NULL else self._fit(value, shape, "")
        except WrongUsage:
            if len(shape.members) == 1:
                with contextlib.suppress(WrongUsage):
                    return (STRUCT, (self._fit(value, shape.members[0], ""),), shape.names, "")
            raise

    def _fit(self, value: Value, shape: Shape, at: str) -> Value:
        tag, data_type = value[0], shape.types[self._side]
        if value == NULL:
            return NULL
        if isinstance(data_type, StructType):
            return self._fields(value, data_type, shape, at)
        if isinstance(data_type, ArrayType):
            if tag == ITEMS or (tag == STRUCT and value[2] == positional(len(value[1]))):
                return (ITEMS, tuple(self._fit(item, shape.members[0], at) for item in value[1]))
        elif isinstance(data_type, MapType) and tag == ENTRIES:
            keys, values = shape.members
            return entries((self._fit(k, keys, at), self._fit(v, values, at)) for k, v in value[1])
        if shape not in self._families:
            self._families[shape] = family(data_type)
        return _leaf(value, data_type, self._families[shape]) or self._refuse(value, shape, at)

    def _fields(self, given: Value, whole: StructType, shape: Shape, at: str) -> Value:
        """The fields may be all of the struct's, or just those that are compared."""
        struct = unnamed(given[1]) if given[0] == ITEMS else as_struct(given)
        if struct is None:
            self._refuse(given, shape, at)
        _, values, names, _ = struct
        by_position = (self._by_position and given[0] != ENTRIES) or names == positional(len(names))
        indices: Sequence[int]
        if len(names) == len(whole) and (by_position or list(names) == whole.names):
            indices = [pair[self._side] for pair in shape.indices]
        elif len(names) == len(shape.names) and (by_position or names == shape.names):
            indices = range(len(names))
        elif set(shape.names) <= set(names) <= set(whole.names) and _are_unique(shape.names, names):
            indices = [names.index(name) for name in shape.names]
        else:
            self._refuse(given, shape, at)
        fields = zip(indices, shape.members, shape.names)
        fitted = (self._fit(values[i], m, f"{at}.{name}" if at else name) for i, m, name in fields)
        return (STRUCT, tuple(fitted), shape.names, "")

    def _refuse(self, value: Value, shape: Shape, at: str) -> NoReturn:
        raise WrongUsage(
            f"{show(value)[:200]} cannot be read as {describe(shape.types[self._side])}, the type "
            f"of {at or 'a row'}. Give a value of that type, or a frame."
        )


def _are_unique(*lists: Sequence[str]) -> bool:
    return all(len(set(names)) == len(names) for names in lists)


def _leaf(value: Value, data_type: DataType, name: str) -> Value | None:
    if name in NUMBERS and (value == NAN or value[0] == NUMBER):
        return value if value == NAN else _number(value, data_type, name)
    is_fold = value[:2] == (TAGGED, FOLD)
    if is_fold:
        value = value[2]
    if name == "timestamp" and value[:2] == (TIME, WALL_CLOCK):
        # As in the rest of PySpark, a naive datetime is in the zone of this process.
        whole, fraction = divmod(value[2], NANOS)
        local = (EPOCH + datetime.timedelta(seconds=whole)).replace(fold=is_fold)
        return (TIME, INSTANT, int(local.timestamp()) * NANOS + fraction)
    if value[0] == NUMBER and value[2] == WHOLE and data_type.typeName() == "yearmonthinterval":
        return (TIME, MONTHS, value[1])
    return value if name in families_of(value) else None


def _number(value: Value, data_type: DataType, name: str) -> Value:
    _, number, kind = value
    is_single = name == "float"
    if not is_finite(value) or (name == "double" and kind >= SINGLE):
        return floating(number, SINGLE if is_single else DOUBLE)
    # A literal such as 0.1 means its digits, in whichever type it is written.
    written = digits(number, kind == SINGLE) if kind >= SINGLE else Decimal(number)
    if name in FLOATS:
        near = nearest(number, is_single)
        is_written_so = kind != WHOLE and math.isfinite(near) and digits(near, is_single) == written
        is_same = near == number or is_written_so
        return floating(near, SINGLE if is_single else DOUBLE) if is_same else value
    if isinstance(data_type, DecimalType):
        whole, _, fraction = plain(written).partition(".")
        return (NUMBER, Decimal(f"{whole}.{fraction.ljust(data_type.scale, '0')}"), DECIMAL)
    return (NUMBER, int(number), WHOLE) if number == int(number) else value
