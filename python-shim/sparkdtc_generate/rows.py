"""The types of rows and of plain parameters: how their values are made from data, and back."""

from __future__ import annotations

import collections.abc
import dataclasses
import datetime
import decimal
import enum
import inspect
import json
import math
import types
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pyspark.sql import Row
from pyspark.sql import types as sql

from sparkdtc_generate.errors import UsageError
from sparkdtc_generate.probing.probes import class_name

Datum = Any
Inputs = Mapping[str, list[Datum]]
"""One case: the rows of each parameter."""

_MAX_DEPTH = 8
_BITS = {"byte": 8, "short": 16, "integer": 32, "long": 64}
_UNIONS = (typing.Union, getattr(types, "UnionType", typing.Union))


@dataclass(frozen=True)
class Kind:
    type: dict[str, Any]
    """A `Type` of ``harness/protocol/dataflow.ts``."""
    value: Callable[[Datum], Any]
    """Also takes a record's fields by name, and what Spark's readers give."""
    datum: Callable[[Any], Datum]
    sample: Datum
    classes: tuple[Any, ...] = ()
    """Those of the records in it."""


def _real_datum(value: Any) -> Datum:
    number = float(value)
    return number if math.isfinite(number) else json.dumps(number)


def _timestamp(datum: Datum) -> datetime.datetime:
    if isinstance(datum, datetime.datetime):
        return datum
    return datetime.datetime.fromisoformat(datum.removesuffix("Z"))


def _date(datum: Datum) -> datetime.date:
    return datum if isinstance(datum, datetime.date) else datetime.date.fromisoformat(datum)


TEXT = Kind({"type": "text"}, str, str, "a")
_SCALARS: dict[Any, Kind] = {
    str: TEXT,
    Any: TEXT,
    bool: Kind({"type": "bool"}, lambda datum: datum in (True, "true", "True"), bool, True),
    int: Kind({"type": "int"}, int, lambda value: value if abs(value) < 2**53 else str(value), 2),
    float: Kind({"type": "real"}, float, _real_datum, 0.5),
    decimal.Decimal: Kind(
        {"type": "real", "precision": 15, "scale": 2},
        lambda datum: decimal.Decimal(str(datum)),
        _real_datum,
        0.5,
    ),
    datetime.date: Kind({"type": "date"}, _date, datetime.date.isoformat, "2024-03-01"),
    datetime.datetime: Kind(
        {"type": "timestamp"}, _timestamp, lambda at: f"{at.isoformat()}Z", "2024-03-01T00:00:00Z"
    ),
    bytes: Kind({"type": "fixed", "datum": "a"}, str.encode, bytes.decode, "a"),
}
_OF_SQL: dict[type, Any] = {
    sql.StringType: str,
    sql.BooleanType: bool,
    sql.IntegralType: int,
    sql.DecimalType: decimal.Decimal,
    sql.FractionalType: float,
    sql.DateType: datetime.date,
    sql.TimestampType: datetime.datetime,
    sql.TimestampNTZType: datetime.datetime,
    sql.BinaryType: bytes,
}


def of_annotation(hint: Any, depth: int = 0) -> Kind:
    def inner(one: Any) -> Kind:
        return of_annotation(one, depth + 1)

    origin, args = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin in _UNIONS:
        first = inner(next(one for one in args if one is not type(None)))
        return _nullable(first) if type(None) in args else first
    if origin is typing.Literal:
        return inner(type(args[0]))
    if origin is typing.Annotated or hasattr(hint, "__supertype__"):
        return inner(args[0] if args else hint.__supertype__)
    if origin in _SCALARS or isinstance(hint, typing.TypeVar):
        return _SCALARS.get(origin, TEXT)
    if not isinstance(origin, type) or depth > _MAX_DEPTH:
        raise UsageError(f"No value can be made of the type {hint}.")
    if issubclass(origin, enum.Enum):
        first_name, members = next(iter(origin)).name, origin.__members__
        fixed = {"type": "fixed", "datum": first_name}
        return Kind(fixed, lambda name: members[name], lambda one: one.name, first_name, (origin,))
    if names := _fields_of(origin):
        hints = _hints_of(origin)
        return _of_class(origin, {name: inner(hints.get(name, Any)) for name in names})
    if origin is tuple and args and args[-1] is not Ellipsis:
        fields = {str(at): inner(one) for at, one in enumerate(args)}
        return _record("tuple", fields, lambda values: tuple(values.values()))
    if issubclass(origin, collections.abc.Mapping) and args:
        return _map(inner(args[0]), inner(args[-1]))
    if issubclass(origin, collections.abc.Iterable) and args:
        is_set = issubclass(origin, collections.abc.Set)
        made = origin if origin in (tuple, frozenset) else set if is_set else list
        return _list("set" if is_set else made.__name__, made, inner(args[0]))
    raise UsageError(f"The type {class_name(origin)} does not say what its values hold.")


