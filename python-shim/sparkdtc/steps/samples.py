"""Reads the samples that `Saver.scala` writes."""

from __future__ import annotations

import json
import re
from pathlib import Path

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import StructType

from sparkdtc import compat

_VERSION = 1
_ABOUT, _ROWS = "sample.json", "rows.jsonl"
_GLOB = re.compile(r"[][{}*?\\]")


def read_sample(spark: SparkSession, place: Path) -> DataFrame:
    schema = checked_schema(place)
    file = _GLOB.sub(r"\\\g<0>", str(place / _ROWS))
    return spark.read.schema(schema).json(f"file:{file}")


def checked_schema(place: Path) -> StructType:
    """The rows are checked too, since Spark would read a damaged one as nulls."""
    if not (place / _ABOUT).is_file():
        raise FileNotFoundError(
            f"There is no sample in {place}. Give the folder that a step's "
            'json["sample"]["saved"] names.'
        )
    try:
        about = json.loads((place / _ABOUT).read_bytes())
        if about["version"] <= _VERSION:
            schema = compat.schema_from(about["schema"])
            _check_rows(place / _ROWS, set(schema.names))
            return schema
    except (ValueError, LookupError, TypeError, RecursionError, FileNotFoundError) as wrong:
        raise ValueError(
            f"The sample in {place} is damaged ({wrong!r:.200}). Log its step again to renew it."
        ) from None
    raise ValueError(f"The sample in {place} is of a newer format. Upgrade sparkdtc.")


def _check_rows(file: Path, columns: set[str]) -> None:
    with file.open("rb") as lines:
        for number, line in enumerate(lines, 1):
            if line.strip() and not _is_row(line, columns):
                raise ValueError(f"line {number} of {file.name} is not one of its rows")


def _is_row(line: bytes, columns: set[str]) -> bool:
    """A null has no field."""
    try:
        row = json.loads(line)
    except ValueError:
        return False
    return isinstance(row, dict) and row.keys() <= columns
