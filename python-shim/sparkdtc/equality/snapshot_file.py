"""The text of a snapshot, which Scala reads and writes too. An RDD's has no schema."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from pyspark.sql.types import StructType

from sparkdtc import compat
from sparkdtc.equality.datatypes import canonical
from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.fit import Fit
from sparkdtc.equality.parser import parse_row
from sparkdtc.equality.printer import show
from sparkdtc.equality.shapes import ACTUAL, whole_shape
from sparkdtc.equality.values import STRUCT, Value

MOST_ROWS = 100_000
MOST_BYTES = 16 << 20
TOO_LARGE = (
    "A snapshot holds at most 100,000 rows and 16 MiB, since nobody can review more. Take a "
    "snapshot of a sample or a summary, or compare with a Parquet file."
)

_HEADER = "sparkdtc snapshot 1"
_OF_FRAME, _OF_RDD = "of a frame", "of an RDD"
_COLUMN = "column "
_IN_ORDER, _SORTED = "rows in order", "rows sorted"


class SnapshotFile(NamedTuple):
    schema: StructType | None
    is_ordered: bool
    rows: list[Value]

    def to_bytes(self) -> bytes:
        lines = [
            _HEADER,
            _OF_RDD if self.schema is None else _OF_FRAME,
            *(_COLUMN + canonical(field.jsonValue()) for field in self.schema or ()),
            _IN_ORDER if self.is_ordered else _SORTED,
            *(show(row, typed=self.schema is None) for row in self.rows),
        ]
        content = "".join(line + "\n" for line in lines).encode()
        if len(content) > MOST_BYTES:
            raise WrongUsage(TOO_LARGE)
        return content


def read_snapshot(path: Path) -> SnapshotFile:
    # Room for a carriage return on every line.
    if path.stat().st_size > MOST_BYTES + 2 * MOST_ROWS:
        raise WrongUsage(TOO_LARGE)
    with _reading(path):
        numbered = enumerate(re.split("\r?\n", path.read_bytes().decode("utf-8-sig")), 1)
        lines = [(number, line) for number, line in numbered if line.strip()]
        texts = [line for _, line in lines]
        if texts[:1] != [_HEADER]:
            raise ValueError(f'its first line is not "{_HEADER}"')
        end = next((i for i, line in enumerate(texts) if line in (_IN_ORDER, _SORTED)), 0)
        columns = texts[2:end]
        are_columns = all(line.startswith(_COLUMN) for line in columns)
        if not (end and texts[1] in (_OF_FRAME, _OF_RDD) and are_columns):
            raise ValueError("the lines before its rows are damaged")
        fields = [json.loads(line[len(_COLUMN) :]) for line in columns]
        schema = compat.schema_from({"fields": fields}) if texts[1] == _OF_FRAME else None
    if len(lines) - end - 1 > MOST_ROWS:
        raise WrongUsage(TOO_LARGE)
    rows, check = [], _row_check(schema)
    for number, line in lines[end + 1 :]:
        with _reading(path, f" at line {number}"):
            row = parse_row(line)
            check(row)
            rows.append(row)
    return SnapshotFile(schema, texts[end] == _IN_ORDER, rows)


def _row_check(schema: StructType | None) -> Callable[[Value], None]:
    """A comparison would refuse such a row too, but without a word of the file."""
    fit, shape = Fit(ACTUAL, by_position=True), None if schema is None else whole_shape(schema)

    def check(row: Value) -> None:
        if row[0] != STRUCT or (shape and row[2] != shape.names):
            raise ValueError("the row does not have the snapshot's columns")
        try:
            if shape:
                fit.row(row, shape)
        except WrongUsage:
            raise ValueError("a value is not of its column's type") from None

    return check


@contextlib.contextmanager
def _reading(path: Path, where: str = "") -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as wrong:
        raise WrongUsage(
            f"The snapshot {path} cannot be read{where}: {wrong}. Mend it, or renew it with "
            "--update-snapshots."
        ) from None
