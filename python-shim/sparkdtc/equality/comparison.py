"""The steps of a comparison: schemas, one evaluation, rows, report."""

from __future__ import annotations

from collections.abc import Sequence

from pyspark.sql.types import StructType

from sparkdtc.equality.diff import RowDiff
from sparkdtc.equality.errors import NO_COLUMN_LEFT, WrongUsage
from sparkdtc.equality.fit import Fit
from sparkdtc.equality.frames import compare_frames, compare_rows
from sparkdtc.equality.hints import hint_for_schemas
from sparkdtc.equality.inputs import FRAME, LIST, RDD, Input
from sparkdtc.equality.judge import check_keys
from sparkdtc.equality.options import Options, describe_options
from sparkdtc.equality.paths import paths_in_rows, paths_in_schemas
from sparkdtc.equality.rdds import Preparation, compare_on_executors, hold_rdds
from sparkdtc.equality.report import report
from sparkdtc.equality.rules import Criteria
from sparkdtc.equality.schemaless import as_row, named_like, select
from sparkdtc.equality.shapes import EXPECTED, align
from sparkdtc.equality.values import Value


def compare(actual: Input, expected: Input, options: Options) -> RowDiff:
    schemas = [one.schema for one in (actual, expected) if one.schema is not None]
    known = criteria_for(schemas[0], schemas[-1], options) if schemas else None
    if isinstance(known, RowDiff):
        return known
    if not (known and known.shape and actual.kind == FRAME and expected.kind != RDD):
        return _compare_values([actual, expected], options, known)
    other = expected.content
    if expected.kind != FRAME:
        prepare = preparation(expected, EXPECTED, known, [])
        other = list(map(prepare, expected.rows(known.shape, EXPECTED)))
    return report(*compare_frames(actual.content, other, known, known.shape), known)


def criteria_for(actual: StructType, expected: StructType, options: Options) -> Criteria | RowDiff:
    """A diff if the schemas differ."""
    paths = paths_in_schemas([actual, expected], options)
    shape, differences = align(actual, expected, paths.selection, options)
    if differences:
        hint, code = hint_for_schemas(actual, expected, paths.selection, options)
        return RowDiff(
            "schema",
            options=describe_options(options),
            schema=differences,
            hint=hint,
            hint_code=code,
        )
    if actual.fields and not shape.members:
        raise WrongUsage(NO_COLUMN_LEFT)
    check_keys(paths, shape)
    return Criteria(options, paths, shape)


def _compare_values(inputs: list[Input], options: Options, known: Criteria | None) -> RowDiff:
    shape = known.shape if known else None
    rows = [one.rows(shape, side) for side, one in enumerate(inputs)]
    # The driver has shown that it can hold as many rows as a list has.
    listed = len(inputs[EXPECTED].content) if inputs[EXPECTED].kind == LIST else 0
    most = options.driver_rows and options.driver_rows + 2 * listed
    with hold_rdds(rows, most) as held:
        samples = [as_row(row) for one in held for row in one.first()] if not known else []
        criteria = known or Criteria(options, paths_in_rows(samples, options), None)
        check_keys(criteria.paths, shape)
        prepare = [preparation(one, side, criteria, samples) for side, one in enumerate(inputs)]
        sizes = [sum(one.counts) for one in held]
        is_small = sum(sizes) <= most and all(one.is_at_hand for one in held)
        if is_small or all(one.rdd is None for one in held):
            ours, theirs = (list(map(step, one.collect())) for step, one in zip(prepare, held))
            return report(*compare_rows(ours, theirs, criteria), criteria)
        return report(compare_on_executors(held, prepare, criteria), sizes, criteria)


def preparation(of: Input, side: int, criteria: Criteria, samples: Sequence[Value]) -> Preparation:
    """What makes a row of each of an input's values."""
    options, shape, selection = criteria.options, criteria.shape, criteria.paths.selection
    by_position = options.ignore_column_names
    if of.kind == FRAME:
        return as_row
    if shape:
        fit = Fit(side, by_position or of.schema is not None)
        return lambda value: fit.row(value, shape)
    model = samples[0] if samples and (by_position or of.kind == LIST) else None

    def prepare(value: Value) -> Value:
        row = named_like(as_row(value), model, by_position) if model else as_row(value)
        selected = select(row, selection, options.ignore_column_order)
        if row[1] and not selected[1]:
            raise WrongUsage(NO_COLUMN_LEFT)
        return selected

    return prepare
