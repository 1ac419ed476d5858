"""Between the protocol's datums and the Python values of Spark's types; see `Data.scala`."""

from __future__ import annotations

import base64
import datetime
import math
from decimal import Decimal
from typing import Any

from pyspark.sql import Row
from pyspark.sql import types as T

_UTC = datetime.timezone.utc


def value_of(datum: Any, kind: T.DataType, *, for_udf: bool = False) -> Any:
    """As `createDataFrame` takes it, or as a UDF gets it."""
    if datum is None:
        return None

    def inner(part: Any, of: T.DataType) -> Any:
        return value_of(part, of, for_udf=for_udf)

    if isinstance(kind, T.StructType):
        values = tuple(inner(part, field.dataType) for part, field in zip(datum, kind.fields))
        return Row(*kind.names)(*values) if for_udf else values
    if isinstance(kind, T.ArrayType):
        return [inner(item, kind.elementType) for item in datum]
    if isinstance(kind, T.MapType):
        return {inner(key, kind.keyType): inner(item, kind.valueType) for key, item in datum}
    if isinstance(kind, T.IntegralType):
        return int(datum)
    if isinstance(kind, T.DecimalType):
        return Decimal(f"{Decimal(str(datum)):.{kind.scale}f}")
    if isinstance(kind, T.FractionalType):
        return float(datum)
    if isinstance(kind, T.DateType):
        return datetime.date.fromisoformat(datum)
    if isinstance(kind, T.TimestampNTZType):
        return _instant(datum).replace(tzinfo=None)
    if isinstance(kind, T.TimestampType):
        return _instant(datum).astimezone().replace(tzinfo=None) if for_udf else _instant(datum)
    if isinstance(kind, T.BinaryType):
        return bytearray(base64.b64decode(datum))
    if isinstance(kind, T.DayTimeIntervalType):
        return datetime.timedelta(microseconds=int(datum))
    return datum


def datum_of(value: Any, kind: T.DataType, *, is_coerced: bool) -> Any:
    """A UDF's result. Spark makes one of another type null, unless Arrow converts it."""

    def inner(part: Any, of: T.DataType) -> Any:
        return datum_of(part, of, is_coerced=is_coerced)

    if value is None:
        return None
    if isinstance(kind, T.StructType):
        if isinstance(value, dict):
            value = [value.get(name) for name in kind.names]
        elif not isinstance(value, (tuple, list)):
            value = [getattr(value, name, None) for name in kind.names]
        parts = [inner(part, field.dataType) for part, field in zip(value, kind.fields)]
        return parts if len(value) == len(kind.fields) else None
    if isinstance(kind, T.ArrayType) and isinstance(value, (tuple, list)):
        return [inner(item, kind.elementType) for item in value]
    if isinstance(kind, T.MapType) and isinstance(value, dict):
        return [[inner(k, kind.keyType), inner(v, kind.valueType)] for k, v in value.items()]
    if isinstance(kind, T.StringType):
        return str(value).lower() if isinstance(value, bool) else str(value)
    if isinstance(kind, T.BooleanType):
        return value if isinstance(value, bool) else None
    if isinstance(kind, T.NumericType):
        return _number(value, kind, is_coerced=is_coerced)
    if isinstance(kind, T.DateType) and isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(kind, T.TimestampNTZType) and isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None).isoformat()
    if isinstance(kind, T.TimestampType) and isinstance(value, datetime.datetime):
        return value.astimezone(_UTC).replace(tzinfo=None).isoformat()
    if isinstance(kind, T.BinaryType) and isinstance(value, (bytes, bytearray)):
        return base64.b64encode(value).decode()
    return None


def _number(value: Any, kind: T.NumericType, *, is_coerced: bool) -> str | None:
    own = int if isinstance(kind, T.IntegralType) else float
    wanted = Decimal if isinstance(kind, T.DecimalType) else own
    accepted = (int, float, Decimal) if is_coerced else (wanted,)
    if isinstance(value, bool) or not isinstance(value, accepted):
        return None
    if isinstance(value, float) and not math.isfinite(value):
        return str(Decimal(value))
    return str(value)


def _instant(text: str) -> datetime.datetime:
    whole, _, fraction = text.removesuffix("Z").partition(".")
    micros = int(fraction.ljust(6, "0")[:6])
    return datetime.datetime.fromisoformat(whole).replace(microsecond=micros, tzinfo=_UTC)
