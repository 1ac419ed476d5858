"""Looks for one option that would make a comparison pass, by trying it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable

from pyspark.sql.types import StructType

from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.findings import Entry, Finding
from sparkdtc.equality.judge import Judge
from sparkdtc.equality.options import Options, Rule, describe_options, type_name
from sparkdtc.equality.paths import Selection
from sparkdtc.equality.rules import Criteria
from sparkdtc.equality.shapes import align
from sparkdtc.equality.values import NANOS, NULL, STRUCT

_GAPS = (1e-12, 1e-9, 1e-6, 1e-3, 0.01, 0.1)


def hint_for_schemas(
    actual: StructType, expected: StructType, selection: Selection, options: Options
) -> str | None:
    def fits(changed: Options, within: Selection = selection) -> bool:
        shape, differences = align(actual, expected, within, changed)
        return not differences and bool(shape.members)

    is_free = not options.ignore_column_order and not options.ignore_column_names
    for hint, changed in [
        ("ignore_column_order=True", is_free and options._replace(ignore_column_order=True)),
        ("types=widen", options._replace(types="widen")),
        ("check_nullability=False", options._replace(check_nullability=False)),
        ("check_metadata=False", options._replace(check_metadata=False)),
        ("ignore_column_names=True", is_free and options._replace(ignore_column_names=True)),
    ]:
        if isinstance(changed, Options) and fits(changed):
            return hint
    ours, theirs = Counter(actual.names), Counter(expected.names)
    extra = list(filter(selection.keeps, (ours - theirs) + (theirs - ours)))
    without = selection._replace(ignored=(*selection.ignored, *((name,) for name in extra)))
    return _ignoring(options, extra) if fits(options, without) else None


def hint_for_rows(findings: list[Finding], criteria: Criteria) -> str | None:
    """The rows that did match still would, so it is enough to try the mismatches."""
    options = criteria.options
    actual, expected = [f[1] for f in findings if f[1]], [f[2] for f in findings if f[2]]
    if not actual or sum(entry[2] for entry in actual) != sum(entry[2] for entry in expected):
        return None

    def passes(changed: Options, edit: Callable[[Entry], Entry] = lambda entry: entry) -> bool:
        judge = Judge(criteria._replace(options=changed))
        try:
            return not judge.compare(map(edit, actual), map(edit, expected)).found
        except WrongUsage:
            return False

    if options.ordered and passes(options._replace(ordered=False), lambda e: (e[0], -1, e[2])):
        return "ordered=False"
    if not options.nan_equal and passes(options._replace(nan_equal=True)):
        return "nan_equal=True"
    for steps in _ladders(options):
        if steps and passes(steps[-1]):
            least = describe_options(next(filter(passes, steps)))
            return "".join(one for one in least if one not in describe_options(options))
    keys = {path[0] for path in criteria.paths.keys}
    free = [name for name in dict.fromkeys(actual[0][0][2]) if name not in keys]
    for name in free if len(free) > 1 else []:
        if passes(options, _blanking(name)):
            return _ignoring(options, [name])
    return None


def _ladders(options: Options) -> list[list[Options]]:
    """Each is one option, ever looser."""

    def typed(name: str, *rules: Rule) -> list[Options]:
        if any(type_name(known).startswith(name) for known, _ in options.per_type):
            return []
        return [options._replace(per_type=(*options.per_type, (name, rule))) for rule in rules]

    return [
        [options._replace(types="widen")],
        [options._replace(unordered_arrays=True)],
        [options._replace(abs_tol=gap) for gap in _GAPS if gap > options.abs_tol],
        [options._replace(rel_tol=gap) for gap in _GAPS[:4] if gap > options.rel_tol],
        [options._replace(time_tol=gap) for gap in (10**6, NANOS) if gap > options.time_tol],
        typed("decimal", *map(Rule, _GAPS)),
        typed("string", Rule(trim=True), Rule(fold_whitespace=True)),
        typed("string", Rule(ignore_case=True)),
    ]


def _blanking(column: str) -> Callable[[Entry], Entry]:
    def blank(entry: Entry) -> Entry:
        _, values, names, label = entry[0]
        cells = tuple(NULL if name == column else value for name, value in zip(names, values))
        return ((STRUCT, cells, names, label), entry[1], entry[2])

    return blank


def _ignoring(options: Options, names: Iterable[str]) -> str:
    return f"ignore_columns=[{', '.join([*options.ignore_columns, *names])}]"
