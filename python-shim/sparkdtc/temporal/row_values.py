"""Values of Spark's types. They shrink to small ordinary ones, so a null or an edge that is left in
a counterexample matters."""

from __future__ import annotations

import math
import struct
import sys
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from pyspark.sql import Row, types

from sparkdtc.temporal.batches import between
from sparkdtc.temporal.generators import Generator, Source, generator_of, tuples, up_to, weighted

_MOST_ELEMENTS = 3
_TEXTS = ["", " ", "A", " a ", "null", "0", "\u00e9", "e\u0301", "\U0001f600", 'a,"b"\n', "%_\\"]
_DAYS = ["1969-12-31", "2000-02-29", "2024-12-31", "1582-10-15", "9999-12-30"]
_MOMENTS = [
    "1969-12-31T23:59:59.999999",
    "2024-02-29T23:59:59.999999",
    "2038-01-19T03:14:08",
    "1900-01-01T00:00:00",
    "9999-12-30T00:00:00",
]
_BITS: dict[type, int] = {
    types.ByteType: 7,
    types.ShortType: 15,
    types.IntegerType: 31,
    types.LongType: 63,
}


def rows(
    schema: types.StructType | str, columns: Mapping[str, Source[Any]] | None = None
) -> Generator[Row]:
    """Rows of `schema`, with edge values, and nulls where it allows them.

    `columns` replaces the values of top-level columns. Only a running session can read DDL, so
    that is put off until the first row.
    """
    given = {name: generator_of(source) for name, source in (columns or {}).items()}
    if isinstance(schema, types.StructType):
        return _rows(schema, given)
    made: list[Generator[Row]] = []

    def draw(choices: Any) -> Row:
        if not made:
            made.append(_rows(struct_of(schema), given))
        return made[0].draw(choices)

    return Generator(draw)


def struct_of(schema: object) -> types.StructType:
    parsed = types._parse_datatype_string(schema) if isinstance(schema, str) else schema
    if not isinstance(parsed, types.StructType):
        raise ValueError(
            f'{schema!r} is not a schema. Give a StructType, or DDL such as "id long".'
        )
    return parsed


def _rows(schema: types.StructType, given: Mapping[str, Generator[Any]]) -> Generator[Row]:
    for name in given.keys() - set(schema.names):
        raise ValueError(f"The schema has no column {name}. It has {', '.join(schema.names)}.")
    fields = [given.get(one.name) or _of(one.dataType, one.nullable, one.name) for one in schema]
    return tuples(*fields).map(lambda values: types._create_row(schema.names, values))


def _of(kind: types.DataType, is_nullable: bool, column: str) -> Generator[Any]:
    present = _values(kind, column)
    return weighted([(6, present), (1, _among([None]))]) if is_nullable else present


def _values(kind: types.DataType, column: str) -> Generator[Any]:
    if type(kind) in _BITS:
        most = 2 ** _BITS[type(kind)] - 1
        return _mixed(_signed(3), _among([most, -most - 1]), _signed(most))
    if isinstance(kind, types.NullType):
        return _among([None])
    if isinstance(kind, types.BooleanType):
        return _among([False, True])
    if isinstance(kind, types.DoubleType):
        return _real(sys.float_info.max, 5e-324)
    if isinstance(kind, types.FloatType):
        single = struct.Struct("f")
        return _real(3.4028234e38, 1.4e-45).map(lambda one: single.unpack(single.pack(one))[0])
    if isinstance(kind, types.DecimalType):
        most, scale = 10**kind.precision - 1, kind.scale
        unscaled = _mixed(_signed(3), _among([most, -most]), _signed(most))
        return unscaled.map(lambda digits: Decimal(f"{digits}E{-scale}"))
    if isinstance(kind, types.CharType):
        return _letters(kind.length, kind.length)
    if isinstance(kind, types.VarcharType):
        return _letters(0, min(kind.length, 8))
    if isinstance(kind, types.StringType):
        return _mixed(_letters(1, 1), _among(_TEXTS), _letters(0, 12))
    if isinstance(kind, types.BinaryType):
        return between(0, _MOST_ELEMENTS, up_to(255)).map(bytes)
    if isinstance(kind, types.DateType):
        edges = [(date.fromisoformat(day) - date(1970, 1, 1)).days for day in _DAYS]
        days = _mixed(up_to(3), _among(edges), _signed(25000))
        return days.map(lambda count: date(1970, 1, 1) + timedelta(count))
    if isinstance(kind, (types.TimestampType, types.TimestampNTZType)):
        # By way of the epoch, so that none falls in an hour that the clocks skip.
        usual = up_to(4 * 10**15).map(lambda micros: datetime.fromtimestamp(micros / 1e6))
        odd = _among([datetime.fromisoformat(moment) for moment in _MOMENTS])
        return _mixed(up_to(3).map(datetime.fromtimestamp), odd, usual)
    if isinstance(kind, types.DayTimeIntervalType):
        unit = timedelta(seconds=(86400, 3600, 60, 1)[kind.endField])
        return _signed(1000).map(lambda count: count * unit)
    if isinstance(kind, types.ArrayType):
        return between(0, _MOST_ELEMENTS, _of(kind.elementType, kind.containsNull, column))
    if isinstance(kind, types.MapType):
        value = _of(kind.valueType, kind.valueContainsNull, column)
        return between(0, _MOST_ELEMENTS, tuples(_values(kind.keyType, column), value)).map(_map)
    if isinstance(kind, types.StructType):
        return _rows(kind, {})
    raise ValueError(
        f"No values are known for the {kind.simpleString()} in {column}. Give that column a "
        "generator."
    )


def _map(entries: list[tuple[Any, Any]]) -> dict[Any, Any]:
    """NaNs are equal as Spark's keys, and not as Python's."""
    return dict({repr(entry[0]): entry for entry in entries}.values())


def _mixed(small: Generator[Any], edges: Generator[Any], others: Generator[Any]) -> Generator[Any]:
    """Small values repeat, which groups and joins need."""
    return weighted([(2, small), (1, edges), (1, others)])


def _among(values: Sequence[Any]) -> Generator[Any]:
    return up_to(len(values) - 1).map(lambda at: values[at])


def _signed(most: int) -> Generator[int]:
    return tuples(up_to(most), _among([1, -1])).map(math.prod)


def _real(largest: float, tiniest: float) -> Generator[float]:
    edges = _among([math.nan, math.inf, -math.inf, -0.0, largest, -largest, tiniest])
    return _mixed(_signed(3).map(float), edges, _signed(10**9).map(lambda count: count / 1000))


def _letters(fewest: int, most: int) -> Generator[str]:
    return between(fewest, most, _among("abc")).map("".join)
