"""The types of values, as JSON.

A shape is a name, ``["tuple", *parts]``, ``["list", item]`` or ``["set", item]``. ``None`` fits
every shape: it stands for a null, and for the item of an empty collection.
"""

from __future__ import annotations

import functools
import numbers
from collections.abc import Iterable
from typing import Any

Shape = Any
MIXED = "mixed"
_UNCOMPARABLE = "opaque "
_MAX_DEPTH = 4
_MAX_PARTS = 22
_KINDS = {
    "RDD": "rdd",
    "DataFrame": "frame",
    "GroupedData": "grouped",
    "Column": "column",
    "Window": "window",
    "WindowSpec": "window",
    "DataFrameNaFunctions": "nulls",
    "SparkSession": "session",
    "SQLContext": "session",
}


def kind_of(value: object) -> str:
    """By the type alone: `isinstance` would wake lazy proxies, and believe mocks."""
    owner: Any = value if issubclass(type(value), type) else type(value)
    for one in owner.__mro__:
        module = str(one.__module__)
        if module.startswith("pyspark.") and not module.startswith("pyspark.pandas"):
            if one.__name__ in _KINDS:
                return _KINDS[one.__name__]
        elif module.startswith(("pandas", "numpy")) and one.__name__ in ("Series", "ndarray"):
            return "number"
    if issubclass(owner, numbers.Number):
        return "number"
    return "text" if issubclass(owner, str) else "other"


def shape_of(value: Any, depth: int = 0) -> Shape:
    kind: Any = type(value)
    if value is None:
        return None
    if kind in (bool, int, float, str):
        return kind.__name__
    if depth < _MAX_DEPTH and kind is tuple and len(value) <= _MAX_PARTS:
        return ["tuple", *(shape_of(part, depth + 1) for part in value)]
    if depth < _MAX_DEPTH and kind in (list, set):
        return [kind.__name__, shape_of(next(iter(value), None), depth + 1)]
    try:
        hash(value)
        has_equality = kind.__eq__ is not object.__eq__
    except Exception:
        has_equality = False
    return f"{'' if has_equality else _UNCOMPARABLE}{kind.__module__}.{kind.__qualname__}"


def merged(shapes: Iterable[Shape]) -> Shape:
    return functools.reduce(_merge, shapes, None)


def _merge(one: Shape, other: Shape) -> Shape:
    if one is None or other is None or one == other:
        return other if one is None else one
    if isinstance(one, list) and isinstance(other, list):
        if one[0] == other[0] and len(one) == len(other):
            return [one[0], *map(_merge, one[1:], other[1:])]
    elif one in ("int", "float") and other in ("int", "float"):
        return "float"
    return MIXED


def are_alike(one: Shape, other: Shape) -> bool:
    """Only if both are known."""
    return one is not None and other is not None and MIXED not in _names(_merge(one, other))


def can_be_distinct(shape: Shape) -> bool:
    return not any(
        name in ("list", "set", MIXED) or name.startswith(_UNCOMPARABLE) for name in _names(shape)
    )


def _names(shape: Shape) -> list[str]:
    if isinstance(shape, list):
        return [name for part in shape for name in _names(part)]
    return [] if shape is None else [shape]
