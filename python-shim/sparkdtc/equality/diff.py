"""What a comparison found: as data, for people, and as JSON for programs."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from pyspark.sql.types import Row

KINDS = ("missing", "unexpected", "changed")
_MARKS = {"missing": ("-", 31), "unexpected": ("+", 32), "changed": ("~", 33)}


class Cell(NamedTuple):
    """One place that differs, with both values or types as they are printed."""

    path: str
    actual: str
    expected: str
    gap: str | None = None

    def __str__(self) -> str:
        if self.actual == "...":
            return self.path
        gap = f", gap {self.gap}" if self.gap else ""
        return f"{self.path}: actual {self.actual}, expected {self.expected}{gap}"


@dataclass(frozen=True)
class Mismatch:
    """`kind` is missing, unexpected or changed. `text` is the row; of a changed row, its key."""

    kind: str
    text: str
    count: int
    actual: Row | None
    expected: Row | None
    cells: list[Cell]


@dataclass(frozen=True)
class RowDiff:
    """`verdict` is equal, differ or schema; with the last, no row was read and the counts are 0.

    `rows` has up to `max_rows` of the mismatches, and the counts cover all. `columns` says how many
    rows changed in each column. `hint_code` is the option of `hint`, as Python source.
    """

    verdict: str
    actual_rows: int = 0
    expected_rows: int = 0
    missing: int = 0
    unexpected: int = 0
    changed: int = 0
    options: list[str] = field(default_factory=list)
    schema: list[Cell] = field(default_factory=list)
    rows: list[Mismatch] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)
    hint: str | None = None
    hint_code: str | None = None

    @property
    def is_equal(self) -> bool:
        return self.verdict == "equal"

    @property
    def left_out(self) -> int:
        """The mismatching rows that `rows` does not stand for."""
        return self.missing + self.unexpected + self.changed - sum(row.count for row in self.rows)

    def __bool__(self) -> bool:
        raise TypeError("`assert diff` could mean either. Ask for diff.is_equal.")

    def __str__(self) -> str:
        return self.text(colour=False)

    def text(self, colour: bool) -> str:
        return "\n".join(self._lines(colour))

    def to_json(self) -> str:
        rows = [
            {
                "kind": r.kind,
                "text": r.text,
                "count": r.count,
                "cells": [c._asdict() for c in r.cells],
            }
            for r in self.rows
        ]
        return json.dumps(
            {
                "version": 1,
                "verdict": self.verdict,
                "actualRows": self.actual_rows,
                "expectedRows": self.expected_rows,
                **{kind: getattr(self, kind) for kind in KINDS},
                "leftOut": self.left_out,
                "hint": self.hint,
                "options": self.options,
                "schema": [cell._asdict() for cell in self.schema],
                "rows": rows,
                "columns": self.columns,
            }
        )

    def _lines(self, colour: bool) -> Iterator[str]:
        options = f" ({', '.join(self.options)})" if self.options else ""
        if self.is_equal:
            yield f"Equal: {self.actual_rows} rows{options}"
        elif self.verdict == "schema":
            yield f"Schemas differ{options}"
            yield from (f"  {cell}" for cell in self.schema)
        else:
            counts = ", ".join(f"{getattr(self, kind)} {kind}" for kind in KINDS)
            sizes = f"{self.actual_rows} actual, {self.expected_rows} expected"
            yield f"Rows differ: {sizes}; {counts}{options}"
            for kind in KINDS:
                yield from self._section(kind, colour)
        if self.columns:
            yield "Changed rows by column: " + ", ".join(
                f"{k} {n}" for k, n in self.columns.items()
            )
        if self.hint:
            outcome = "the schemas match" if self.verdict == "schema" else "it passes"
            yield f"Hint: {outcome} with {self.hint_code or self.hint}"

    def _section(self, kind: str, colour: bool) -> Iterator[str]:
        (mark, tint), left_out = _MARKS[kind], getattr(self, kind)
        if left_out:
            yield f"{kind.capitalize()}:"
        for row in self.rows:
            if row.kind == kind:
                left_out -= row.count
                line = f"{mark} {row.text}" + (f" ({row.count} times)" if row.count > 1 else "")
                yield f"  \x1b[{tint}m{line}\x1b[0m" if colour else f"  {line}"
                yield from (f"      {cell}" for cell in row.cells)
        if left_out:
            yield f"  ... {left_out} more left out"


class EqualityFailure(AssertionError):
    """`sparkdtc_details` has the facts of the message as JSON, for the machine-readable report."""

    def __init__(self, message: str, diff: RowDiff) -> None:
        super().__init__(message)
        self.diff = diff
        self.sparkdtc_details = diff.to_json()

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.args[0], self.diff)


class RowMismatch(EqualityFailure):
    pass


class SchemaMismatch(EqualityFailure):
    pass
