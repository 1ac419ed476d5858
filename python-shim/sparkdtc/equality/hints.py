"""Looks for one option that would make a comparison pass, by trying it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from pyspark.sql.types import StructType

from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.findings import Entry, Finding
from sparkdtc.equality.judge import Judge
from sparkdtc.equality.options import Options, Rule, as_argument, describe_option, type_name
from sparkdtc.equality.paths import Selection
from sparkdtc.equality.rules import Criteria
from sparkdtc.equality.shapes import align
from sparkdtc.equality.values import NANOS, NULL, STRUCT

_GAPS = (1e-12, 1e-9, 1e-6, 1e-3, 0.01, 0.1)
_FOR_SCHEMAS = {
    "ignore_column_order": True,
    "types": "widen",
    "check_nullability": False,
    "check_metadata": False,
    "ignore_column_names": True,
}


class Hint(NamedTuple):
    """One option, as a message's first line would name it, and as a call takes it."""

    text: str | None = None
    code: str | None = None


def hint_for_schemas(
    actual: StructType, expected: StructType, selection: Selection, options: Options
) -> Hint:
    def fits(changed: Options, within: Selection = selection) -> bool:
        shape, differences = align(actual, expected, within, changed)
        return not differences and bool(shape.members)

    is_free = not options.ignore_column_order and not options.ignore_column_names
    for name, value in _FOR_SCHEMAS.items():
        may_change = is_free or not name.startswith("ignore_column_")
        if may_change and fits(_with(options, name, value)):
            return _hint(name, value)
    ours, theirs = Counter(actual.names), Counter(expected.names)
    extra = list(filter(selection.keeps, (ours - theirs) + (theirs - ours)))
    without = selection._replace(ignored=(*selection.ignored, *((name,) for name in extra)))
    return _ignoring(options, extra) if fits(options, without) else Hint()


def hint_for_rows(findings: list[Finding], criteria: Criteria) -> Hint:
    """The rows that did match still would, so it is enough to try the mismatches."""
    options = criteria.options
    actual, expected = [f[1] for f in findings if f[1]], [f[2] for f in findings if f[2]]
    if not actual or sum(entry[2] for entry in actual) != sum(entry[2] for entry in expected):
        return Hint()

    def passes(changed: Options, edit: Callable[[Entry], Entry] = lambda entry: entry) -> bool:
        judge = Judge(criteria._replace(options=changed))
        try:
            return not judge.compare(map(edit, actual), map(edit, expected)).found
        except WrongUsage:
            return False

    if options.ordered and passes(options._replace(ordered=False), lambda e: (e[0], -1, e[2])):
        return _hint("ordered", False)
    if not options.nan_equal and passes(options._replace(nan_equal=True)):
        return _hint("nan_equal", True)
    for name, values in _ladders(options):
        if values and passes(_with(options, name, values[-1])):
            return _hint(name, next(one for one in values if passes(_with(options, name, one))))
    keys = {path[0] for path in criteria.paths.keys}
    free = [name for name in dict.fromkeys(actual[0][0][2]) if name not in keys]
    for name in free if len(free) > 1 else []:
        if passes(options, _blanking(name)):
            return _ignoring(options, [name])
    return Hint()


def _ladders(options: Options) -> list[tuple[str, list[Any]]]:
    """Each is one option, with ever looser values."""

    def typed(name: str, *rules: Rule) -> list[Any]:
        if any(type_name(known).startswith(name) for known, _ in options.per_type):
            return []
        return [(*options.per_type, (name, rule)) for rule in rules]

    return [
        ("types", ["widen"]),
        ("unordered_arrays", [True]),
        ("abs_tol", [gap for gap in _GAPS if gap > options.abs_tol]),
        ("rel_tol", [gap for gap in _GAPS[:4] if gap > options.rel_tol]),
        ("time_tol", [gap for gap in (10**6, NANOS) if gap > options.time_tol]),
        ("per_type", typed("decimal", *map(Rule, _GAPS))),
        ("per_type", typed("string", Rule(trim=True), Rule(fold_whitespace=True))),
        ("per_type", typed("string", Rule(ignore_case=True))),
    ]


def _blanking(column: str) -> Callable[[Entry], Entry]:
    def blank(entry: Entry) -> Entry:
        _, values, names, label = entry[0]
        cells = tuple(NULL if name == column else value for name, value in zip(names, values))
        return ((STRUCT, cells, names, label), entry[1], entry[2])

    return blank


def _ignoring(options: Options, names: Iterable[str]) -> Hint:
    return _hint("ignore_columns", (*options.ignore_columns, *names))


def _with(options: Options, name: str, value: Any) -> Options:
    return options._replace(**{name: value})


def _hint(name: str, value: object) -> Hint:
    return Hint(describe_option(name, value), as_argument(name, value))
