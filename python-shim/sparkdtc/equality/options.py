"""The options of a comparison: checked, and described for its message."""

from __future__ import annotations

import datetime
import difflib
import json
import math
import numbers
import re
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from pyspark.sql.types import DataType

from sparkdtc.equality.datatypes import FAMILIES, NUMBERS, SYNONYMS, TIMESTAMPS
from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.printer import seconds, show_float


class Rule(NamedTuple):
    """How one column or type is compared. `time_tol` counts nanoseconds."""

    abs_tol: float = 0.0
    rel_tol: float = 0.0
    time_tol: int = 0
    trim: bool = False
    fold_whitespace: bool = False
    ignore_case: bool = False
    compare: Callable[[Any, Any], object] | None = None

    @property
    def is_tolerant(self) -> bool:
        return bool(self.abs_tol or self.rel_tol or self.time_tol)


class Options(NamedTuple):
    ordered: bool = False
    keys: tuple[str, ...] = ()
    abs_tol: float = 0.0
    rel_tol: float = 0.0
    time_tol: int = 0
    per_column: tuple[tuple[str, Rule], ...] = ()
    per_type: tuple[tuple[str, Rule], ...] = ()
    ignore_columns: tuple[str, ...] = ()
    only_columns: tuple[str, ...] = ()
    ignore_column_order: bool = False
    ignore_column_names: bool = False
    check_nullability: bool = False
    check_metadata: bool = False
    types: str = "strict"
    unordered_arrays: bool | tuple[str, ...] = False
    nan_equal: bool = True
    max_rows: int = 20
    truncate: int = 80
    colour: str = "auto"
    driver_rows: int = 2000


_OUTPUT_ONLY = ("max_rows", "truncate", "colour", "driver_rows")
_CHOICES = {"types": ("strict", "widen"), "colour": ("auto", "always", "never")}


def parse_options(given: Mapping[str, Any]) -> Options:
    options = Options(**_read_all(given, Options._field_defaults))
    if options.ignore_column_order and options.ignore_column_names:
        raise WrongUsage(
            "ignore_column_order matches by name and ignore_column_names by position. Choose one."
        )
    for name, rule in options.per_type:
        family = re.sub(r"decimal\(\d+,\d+\)", "decimal", type_name(name))
        if family not in FAMILIES:
            raise WrongUsage(f'per_type names "{name}". Use one of: {", ".join(FAMILIES)}.')
        check_applies(rule, name, [family])
    return options


def type_name(written: str) -> str:
    name = written.lower().replace(" ", "")
    return SYNONYMS.get(name, name)


def check_applies(rule: Rule, name: str, families: Collection[str]) -> None:
    for is_set, wanted, what in [
        (rule.abs_tol or rule.rel_tol, NUMBERS, "numbers"),
        (rule.time_tol, TIMESTAMPS, "timestamps"),
        (rule.trim or rule.fold_whitespace or rule.ignore_case, ("string",), "strings"),
    ]:
        if is_set and {"variant", *wanted}.isdisjoint(families):
            raise WrongUsage(f"The rule for {name} is about {what}, and it holds none.")


def describe_options(options: Options | Rule) -> list[str]:
    return [describe_option(name, value) for name, value in _chosen(options).items()]


def describe_option(name: str, value: object) -> str:
    """Briefly, and as Scala does."""
    return name if name == "compare" else f"{name}={_describe(name, value)}"


def as_argument(name: str, value: object) -> str:
    """As Python source, to be pasted into the call."""
    return f"{name}={_source(name, value)}"


def _chosen(options: Options | Rule) -> dict[str, Any]:
    """Those that bear on the verdict and are not at their default."""
    return {
        name: value
        for name, value in options._asdict().items()
        if value != options._field_defaults[name] and name not in _OUTPUT_ONLY
    }


