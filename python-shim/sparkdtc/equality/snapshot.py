"""Compares rows with a golden file, or renews it."""

from __future__ import annotations

import uuid
from pathlib import Path

from sparkdtc.equality.comparison import compare, criteria_for, preparation
from sparkdtc.equality.diff import RowDiff
from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.frames import read_rows
from sparkdtc.equality.held import hold
from sparkdtc.equality.inputs import TABLE, Input
from sparkdtc.equality.options import Options
from sparkdtc.equality.paths import paths_in_rows
from sparkdtc.equality.rdds import hold_rdds
from sparkdtc.equality.rules import Criteria
from sparkdtc.equality.schemaless import as_row
from sparkdtc.equality.shapes import ACTUAL, whole_shape
from sparkdtc.equality.snapshot_file import MOST_ROWS, TOO_LARGE, SnapshotFile, read_snapshot
from sparkdtc.equality.stored import project

RENEW = "run with --update-snapshots, or with HARNESS_UPDATE_SNAPSHOTS=1"


def compare_with_snapshot(actual: Input, path: Path, options: Options) -> RowDiff:
    file = read_snapshot(path)
    if options.ordered and not file.is_ordered:
        raise WrongUsage(
            f"The snapshot {path} does not keep the order of its rows. To renew it, {RENEW}."
        )
    if (file.schema is None) != (actual.schema is None):
        raise WrongUsage(
            f"Only one of actual and the snapshot {path} is of an RDD. To renew it, {RENEW}."
        )
    if actual.schema is not None and file.schema is not None:
        of_schemas = criteria_for(whole_shape(actual.schema).kept_struct(), file.schema, options)
        if isinstance(of_schemas, RowDiff):
            return of_schemas
    return compare(_gather(actual), Input(TABLE, file.rows, file.schema), options)


def renew_snapshot(actual: Input, path: Path, options: Options) -> None:
    content = _render(_gather(actual), options)
    if not path.exists() or path.read_bytes() != content:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{uuid.uuid4()}.tmp")
        draft.write_bytes(content)
        draft.replace(path)
        print(f"Wrote the snapshot {path}")


def _gather(actual: Input) -> Input:
    if actual.schema is None:
        with hold_rdds([actual.rows(None, ACTUAL)], MOST_ROWS) as (rdd,):
            if sum(rdd.counts) > MOST_ROWS:
                raise WrongUsage(TOO_LARGE)
            return Input(TABLE, rdd.collect())
    shape = whole_shape(actual.schema)
    rows = project(actual.content, shape, ACTUAL, is_ordered=True)
    with hold(rows) as held:
        if held.count() > MOST_ROWS:
            raise WrongUsage(TOO_LARGE)
        return Input(TABLE, read_rows(held.frame.collect(), shape, ACTUAL), shape.kept_struct())


def _render(table: Input, options: Options) -> bytes:
    """Ignored columns stay out of the file, where they would change at every renewal."""
    samples = [as_row(row) for row in table.content[:1]]
    criteria = (
        Criteria(options, paths_in_rows(samples, options), None)
        if table.schema is None
        else criteria_for(table.schema, table.schema, options)
    )
    assert isinstance(criteria, Criteria)
    rows = list(map(preparation(table, ACTUAL, criteria, samples), table.content))
    # Keys that repeat are as wrong now as they will be when the snapshot is read.
    if options.keys:
        compare(table, table, options)
    schema = criteria.shape.kept_struct() if criteria.shape else None
    return SnapshotFile(
        schema, options.ordered, rows if options.ordered else sorted(rows)
    ).to_bytes()
