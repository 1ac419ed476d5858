"""The columns that the options name."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from pyspark.sql.types import StructType

from sparkdtc.equality.datatypes import family, nested, types_at
from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.options import Options, Rule, check_applies
from sparkdtc.equality.printer import show_name, show_path
from sparkdtc.equality.values import ENTRIES, ITEMS, NULL, STRUCT, Value

Path = tuple[str, ...]

_SEGMENT = re.compile(r"`((?:[^`]|``)*)`|([^.`]+)")


class Selection(NamedTuple):
    """The fields that `ignore_columns` and `only_columns` leave, as seen from one struct."""

    ignored: tuple[Path, ...] = ()
    only: tuple[Path, ...] = ()

    def keeps(self, name: str) -> bool:
        is_wanted = not self.only or any(path[0] == name for path in self.only)
        return is_wanted and (name,) not in self.ignored

    def within(self, name: str) -> Selection:
        if not self.ignored and not self.only:
            return self
        ignored, only = (tuple(p[1:] for p in paths if p[:1] == (name,)) for paths in self)
        return Selection(ignored, () if () in only else only)


class Paths(NamedTuple):
    """Each is known to exist."""

    selection: Selection
    keys: tuple[Path, ...]
    rules: dict[Path, Rule]
    unordered: tuple[Path, ...]


def paths_in_schemas(schemas: Sequence[StructType], options: Options) -> Paths:
    def families(path: Path) -> set[str]:
        found = (one for schema in schemas for one in types_at(schema, path))
        return {family(inner) for one in found for inner in nested(one)}

    paths = _resolve(options, schemas[0].names, lambda path: bool(families(path)))
    for path, rule in paths.rules.items():
        check_applies(rule, show_path(path), families(path))
    for path in paths.unordered:
        if "array" not in families(path):
            raise WrongUsage(f"{show_path(path)} holds no array, so it cannot be an unordered one.")
    return paths


def paths_in_rows(samples: Sequence[Value], options: Options) -> Paths:
    """An RDD has no schema, so its first row stands for it."""
    if not samples:
        return _resolve(options, (), lambda _: True)
    return _resolve(options, samples[0][2], lambda path: any(_may_hold(s, path) for s in samples))


def find_path(
    option: str, written: str, columns: Sequence[str], exists: Callable[[Path], bool]
) -> Path:
    """A dotted name is a path if there is one, and otherwise the name of a column."""
    steps = tuple(
        bare.removesuffix("[]") if bare else quoted.replace("``", "`")
        for quoted, bare in _SEGMENT.findall(written)
    )
    for path in (steps, (written,)):
        if path and exists(path):
            return path
    known = ", ".join(map(show_name, columns))
    raise WrongUsage(
        f'{option} names "{written}", which is not a column. The columns are: {known}.'
    )


def _resolve(options: Options, columns: Sequence[str], exists: Callable[[Path], bool]) -> Paths:
    def find_all(option: str, names: Iterable[str]) -> tuple[Path, ...]:
        return tuple(find_path(option, name, columns, exists) for name in names)

    ignored = find_all("ignore_columns", options.ignore_columns)
    arrays = options.unordered_arrays
    return Paths(
        Selection(ignored, find_all("only_columns", options.only_columns)),
        find_all("keys", options.keys),
        {find_path("per_column", name, columns, exists): rule for name, rule in options.per_column},
        find_all("unordered_arrays", () if isinstance(arrays, bool) else arrays),
    )


def _may_hold(value: Value, path: Path) -> bool:
    if not path or value == NULL:
        return True
    if value[0] == STRUCT:
        fields = zip(value[2], value[1])
        return any(name == path[0] and _may_hold(field, path[1:]) for name, field in fields)
    if value[0] in (ITEMS, ENTRIES):
        items = [item if value[0] == ITEMS else item[1] for item in value[1]]
        return not items or any(_may_hold(item, path) for item in items)
    return False
