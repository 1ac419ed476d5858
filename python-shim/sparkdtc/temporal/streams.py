"""Random streams: finite lists of batches.

Each operator makes streams that satisfy the formula of its name. Operands that are longer than one
batch overlap.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Union

from sparkdtc.temporal import batches
from sparkdtc.temporal.batches import BatchGen
from sparkdtc.temporal.choices import Choices
from sparkdtc.temporal.formulas import require_count
from sparkdtc.temporal.generators import Generator, Source, generator_of, weighted

Stream = list[list[Any]]


class StreamGen(Generator[Stream]):
    def __add__(self, other: Operand) -> StreamGen:
        """This stream, then that one."""
        return concat(self, other)

    def __radd__(self, other: Operand) -> StreamGen:
        return concat(other, self)

    def __or__(self, other: Operand) -> StreamGen:
        """The union, batch by batch, as long as the longer of the two."""
        return union(self, other)

    def __ror__(self, other: Operand) -> StreamGen:
        return union(other, self)


Operand = Union[StreamGen, BatchGen]


def now(batch: Operand) -> StreamGen:
    if isinstance(batch, StreamGen):
        return batch
    return StreamGen(batches.require_batch(batch).map(lambda records: [records]).draw)


def next_(stream: Operand) -> StreamGen:
    """An empty batch, then `stream`."""
    return concat(batches.empty(), stream)


def always(stream: Operand, t: int) -> StreamGen:
    require_count("A generator's timeout", t, 1)
    each = now(stream)
    return StreamGen(lambda choices: _overlaid(_each(choices, each, t, t)))


def eventually(stream: Operand, t: int) -> StreamGen:
    """Fewer than `t` empty batches, then `stream`."""
    return until(batches.empty(), stream, t)


def until(meanwhile: Operand, goal: Operand, t: int) -> StreamGen:
    require_count("A generator's timeout", t, 1)
    each, last = now(meanwhile), now(goal)

    def draw(choices: Choices) -> Stream:
        before = _each(choices, each, 0, t - 1)
        return _overlaid([*before, (len(before), _part(choices, last, len(before)))])

    return StreamGen(draw)


def release(releaser: Operand, kept: Operand, t: int) -> StreamGen:
    """`kept` up to an instant that has both, or else for the whole timeout."""
    return one_of(until(kept, union(releaser, kept), t), always(kept, t))


def concat(*streams: Operand) -> StreamGen:
    parts = [now(one) for one in streams]

    def draw(choices: Choices) -> Stream:
        whole: Stream = []
        for part in parts:
            whole += _part(choices, part, len(whole))
        return whole

    return StreamGen(draw)


def union(*streams: Operand) -> StreamGen:
    parts = [now(one) for one in streams]
    return StreamGen(lambda choices: _overlaid((0, _part(choices, one, 0)) for one in parts))


def repeat(stream: Operand, times: int) -> StreamGen:
    """`times` streams, one after the other."""
    require_count("times", times, 0)
    each = now(stream)

    def draw(choices: Choices) -> Stream:
        whole: Stream = []
        choices.list_of(
            times, times, True, lambda _: whole.extend(_part(choices, each, len(whole)))
        )
        return whole

    return StreamGen(draw)


def one_of(first: Operand, *others: Operand) -> StreamGen:
    """Shrinks toward the first."""
    return from_(weighted([(1, now(one)) for one in (first, *others)]))


def from_(lists: Source[Any]) -> StreamGen:
    """From any generator or strategy of lists of lists."""
    return StreamGen(generator_of(lists).map(lambda stream: [*map(list, stream)]).draw)


def _part(choices: Choices, stream: StreamGen, delay: int) -> Stream:
    return choices.group(lambda _: choices.later(delay, stream.draw))


def _each(choices: Choices, stream: StreamGen, fewest: int, most: int) -> list[tuple[int, Stream]]:
    return choices.list_of(fewest, most, True, lambda at: (at, choices.later(at, stream.draw)))


def _overlaid(streams: Iterable[tuple[int, Stream]]) -> Stream:
    """The union of streams, each with the instant at which it starts."""
    whole: Stream = []
    for start, stream in streams:
        whole += [[] for _ in range(start + len(stream) - len(whole))]
        for at, batch in enumerate(stream, start):
            whole[at] += batch
    return whole
