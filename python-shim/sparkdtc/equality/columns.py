"""Two columns of one frame, as two frames that come from one evaluation."""

from __future__ import annotations

import dataclasses

from pyspark.sql import DataFrame

from sparkdtc.equality.comparison import compare, criteria_for
from sparkdtc.equality.datatypes import types_at
from sparkdtc.equality.diff import RowDiff
from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.held import hold
from sparkdtc.equality.inputs import as_input
from sparkdtc.equality.options import Options
from sparkdtc.equality.paths import find_path
from sparkdtc.equality.stored import quoted


def compare_columns(frame: DataFrame, actual: str, expected: str, options: Options) -> RowDiff:
    schema = as_input(frame, "frame").schema
    if schema is None or not (isinstance(actual, str) and isinstance(expected, str)):
        raise WrongUsage("assert_columns_equal takes a DataFrame and the names of two columns.")
    paths = [
        find_path(
            "assert_columns_equal", name, schema.names, lambda p: len(types_at(schema, p)) == 1
        )
        for name in (*options.keys, actual, expected)
    ]
    if len(set(paths)) < len(paths):
        raise WrongUsage("The two columns and the keys must all be different columns.")
    own = [f"_{index}" for index in range(len(paths))]
    chosen = frame.select(*(".".join(map(quoted, path)) for path in paths)).toDF(*own)
    rules = options._replace(ordered=not options.keys)

    def sides(both: DataFrame) -> list[DataFrame]:
        return [both.select(*own[:-2], last).toDF(*map(".".join, paths[:-1])) for last in own[-2:]]

    ours, theirs = sides(chosen)
    diff = criteria_for(ours.schema, theirs.schema, rules)
    if not isinstance(diff, RowDiff):
        with hold(chosen) as held:
            held.count()
            ours, theirs = sides(held.frame)
            diff = compare(as_input(ours, "actual"), as_input(theirs, "expected"), rules)
    # Position is what pairs the cells, so it is neither an option here nor a way out.
    if (diff.hint or "").startswith(("ordered=", "ignore_columns=")):
        diff = dataclasses.replace(diff, hint=None, hint_code=None)
    others = [one for one in diff.options if not one.startswith("ordered=")]
    return dataclasses.replace(diff, options=others)