def _source(name: str, value: Any) -> str:
    if isinstance(value, Rule) or name == "per_type":
        pairs = _chosen(value).items() if isinstance(value, Rule) else value
        return "{" + ", ".join(f'"{key}": {_source(key, one)}' for key, one in pairs) + "}"
    if name == "compare":
        return str(getattr(value, "__name__", "..."))
    if name == "time_tol":
        return f"timedelta(seconds={seconds(value)})"
    is_text = isinstance(value, (str, tuple))
    return json.dumps(value, ensure_ascii=False) if is_text else _describe(name, value)


def _describe(name: str, value: Any) -> str:
    if name in ("per_column", "per_type"):
        rules = sorted((key, " ".join(describe_options(rule)) or "exact") for key, rule in value)
        return "{" + ", ".join(f"{key}: {rule}" for key, rule in rules) + "}"
    if isinstance(value, tuple):
        return f"[{', '.join(value)}]"
    if name == "time_tol":
        return f"{seconds(value)}s"
    return show_float(value) if isinstance(value, float) else str(value)


def _read_all(given: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    for name in given:
        if name not in defaults:
            close = difflib.get_close_matches(str(name), defaults, 1)
            advice = f"Did you mean {close[0]}?" if close else f"Use: {', '.join(defaults)}."
            raise WrongUsage(f"There is no option {name}. {advice}")
    return {n: _read(n, value, defaults[n]) for n, value in given.items() if value is not None}


def _read(name: str, value: Any, default: Any) -> Any:
    def need(holds: bool, wanted: str) -> None:
        if not holds:
            raise WrongUsage(f"{name} is {value!r}. Give {wanted}.")

    is_number = isinstance(value, (numbers.Real, Decimal)) and not isinstance(value, bool)
    if name in ("abs_tol", "rel_tol"):
        need(is_number and math.isfinite(value) and value >= 0, "a finite number, not negative")
        return float(value)
    if name == "time_tol":
        span = datetime.timedelta() if is_number and value == 0 else value
        need(isinstance(span, datetime.timedelta) and span.days >= 0, "a timedelta, not negative")
        return span // datetime.timedelta(microseconds=1) * 1000
    if name in ("per_column", "per_type"):
        need(isinstance(value, Mapping), 'a dictionary such as {"price": {"abs_tol": 0.01}}')
        return tuple((_rule_name(name, key), _rule(rule)) for key, rule in value.items())
    if name in _CHOICES:
        is_switch = name == "colour" and isinstance(value, bool)
        need(is_switch or value in _CHOICES[name], " or ".join(map(repr, _CHOICES[name])))
        return ("always" if value else "never") if is_switch else value
    if default == () or (name == "unordered_arrays" and not isinstance(value, bool)):
        names = [value] if isinstance(value, str) else value
        is_list = isinstance(names, (list, tuple, set, frozenset))
        need(is_list and all(isinstance(one, str) for one in names), "a list of column names")
        return tuple(names if isinstance(names, (list, tuple)) else sorted(names)) or default
    if name == "compare":
        need(callable(value), "a function of the actual and the expected value")
    elif isinstance(default, bool):
        need(isinstance(value, bool), "True or False")
    else:
        is_off = name == "truncate" and value is False
        need(is_off or (type(value) is int and value >= 0), "a whole number, not negative")
    return value


def _rule_name(option: str, key: object) -> str:
    if option == "per_type" and isinstance(key, DataType):
        return key.simpleString()
    if option == "per_type" and isinstance(key, type) and issubclass(key, DataType):
        return key.typeName()
    if not isinstance(key, str):
        raise WrongUsage(f"{option} has the key {key!r}. Give a name.")
    return key


def _rule(given: object) -> Rule:
    if callable(given):
        return Rule(compare=given)
    if not isinstance(given, Mapping):
        raise WrongUsage(f'{given!r} is not a rule. Give a function, or such as {{"abs_tol": 1}}.')
    rule = Rule(**_read_all(given, Rule._field_defaults))
    if rule.compare and rule != Rule(compare=rule.compare):
        raise WrongUsage(
            "A custom comparison decides alone. Take the other settings out of its rule."
        )
    return rule
