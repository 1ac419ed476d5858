"""The assertions. Each takes the options of `assert_equal`, and a wrong call is a ValueError."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyspark.sql import DataFrame
from pyspark.sql.types import StructType

from sparkdtc.equality.columns import compare_columns
from sparkdtc.equality.comparison import compare, criteria_for
from sparkdtc.equality.diff import RowDiff, RowMismatch, SchemaMismatch
from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.inputs import as_input, is_a
from sparkdtc.equality.options import Options, parse_options
from sparkdtc.equality.snapshot import RENEW, compare_with_snapshot, renew_snapshot

if TYPE_CHECKING:
    from pyspark import RDD

# pytest and unittest leave this module's frames out, so a failure points at the caller's line.
__tracebackhide__ = True
__unittest = True


def assert_equal(
    actual: DataFrame | RDD[Any], expected: DataFrame | RDD[Any] | Sequence[Any], **options: Any
) -> None:
    """Fails unless `actual` has the rows of `expected`: exactly, in any order, by default.

    A list is read with the schema of `actual`. A column is named by its path, such as
    `items.price`, with backticks around odd names.

    Parameters
    ----------
    ordered
        Pairs rows by position. Otherwise they are a multiset, so duplicates count.
    keys
        Pairs rows by these columns, which must be unique and match exactly.
    abs_tol, rel_tol
        Floats at any depth pass if `abs(a - e) <= abs_tol + rel_tol * abs(e)`.
    time_tol
        The largest gap between timestamps, as a `timedelta`.
    per_column, per_type
        A rule for each name, in place of the tolerances above: a function of the actual and the
        expected value, or a dictionary of `abs_tol`, `rel_tol`, `time_tol`, `trim`,
        `fold_whitespace` and `ignore_case`. Only these loosen decimals and integers.
    ignore_columns, only_columns
        Applied before rows are paired.
    ignore_column_order, ignore_column_names
        Match columns and struct fields by name, or by position.
    check_nullability, check_metadata
        At every depth.
    types
        "widen" compares numeric types by exact value.
    unordered_arrays
        True, or the names of the arrays that are multisets.
    nan_equal
        If False, NaN matches nothing.
    max_rows, truncate, colour
        Shape the message: 20, 80 and "auto" by default.
    driver_rows
        The most rows, of both inputs together, to compare on the driver.

    Raises
    ------
    RowMismatch, SchemaMismatch
        Both are `AssertionError`s, with the facts in `diff`.
    """
    chosen = parse_options(options)
    _raise(compare(as_input(actual, "actual"), as_input(expected, "expected"), chosen), chosen)


def diff_rows(
    actual: DataFrame | RDD[Any], expected: DataFrame | RDD[Any] | Sequence[Any], **options: Any
) -> RowDiff:
    """What `assert_equal` would report, as data."""
    chosen = parse_options(options)
    return compare(as_input(actual, "actual"), as_input(expected, "expected"), chosen)


def assert_schema_equal(
    actual: DataFrame | StructType, expected: DataFrame | StructType | str, **options: Any
) -> None:
    """Compares only schemas, and runs no job. Beside a frame, `expected` may be DDL."""
    chosen = parse_options(options)
    found = criteria_for(_schema(actual, None), _schema(expected, actual), chosen)
    if isinstance(found, RowDiff):
        _raise(found, chosen)


def assert_columns_equal(frame: DataFrame, actual: str, expected: str, **options: Any) -> None:
    """Compares two columns of one frame, row by row. With `keys`, a failure names rows by them."""
    chosen = parse_options(options)
    _raise(compare_columns(frame, actual, expected, chosen), chosen)


def assert_snapshot(
    actual: DataFrame | RDD[Any], path: str | os.PathLike[str], **options: Any
) -> None:
    """Compares with a golden file.

    With `HARNESS_UPDATE_SNAPSHOTS=1`, which `--update-snapshots` sets, it writes the file instead.
    """
    chosen, rows = parse_options(options), as_input(actual, "actual")
    if not isinstance(path, (str, os.PathLike)) or Path(path).is_dir():
        raise WrongUsage(f"A snapshot is named by the path of a file, which {path!r} is not.")
    file = Path(path)
    if os.environ.get("HARNESS_UPDATE_SNAPSHOTS") in ("1", "true"):
        renew_snapshot(rows, file, chosen)
    elif not file.exists():
        raise AssertionError(f"There is no snapshot {file.absolute()}. To write it, {RENEW}.")
    else:
        footer = f"\nExpected is the snapshot {file}. To renew it, {RENEW}."
        _raise(compare_with_snapshot(rows, file, chosen), chosen, footer)


def _schema(thing: Any, beside: Any) -> StructType:
    if isinstance(thing, str) and is_a(beside, "DataFrame"):
        from pyspark.errors import ParseException

        try:
            thing = beside.sparkSession.createDataFrame([], thing)
        except ParseException as wrong:
            raise WrongUsage(f'"{thing}" is not a schema: {wrong}') from None
    schema = thing.schema if is_a(thing, "DataFrame") else thing
    if not isinstance(schema, StructType):
        raise WrongUsage(
            f"A {type(thing).__name__} has no schema. Give a DataFrame or a StructType."
        )
    return schema


def _raise(diff: RowDiff, options: Options, footer: str = "") -> None:
    if not diff.is_equal:
        is_terminal = bool(sys.stdout and sys.stdout.isatty()) and not os.environ.get("NO_COLOR")
        colour = options.colour == "always" or (options.colour == "auto" and is_terminal)
        failure = SchemaMismatch if diff.verdict == "schema" else RowMismatch
        raise failure(diff.text(colour) + footer, diff)
