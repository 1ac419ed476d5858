"""Brings what Spark stores to Python without loss, by SQL alone, so it works over Connect too.

`collect()` would put timestamps into the local zone, mend invalid UTF-8, merge map keys, and fail
on intervals and far dates. So each column is first projected to numbers, bytes, arrays and structs.
Spark can also group by that form, unaffected by collations and by the order of a map.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import ArrayType, DataType, MapType, StructType, UserDefinedType

from sparkdtc.equality.datatypes import FLOATS, INTEGERS, OPAQUE, family, nested, parts, unwrap
from sparkdtc.equality.objects import read_object
from sparkdtc.equality.parser import clock_nanos
from sparkdtc.equality.shapes import Shape
from sparkdtc.equality.values import (
    DATE,
    INSTANT,
    ITEMS,
    MONTHS,
    NULL,
    OF_DAY,
    SINGLE,
    SPAN,
    STRUCT,
    TAGGED,
    TEXT,
    TIME,
    WALL_CLOCK,
    Value,
    entries,
    floating,
    text,
)

Reader = Callable[[Any], Value]

# From its parts, since every way through a timestamp passes through the session's zone.
_DAYS = "unix_date(CAST({0} AS DATE))"
_OF_DAY = (
    "((hour({0}) * 60 + minute({0})) * 60000000L"
    " + CAST(extract(SECOND FROM {0}) * 1000000 AS BIGINT))"
)
_WALL_CLOCK = (
    f"IF({_DAYS} < 0, ({_DAYS} + 1) * 86400000000L + ({_OF_DAY} - 86400000000L),"
    f" {_DAYS} * 86400000000L + {_OF_DAY})"
)
# From its parts too, since Spark 3.5 cannot cast the longest to a decimal.
_SPAN = (
    "((extract(DAY FROM {0}) * 24L + extract(HOUR FROM {0})) * 60 + extract(MINUTE FROM {0}))"
    " * 60000000L + CAST(extract(SECOND FROM {0}) * 1000000 AS BIGINT)"
).format("CAST({0} AS INTERVAL DAY TO SECOND)")
_STRING: tuple[str, Reader] = ("CAST({0} AS BINARY)", text)
_LEAVES: dict[str, tuple[str, Reader]] = {
    "string": _STRING,
    "char": _STRING,
    "varchar": _STRING,
    "void": ("IF({0} IS NULL, NULL, true)", read_object),
    "float": ("{0}", lambda number: floating(number, SINGLE)),
    "date": ("unix_date({0})", lambda days: (TIME, DATE, days)),
    "timestamp": ("unix_micros({0})", lambda micros: (TIME, INSTANT, micros * 1000)),
    "timestamp_ntz": (_WALL_CLOCK, lambda micros: (TIME, WALL_CLOCK, micros * 1000)),
    "time": ("CAST({0} AS STRING)", lambda clock: (TIME, OF_DAY, clock_nanos(clock))),
    "interval": ("CAST({0} AS STRING)", lambda span: (TAGGED, "interval", (TEXT, span))),
    "daytimeinterval": (_SPAN, lambda micros: (TIME, SPAN, micros * 1000)),
    "yearmonthinterval": (
        "CAST(CAST({0} AS INTERVAL MONTH) AS INT)",
        lambda months: (TIME, MONTHS, months),
    ),
}


def project(frame: DataFrame, shape: Shape, side: int, is_ordered: bool) -> DataFrame:
    """The columns `side`, `position`, and `_0`, `_1`… which have the same types on both sides."""
    schema = shape.types[side]
    plain = frame.toDF(*(f"_{index}" for index in range(len(parts(schema)))))
    if _has_udt(schema):
        columns = enumerate(parts(schema))
        plain = plain.select(
            *(_unwrapped(F.col(f"_{i}"), one).alias(f"_{i}") for i, one in columns)
        )
    columns_sql = []
    for number, (member, indices) in enumerate(zip(shape.members, shape.indices)):
        source, data_type = f"_{indices[side]}", member.types[side]
        is_renamed = any(map(_has_namesakes, nested(data_type)))
        if is_renamed:
            source = f"CAST({source} AS {_renamed(data_type)})"
        columns_sql.append(f"{_sql(source, member, side, is_renamed, 0)} AS _{number}")
    position = "monotonically_increasing_id()" if is_ordered else "-1"
    return plain.selectExpr(f"{side} AS side", f"{position} AS position", *columns_sql)


def row_reader(shape: Shape, side: int) -> Callable[[Sequence[Any]], Value]:
    readers, names = [_reader(member, side) for member in shape.members], shape.names

    def read(cells: Sequence[Any]) -> Value:
        pairs = zip(readers, cells if readers else ())
        return (
            STRUCT,
            tuple([NULL if cell is None else one(cell) for one, cell in pairs]),
            names,
            "",
        )

    return read


def is_groupable(shape: Shape) -> bool:
    return family(shape.types[0]) not in OPAQUE and all(map(is_groupable, shape.members))


def common_type(shape: Shape) -> str | None:
    """The type that holds two different numeric types exactly, if it is a plain one."""
    families = set(map(family, shape.types))
    return "BIGINT" if families <= {*INTEGERS} else "DOUBLE" if families <= {*FLOATS} else None


def is_mixed(shape: Shape) -> bool:
    """Such numbers travel in a field for each side, and only Python can compare them."""
    return _is_widened(shape) and not common_type(shape)


def _is_widened(shape: Shape) -> bool:
    return not parts(shape.types[0]) and shape.types[0] != shape.types[1] and not shape.members


def _sql(source: str, shape: Shape, side: int, is_renamed: bool, depth: int) -> str:
    def inner(part: str, index: int) -> str:
        return _sql(part, shape.members[index], side, is_renamed, depth + 1)

    data_type, item = shape.types[side], f"item{depth}"
    if isinstance(data_type, StructType):
        names = [f"_{i[side]}" if is_renamed else data_type[i[side]].name for i in shape.indices]
        fields = [inner(f"{source}.{quoted(name)}", i) for i, name in enumerate(names)]
        return f"IF({source} IS NULL, NULL, {_struct(fields) if fields else 'true'})"
    if isinstance(data_type, ArrayType):
        element = inner(item, 0)
        return source if element == item else f"transform({source}, {item} -> {element})"
    if isinstance(data_type, MapType):
        pair = _struct([inner(f"{item}.key", 0), inner(f"{item}.value", 1)])
        pairs = f"transform(map_entries({source}), {item} -> {pair})"
        return f"sort_array({pairs})" if is_groupable(shape) else pairs
    if is_mixed(shape):
        nulls = [f"CAST(NULL AS {one.simpleString()})" for one in shape.types]
        pair = _struct([source if index == side else null for index, null in enumerate(nulls)])
        return f"IF({source} IS NULL, NULL, {pair})"
    if _is_widened(shape):
        return f"CAST({source} AS {common_type(shape)})"
    return _leaf(data_type)[0].format(source)


def _reader(shape: Shape, side: int) -> Reader:
    def or_null(read: Reader, cell: object) -> Value:
        return NULL if cell is None else read(cell)

    data_type = shape.types[side]
    if isinstance(data_type, StructType):
        return row_reader(shape, side)
    inner = [_reader(member, side) for member in shape.members]
    if isinstance(data_type, ArrayType):
        return lambda items: (ITEMS, tuple(or_null(inner[0], item) for item in items))
    if isinstance(data_type, MapType):
        return lambda pairs: entries((or_null(inner[0], k), or_null(inner[1], v)) for k, v in pairs)
    read = _leaf(data_type)[1]
    return (lambda pair: read(pair[side])) if is_mixed(shape) else read


def _leaf(data_type: DataType) -> tuple[str, Reader]:
    return _LEAVES.get(data_type.typeName(), ("{0}", read_object))


def _struct(fields: list[str]) -> str:
    return f"struct({', '.join(f'{field} AS _{index}' for index, field in enumerate(fields))})"


def quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def _has_namesakes(data_type: DataType) -> bool:
    """SQL cannot name such fields, nor one that looks like a variable to substitute."""
    names = data_type.names if isinstance(data_type, StructType) else []
    return len({name.lower() for name in names}) < len(names) or any("${" in n for n in names)


def _renamed(data_type: DataType) -> str:
    """The same type with fields that are named by position."""
    data_type = unwrap(data_type)
    inner = [_renamed(part) for part in parts(data_type)]
    if isinstance(data_type, StructType):
        return f"STRUCT<{', '.join(f'_{index}: {one}' for index, one in enumerate(inner))} >"
    if inner:
        return f"{data_type.typeName()}<{', '.join(inner)} >"
    own = {"string": "BINARY", "timestamp": "TIMESTAMP_LTZ"}
    return own.get(family(data_type), data_type.simpleString())


def _has_udt(data_type: DataType) -> bool:
    return any(isinstance(one, UserDefinedType) for one in nested(data_type))


def _unwrapped(column: Column, data_type: DataType) -> Column:
    if not _has_udt(data_type):
        return column
    inner = parts(data_type)
    if isinstance(data_type, StructType):
        fields = (_unwrapped(column[f.name], f.dataType).alias(f.name) for f in data_type)
        return F.when(column.isNotNull(), F.struct(*fields))
    if isinstance(data_type, ArrayType):
        return F.transform(column, lambda item: _unwrapped(item, inner[0]))
    if isinstance(data_type, MapType):
        keys = F.transform(F.map_keys(column), lambda key: _unwrapped(key, inner[0]))
        values = F.transform(F.map_values(column), lambda value: _unwrapped(value, inner[1]))
        return F.map_from_arrays(keys, values)
    return _unwrapped(F.unwrap_udt(column), inner[0])
