"""Spells values as Python source, laid out as Black and Ruff would leave it."""

from __future__ import annotations

import array
import collections
import dataclasses
import datetime
import decimal
import enum
import inspect
import keyword
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Union

from pyspark.resultiterable import ResultIterable
from pyspark.sql import Row

from sparkdtc_generate.probing.probes import class_name

WIDTH = 100
_MAX_VALUES = 5000


class Brackets(NamedTuple):
    start: str
    items: Sequence[Source]
    end: str


Source = Union[str, Brackets]


class NoLiteral(Exception):
    """Its message says why a test cannot state the value."""


def call(name: str, *args: Source, **keywords: Source) -> Brackets:
    return Brackets(f"{name}(", [*args, *(after(f"{k}=", v) for k, v in keywords.items())], ")")


def after(prefix: str, source: Source) -> Source:
    return (
        prefix + source if isinstance(source, str) else source._replace(start=prefix + source.start)
    )


def flat(source: Source) -> str:
    if isinstance(source, str):
        return source
    comma = "," if source.start.endswith("(") and _is_tuple_of_one(source) else ""
    return f"{source.start}{', '.join(map(flat, source.items))}{comma}{source.end.lstrip(',')}"


def lines(source: Source, depth: int, suffix: str = "") -> list[str]:
    indent = "    " * depth
    whole = f"{indent}{flat(source)}{suffix}"
    if isinstance(source, str) or len(whole) <= WIDTH or not source.items:
        return [whole]
    inside = [line for item in source.items for line in lines(item, depth + 1, ",")]
    return [indent + source.start, *inside, f"{indent}{source.end.lstrip(',')}{suffix}"]


def quoted(text: str) -> str:
    spelled = repr(text)
    return f'"{spelled[1:-1]}"' if '"' not in text else spelled


class Literals:
    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.imports: dict[tuple[str, str], str] = {}
        """By module and name, what the file calls it."""
        self._taken = set(taken)
        self.has_reals = False
        self.has_groups = False
        self._count = 0

    def imported(self, module: str, path: str) -> str:
        name, dot, rest = path.partition(".")
        if (module, name) not in self.imports:
            # pytest would collect what is named like a test.
            local = f"the_{name}" if name.lower().startswith("test") else name
            self.imports[module, name] = self.unused(local)
        return self.imports[module, name] + dot + rest

    def is_unused(self, name: str) -> bool:
        return name not in self._taken

    def unused(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def whole(self, value: Any, plain_rows: bool = False) -> Source:
        """With `plain_rows`, a Row is a tuple, as beside a schema. The flags tell of this value."""
        self.has_reals, self.has_groups, self._count = False, False, 0
        return self._of(value, plain_rows)

    def _of(self, value: Any, plain_rows: bool) -> Source:
        def each(items: Iterable[Any]) -> list[Source]:
            return [self._of(one, plain_rows) for one in items]

        self._count += 1
        if self._count > _MAX_VALUES:
            raise NoLiteral(f"there are more than {_MAX_VALUES} values")
        if (scalar := self._scalar(value)) is not None:
            return scalar
        if type(value).__module__ == "numpy" and hasattr(value, "tolist"):
            return self._of(value.tolist(), plain_rows)
        if isinstance(value, Row) and hasattr(value, "__fields__") and not plain_rows:
            entries = dict(zip(value.__fields__, each(value)))
            row = self.imported("pyspark.sql", "Row")
            if all(map(_is_keyword, entries)) and len(entries) == len(value):
                return Brackets(f"{row}(", [after(f"{k}=", v) for k, v in entries.items()], ")")
            return Brackets(f"{flat(call(row, *map(quoted, value.__fields__)))}(", each(value), ")")
        if isinstance(value, tuple) and (isinstance(value, Row) or not hasattr(value, "_fields")):
            return Brackets("(", each(value), ",)")
        if isinstance(value, (list, range, array.array, collections.deque, ResultIterable)):
            self.has_groups |= isinstance(value, ResultIterable)
            return Brackets("[", each(value), "]")
        if isinstance(value, (set, frozenset)):
            items = Brackets("{", sorted(each(value), key=flat), "}") if value else "set()"
            return items if isinstance(value, set) else call("frozenset", items)
        if isinstance(value, Mapping):
            pairs = zip(each(value), each(value.values()))
            return Brackets("{", [after(f"{flat(key)}: ", one) for key, one in pairs], "}")
        fields = _arguments_of(value)
        named = [after(f"{name}=", one) for name, one in zip(fields, each(fields.values()))]
        return Brackets(f"{self.of_class(type(value))}(", named, ")")

    def of_class(self, kind: type) -> str:
        found: Any = sys.modules.get(kind.__module__)
        for name in kind.__qualname__.split("."):
            found = getattr(found, name, None)
        if found is not kind:
            raise NoLiteral(f"a test cannot import the class {class_name(kind)}")
        is_built_in = kind.__module__ == "builtins"
        return kind.__name__ if is_built_in else self.imported(kind.__module__, kind.__qualname__)

    def _scalar(self, value: Any) -> Source | None:
        if isinstance(value, enum.Enum):
            return f"{self.of_class(type(value))}.{value.name}"
        if isinstance(value, str):
            return quoted(str(value))
        if isinstance(value, float):
            self.has_reals = True
            return (
                repr(float(value)).replace("e+", "e")
                if math.isfinite(value)
                else f'float("{value}")'
            )
        if isinstance(value, (bytes, bytearray)):
            spelled = (
                "b"
                + quoted(bytes(value).decode("latin-1"))
                .encode("ascii", "backslashreplace")
                .decode()
            )
            return spelled if isinstance(value, bytes) else call("bytearray", spelled)
        if value is None or isinstance(value, int):
            return repr(value)
        if isinstance(value, decimal.Decimal):
            return call(self.imported("decimal", "Decimal"), quoted(str(value)))
        if isinstance(value, (datetime.date, datetime.time, datetime.timedelta)):
            return self._time(value)
        return None

    def _time(self, value: Any) -> Source:
        kinds = (datetime.datetime, datetime.date, datetime.time, datetime.timedelta)
        name = self.imported("datetime", next(k for k in kinds if isinstance(value, k)).__name__)
        if getattr(value, "tzinfo", None) is None and type(value) in kinds:
            return name + repr(value).removeprefix(f"datetime.{type(value).__name__}")
        if isinstance(value, datetime.timedelta):
            return call(name, seconds=repr(value.total_seconds()))
        return call(f"{name}.fromisoformat", quoted(value.isoformat()))


def _is_tuple_of_one(source: Brackets) -> bool:
    return source.end == ",)" and len(source.items) == 1


def _is_keyword(name: str) -> bool:
    return name.isidentifier() and not keyword.iskeyword(name)


def _arguments_of(value: Any) -> dict[str, Any]:
    """Those that make an equal object."""
    kind = type(value)
    if isinstance(value, tuple):
        return dict(zip(kind._fields, value))
    try:
        fields = {name: getattr(value, name) for name in inspect.signature(kind).parameters}
        made = kind(**fields)
        if made == value if dataclasses.is_dataclass(kind) else vars(made) == vars(value):
            return fields
    except Exception:
        pass
    raise NoLiteral(f"a {class_name(kind)} has no literal")
