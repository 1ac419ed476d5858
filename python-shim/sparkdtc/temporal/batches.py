"""Random batches of records. Where a stream is wanted, a batch is a stream of one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sparkdtc.temporal.formulas import require_count
from sparkdtc.temporal.generators import Generator, Source, generator_of, tuples, weighted

if TYPE_CHECKING:
    from sparkdtc.temporal.streams import Operand, StreamGen


class BatchGen(Generator[list[Any]]):
    def __add__(self, other: Operand) -> StreamGen:
        """This batch, then that batch or stream."""
        from sparkdtc.temporal.streams import concat

        return concat(self, other)

    def __or__(self, other: BatchGen) -> BatchGen:
        """The records of both."""
        if not isinstance(other, BatchGen):
            return NotImplemented
        return from_(tuples(self, other).map(lambda both: both[0] + both[1]))


def empty() -> BatchGen:
    return of()


def of(*records: Any) -> BatchGen:
    return BatchGen(lambda _: list(records))


def of_n(size: int, records: Source[Any]) -> BatchGen:
    return between(size, size, records)


def between(fewest: int, most: int, records: Source[Any]) -> BatchGen:
    require_count("A batch's least size", fewest, 0)
    require_count("A batch's largest size", most, fewest)
    draw = generator_of(records).draw
    return BatchGen(lambda choices: choices.list_of(fewest, most, False, lambda _: draw(choices)))


def one_of(first: BatchGen, *others: BatchGen) -> BatchGen:
    """Shrinks toward the first."""
    return from_(weighted([(1, require_batch(one)) for one in (first, *others)]))


def from_(lists: Source[Any]) -> BatchGen:
    """From any generator or strategy of lists."""
    return BatchGen(generator_of(lists).map(list).draw)


def require_batch(value: object) -> BatchGen:
    if not isinstance(value, BatchGen):
        raise TypeError(
            f"{value!r} makes no batches. Use batches.of_n(size, records). After a map, wrap it "
            "in batches.from_, or in streams.from_ if it makes streams."
        )
    return value
