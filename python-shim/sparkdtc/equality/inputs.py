"""One side of a comparison, not yet evaluated."""

from __future__ import annotations

from typing import Any, NamedTuple

from pyspark.sql.types import StructType

from sparkdtc.equality.buckets import ship_by_value
from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.held import is_classic
from sparkdtc.equality.objects import read_object
from sparkdtc.equality.shapes import Shape
from sparkdtc.equality.stored import project, row_reader

# A table's rows are values already.
FRAME, RDD, LIST, TABLE = "frame", "RDD", "list", "table"


class Input(NamedTuple):
    kind: str
    content: Any
    schema: StructType | None = None

    def rows(self, shape: Shape | None, side: int) -> Any:
        """Values, in an RDD or a list. A frame's have the shape; others are yet to get it."""
        if self.kind in (LIST, TABLE):
            return self.content if self.kind == TABLE else list(map(read_object, self.content))
        ship_by_value()
        if self.kind == RDD:
            return self.content.map(read_object)
        assert shape
        if not is_classic(self.content):
            raise WrongUsage("A frame over Spark Connect cannot meet an RDD. Collect the RDD.")
        read = row_reader(shape, side)
        return project(self.content, shape, side, False).rdd.map(lambda row: read(row[2:]))


def is_a(thing: object, name: str) -> bool:
    """By name: a Connect client may have no RDD class, and in 3.5 has a DataFrame of its own."""
    classes = type(thing).__mro__
    modules = ("pyspark.sql.", "pyspark.rdd", "pyspark.core.")
    return any(one.__name__ == name and one.__module__.startswith(modules) for one in classes)


def as_input(thing: Any, name: str) -> Input:
    if is_a(thing, "DataFrame"):
        if thing.isStreaming:
            raise WrongUsage(
                "A streaming frame has no end to compare. Write it to a memory sink, and compare "
                "that table."
            )
        return Input(FRAME, thing, thing.schema)
    if is_a(thing, "RDD"):
        return Input(RDD, thing)
    if name == "expected" and isinstance(thing, (list, tuple)) and not is_a(thing, "Row"):
        return Input(LIST, thing)
    wanted = (
        "a DataFrame, an RDD or a list of rows" if name == "expected" else "a DataFrame or an RDD"
    )
    raise WrongUsage(f"{name} is a {type(thing).__module__}.{type(thing).__name__}. Give {wanted}.")