def of_schema(schema: sql.DataType, row_class: type = Row) -> Kind:
    """`row_class` is Row, dict or tuple."""

    def inner(kind: sql.DataType, may_be_null: bool) -> Kind:
        return _nullable(of_schema(kind)) if may_be_null else of_schema(kind)

    if isinstance(schema, sql.StructType):
        fields = {one.name: inner(one.dataType, one.nullable) for one in schema.fields}
        if row_class is tuple:
            return _record("tuple", fields, lambda values: tuple(values.values()))
        return _record(row_class.__name__, fields, lambda values: row_class(**values))
    if isinstance(schema, sql.ArrayType):
        return _list("list", list, inner(schema.elementType, schema.containsNull))
    if isinstance(schema, sql.MapType):
        return _map(of_schema(schema.keyType), inner(schema.valueType, schema.valueContainsNull))
    limits: dict[str, int] = {}
    if isinstance(schema, sql.DecimalType):
        limits = {"precision": schema.precision, "scale": schema.scale}
    elif schema.typeName() in _BITS:
        limits = {"bits": _BITS[schema.typeName()]}
    for kind, hint in _OF_SQL.items():
        if isinstance(schema, kind):
            return dataclasses.replace(_SCALARS[hint], type={**_SCALARS[hint].type, **limits})
    raise UsageError(f"No value can be made of the type {schema.simpleString()}.")


def _fields_of(kind: Any) -> list[str]:
    if hasattr(kind, "_fields"):
        return list(kind._fields)
    if dataclasses.is_dataclass(kind):
        return [one.name for one in dataclasses.fields(kind) if one.init]
    if issubclass(kind, dict):
        return list(getattr(kind, "__annotations__", ()))
    is_own = inspect.isfunction(kind.__init__) and not issubclass(kind, collections.abc.Iterable)
    return list(inspect.signature(kind).parameters) if is_own else []


def _hints_of(kind: Any) -> dict[str, Any]:
    try:
        is_plain = not dataclasses.is_dataclass(kind) and inspect.isfunction(kind.__init__)
        return typing.get_type_hints(kind.__init__ if is_plain else kind)
    except (NameError, TypeError) as error:
        raise UsageError(f"The types of {class_name(kind)} cannot be read: {error}.") from None


def _of_class(kind: type, fields: dict[str, Kind]) -> Kind:
    if issubclass(kind, dict):
        return _record("dict", fields, dict)
    made = _record(class_name(kind), fields, lambda values: kind(**values))
    described = {**made.type, "is": [class_name(one) for one in kind.__mro__[1:-1]]}
    return dataclasses.replace(made, type=described, classes=(kind, *made.classes))


def _record(name: str, fields: dict[str, Kind], make: Callable[[dict[str, Any]], Any]) -> Kind:
    def value(datum: Datum) -> Any:
        if isinstance(datum, Row):
            datum = tuple(datum) if name == "tuple" else datum.asDict()
        parts = [datum.get(one) for one in fields] if isinstance(datum, dict) else datum
        if isinstance(parts, str) or len(parts) != len(fields):
            raise ValueError(f"a {name} has {len(fields)} fields")
        return make({key: kind.value(part) for (key, kind), part in zip(fields.items(), parts)})

    def datum(record: Any) -> Datum:
        if isinstance(record, dict):
            record = tuple(record[one] for one in fields)
        parts = record if isinstance(record, tuple) else [getattr(record, one) for one in fields]
        return [kind.datum(part) for kind, part in zip(fields.values(), parts)]

    described = [{"name": key, "type": kind.type} for key, kind in fields.items()]
    sample = [kind.sample for kind in fields.values()]
    classes = tuple(one for kind in fields.values() for one in kind.classes)
    return Kind(
        {"type": "record", "name": name, "fields": described}, value, datum, sample, classes
    )


def _nullable(item: Kind) -> Kind:
    return Kind(
        {"type": "nullable", "item": item.type},
        lambda datum: None if datum is None else item.value(datum),
        lambda value: None if value is None else item.datum(value),
        item.sample,
        item.classes,
    )


def _list(name: str, make: Callable[[Any], Any], item: Kind) -> Kind:
    return Kind(
        {"type": "list", "name": name, "item": item.type},
        lambda datum: make(map(item.value, datum)),
        lambda items: [item.datum(one) for one in items],
        [item.sample],
        item.classes,
    )


def _map(key: Kind, item: Kind) -> Kind:
    def value(datum: Datum) -> Any:
        pairs = datum.items() if isinstance(datum, dict) else datum
        return {key.value(one): item.value(other) for one, other in pairs}

    return Kind(
        {"type": "map", "name": "dict", "key": key.type, "value": item.type},
        value,
        lambda entries: [[key.datum(one), item.datum(other)] for one, other in entries.items()],
        [[key.sample, item.sample]],
        key.classes + item.classes,
    )
