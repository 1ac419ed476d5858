"""What holds at each place in a row."""

from __future__ import annotations

from typing import NamedTuple

from sparkdtc.equality.datatypes import FLOATS, INTEGERS, NUMBERS, describe, family
from sparkdtc.equality.options import Options, Rule, type_name
from sparkdtc.equality.paths import Path, Paths
from sparkdtc.equality.shapes import Shape
from sparkdtc.equality.values import (
    BINARY,
    BOOL,
    NAN,
    NUMBER,
    SET,
    TAGGED,
    TEXT,
    TIME,
    VARIANT,
    Value,
)

_NUMBERS = (INTEGERS, ("decimal",), ("float",), ("double",))
_TIMES = ("date", "timestamp", "timestamp_ntz", "time", "interval", "interval")
_OTHERS = {NAN[0]: ("double",), TEXT: ("string",), BINARY: ("binary",), BOOL: ("boolean",)}

# A path passes through arrays and maps, and names only the outermost array that it meets.
_OUTERMOST, _IN_ARRAY, _IN_SET = range(3)


class Criteria(NamedTuple):
    """All that comparing rows needs to know. Without a shape, each value tells its own type."""

    options: Options
    paths: Paths
    shape: Shape | None

    def has_custom(self) -> bool:
        return any(rule.compare for _, rule in self.options.per_column + self.options.per_type)

    def new_rules(self) -> Rules:
        return Rules(self, (), self.shape, None, False, _OUTERMOST)


def families_of(value: Value) -> tuple[str, ...]:
    if value[0] == NUMBER:
        return _NUMBERS[int(value[2])]
    if value[0] == TIME:
        return (_TIMES[value[1]],)
    return (value[1],) if value[0] == TAGGED else _OTHERS.get(value[0], ())


class Rules:
    """`own` is the rule of the nearest column around this place; `is_exact` holds within a key."""

    def __init__(
        self,
        criteria: Criteria,
        path: Path,
        shape: Shape | None,
        own: Rule | None,
        is_exact: bool,
        place: int,
    ) -> None:
        options = criteria.options
        self._criteria, self._path, self._own = criteria, path, own
        self._is_exact, self._place = is_exact, place
        self._below: dict[object, Rules] = {}
        self._by_types: dict[tuple[str, ...], Rule] = {}
        self.shape = shape
        self.nan_equal = options.nan_equal
        # Whether numbers of different kinds can be equal here.
        self.widens = options.types == "widen" and (not shape or shape.types[0] != shape.types[1])
        is_named = place == _OUTERMOST and path in criteria.paths.unordered
        self.is_unordered = place == _IN_SET or (
            not is_exact and (options.unordered_arrays is True or is_named)
        )
        self.declared = shape and self._for_types(
            (*map(describe, shape.types), *map(family, shape.types))
        )

    def field(self, index: int, name: str) -> Rules:
        key = index if self.shape else name
        if key not in self._below:
            path, paths = (*self._path, name), self._criteria.paths
            shape, own = self.shape and self.shape.members[index], paths.rules.get(path, self._own)
            is_exact = self._is_exact or path in paths.keys
            self._below[key] = Rules(self._criteria, path, shape, own, is_exact, _OUTERMOST)
        return self._below[key]

    def element(self) -> Rules:
        return self._part(0, self._is_exact, _IN_ARRAY)

    def map_key(self) -> Rules:
        return self._part(0, True, _IN_ARRAY)

    def map_value(self) -> Rules:
        return self._part(1, self._is_exact, self._place)

    def inside(self, tag: str) -> Rules:
        is_exact = self._is_exact or tag not in (VARIANT, SET)
        return self._part(None, is_exact, _IN_SET if tag == SET else _IN_ARRAY)

    def between(self, actual: Value, expected: Value) -> Rule:
        return self.declared or self._for_types(families_of(actual) + families_of(expected))

    def around(self, value: Value) -> list[Rule]:
        """The rules under which this value may come to be compared, whatever it is paired with."""
        if self.widens and not self.shape and value[0] == NUMBER:
            return [self._for_types((name,)) for name in NUMBERS]
        return [self.between(value, value)]

    def _for_types(self, names: tuple[str, ...]) -> Rule:
        if names not in self._by_types:
            options = self._criteria.options
            per_type = {type_name(name): rule for name, rule in options.per_type}
            is_float = any(name in FLOATS for name in names)
            general = (
                Rule(options.abs_tol, options.rel_tol)
                if is_float
                else Rule(time_tol=options.time_tol)
            )
            typed = next((per_type[name] for name in names if name in per_type), general)
            self._by_types[names] = Rule() if self._is_exact else self._own or typed
        return self._by_types[names]

    def _part(self, index: int | None, is_exact: bool, place: int) -> Rules:
        key = (index, is_exact, place)
        if key not in self._below:
            shape = self.shape.members[index] if self.shape and index is not None else None
            self._below[key] = Rules(self._criteria, self._path, shape, self._own, is_exact, place)
        return self._below[key]
