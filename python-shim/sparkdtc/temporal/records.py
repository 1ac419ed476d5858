"""The letters that a property's formula reads."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any, Union

from pyspark.sql import Column, DataFrame, Row, functions

from sparkdtc.equality.api import diff_rows
from sparkdtc.temporal.formulas import Finding
from sparkdtc.temporal.table import counted, show
from sparkdtc.temporal.truth import truth_test

Condition = Union[str, Column, Callable[[Row], object]]


class Records:
    """One side of a batch. The matchers run on the executors. It can be used until its stream ends.

    A condition is SQL, a Column or a function of the row. Where it is null, it does not match.
    """

    def __init__(self, make_frame: Callable[[], DataFrame], count: int, first: list[Row]) -> None:
        self._make_frame, self._first = make_frame, first
        self.count = count

    @functools.cached_property
    def frame(self) -> DataFrame:
        return self._make_frame()

    @functools.cached_property
    def rows(self) -> list[Row]:
        """The records, on the driver. For a small batch this runs no job."""
        return self._first if len(self._first) == self.count else self.frame.collect()

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __eq__(self, other: object) -> bool:
        raise TypeError("Records cannot be compared with == or !=. Use same_rows, or rows.")

    __hash__ = object.__hash__

    def has_count(self, expected: int) -> Finding:
        return Finding(self.count == expected, f"the batch has {counted(self.count, 'record')}")

    def every_record(self, condition: Condition) -> Finding:
        """It holds for an empty batch."""
        found = self._find(condition, False)
        if found:
            return Finding(False, f"{show(found[0])} does not match")
        return Finding(True, "every record matches")

    def some_record(self, condition: Condition) -> Finding:
        found = self._find(condition, True)
        if found:
            return Finding(True, f"{show(found[0])} matches")
        return Finding(False, "no record matches")

    def same_rows(self, expected: Any, **options: Any) -> Finding:
        """As `assert_equal` compares: with other `Records`, a DataFrame, an RDD or a list."""
        theirs = expected.rows if isinstance(expected, Records) else expected
        diff = diff_rows(self.frame, theirs, **options)
        return Finding(diff.is_equal, "the rows are the same" if diff.is_equal else str(diff))

    def _find(self, condition: Condition, wanted: bool) -> list[Row]:
        if isinstance(condition, (str, Column)):
            column = functions.expr(condition) if isinstance(condition, str) else condition
            matches = functions.coalesce(column, functions.lit(False))
            # Built even for an empty batch, so that a wrong column is an error there too.
            chosen = self.frame.where(matches if wanted else ~matches)
            return chosen.coalesce(1).take(1) if self.count else []
        if not callable(condition):
            raise TypeError(f"{condition!r} is no condition. Give SQL, a Column or a function.")
        test, truth = condition, truth_test("condition")

        def first(rows: Any) -> Iterator[Row]:
            return itertools.islice((row for row in rows if truth(test(row)) == wanted), 1)

        return self.frame.rdd.mapPartitions(first).collect() if self.count else []


class Batch:
    """One instant of a stream. `number` counts from 1."""

    def __init__(self, inputs: dict[str, Records], output: Records, earlier: list[Batch]) -> None:
        self.inputs = inputs
        """By name, for a query with several."""
        self.output, self.earlier, self.number = output, earlier, len(earlier) + 1

    @property
    def input(self) -> Records:
        if len(self.inputs) > 1:
            raise ValueError(f"Choose an input with inputs[name]: {', '.join(self.inputs)}.")
        return next(iter(self.inputs.values()))

    def input_so_far(self, name: str | None = None) -> list[Row]:
        """The input of the earlier batches and of this one."""
        sides = (one.inputs[name] if name else one.input for one in [*self.earlier, self])
        return [row for side in sides for row in side]

    def output_so_far(self) -> list[Row]:
        return [row for one in [*self.earlier, self] for row in one.output]
