"""Facts about Spark's types that hold from 3.5 on, so newer types are known by name."""

from __future__ import annotations

import json
import re

from pyspark.sql.types import ArrayType, DataType, MapType, StructType, UserDefinedType

from sparkdtc.equality.printer import show_name

INTEGERS = ("int", "bigint", "smallint", "tinyint")
FLOATS = ("double", "float")
NUMBERS = (*INTEGERS, "decimal", *FLOATS)
TIMESTAMPS = ("timestamp", "timestamp_ntz")
# Spark can neither group nor sort by these.
OPAQUE = ("variant", "geometry", "geography")
FAMILIES = (
    *NUMBERS,
    *TIMESTAMPS,
    "string",
    "binary",
    "boolean",
    "date",
    "time",
    "interval",
    *OPAQUE,
)

SYNONYMS = {
    "long": "bigint",
    "integer": "int",
    "short": "smallint",
    "byte": "tinyint",
    "char": "string",
    "varchar": "string",
    "timestamp_ltz": "timestamp",
}


def canonical(content: object) -> str:
    """With sorted keys and no blanks, as Scala writes it."""
    return json.dumps(content, sort_keys=True, separators=(",", ":"), ensure_ascii=False)


def family(data_type: DataType) -> str:
    """A type's name without its precision, length or collation."""
    name = re.split("[^a-z_]", describe(data_type), maxsplit=1)[0]
    return SYNONYMS.get(name, name)


def describe(data_type: DataType) -> str:
    if isinstance(data_type, StructType):
        fields = (f"{show_name(field.name)}:{describe(field.dataType)}" for field in data_type)
        return f"struct<{','.join(fields)}>"
    if isinstance(data_type, ArrayType):
        return f"array<{describe(data_type.elementType)}>"
    if isinstance(data_type, MapType):
        return f"map<{describe(data_type.keyType)},{describe(data_type.valueType)}>"
    if isinstance(data_type, UserDefinedType):
        return f"udt {type(data_type).__module__}.{type(data_type).__name__}"
    return data_type.simpleString()


def unwrap(data_type: DataType) -> DataType:
    return unwrap(data_type.sqlType()) if isinstance(data_type, UserDefinedType) else data_type


def parts(data_type: DataType) -> list[DataType]:
    if isinstance(data_type, StructType):
        return [field.dataType for field in data_type]
    if isinstance(data_type, ArrayType):
        return [data_type.elementType]
    if isinstance(data_type, MapType):
        return [data_type.keyType, data_type.valueType]
    return [data_type.sqlType()] if isinstance(data_type, UserDefinedType) else []


def nested(data_type: DataType) -> list[DataType]:
    """A type and all within it."""
    return [data_type, *(inner for part in parts(data_type) for inner in nested(part))]


def types_at(data_type: DataType, path: tuple[str, ...]) -> list[DataType]:
    """The types that a path leads to, through arrays and the values of maps."""
    found = unwrap(data_type)
    if not path:
        return [found]
    if isinstance(found, StructType):
        named = (field.dataType for field in found if field.name == path[0])
        return [inner for one in named for inner in types_at(one, path[1:])]
    return [inner for part in parts(found)[-1:] for inner in types_at(part, path)]
