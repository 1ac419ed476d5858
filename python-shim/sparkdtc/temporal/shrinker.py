"""Simplifies the generator's choices and replays them, so that each stream tried obeys it.

A try runs Spark, so whole ranges go before their halves, and structure before values. A stream that
differs only after the batch that failed needs no try, nor does one that was tried before.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from sparkdtc.temporal.choices import Choice, Choices, Group, is_simplest, numbers_in
from sparkdtc.temporal.streams import Stream, StreamGen
from sparkdtc.temporal.trial import Fault

_MOST_HALVINGS = 12
_NO_INSTANTS = Group((), 0, is_time=True)
_Path = tuple[int, ...]


@dataclass(frozen=True)
class Counterexample:
    """A stream that broke a property, with the choices that made it."""

    choices: Group
    stream: Stream
    fault: Fault

    @property
    def cause(self) -> Stream:
        return self.stream[: self.fault.batch]

    @functools.cached_property
    def size(self) -> tuple[int, ...]:
        """Zeros are free at first, or a null, which takes few choices, would beat a plain value."""
        numbers = list(numbers_in(self.choices))
        records, odd = sum(map(len, self.cause)), len(numbers) - numbers.count(0)
        return len(self.cause), records, odd, len(numbers), *numbers


class Shrinker:
    def __init__(
        self,
        generator: StreamGen,
        run: Callable[[Stream], Fault | None],
        budget: int,
        first: Counterexample,
    ) -> None:
        self._generator, self._run, self._budget = generator, run, budget
        self._known: dict[str, Fault | None] = {}
        self._memo: dict[object, tuple[Any, Choice]] = {}
        self.best = first
        self.tries = 0
        self.is_cut_short = False
        """Whether a stream was left untried."""

    def shrink(self) -> None:
        before = None
        while not self.is_cut_short and before is not self.best:
            before = self.best
            self._simplify(())
            for instant in reversed(range(self.best.fault.batch)):
                self._attempt(_without(instant, self.best.choices))
            for path, choice in list(_leaves(self.best.choices, ())):
                if choice == _NO_INSTANTS:
                    # What comes before an until's goal may fail sooner by itself.
                    self._put(path, Group((Group(),)))
                else:
                    self._lower(path)

    def _simplify(self, path: _Path) -> None:
        if is_simplest(self._at(path)) or self._put(path, Group()):
            return
        if self._group_at(path).fewest is not None:
            self._remove(path, 0, len(self._group_at(path).parts))
        self._flatten(path, 0, len(self._group_at(path).parts))

    def _remove(self, path: _Path, start: int, end: int) -> None:
        """A list of instants that gets too short is filled up at its end, so the rest is sooner."""
        group = self._group_at(path)
        spare = len(group.parts) - (0 if group.is_time else group.fewest or 0)
        rest = replace(group, parts=group.parts[:start] + group.parts[end:])
        if spare > 0 and (end - start > spare or not self._put(path, rest)):
            self._in_halves(self._remove, path, start, end)

    def _flatten(self, path: _Path, start: int, end: int) -> None:
        if end - start == 1:
            return self._simplify((*path, start))
        group = self._group_at(path)
        some = group.parts[start:end]
        plain = (*group.parts[:start], *(Group() for _ in some), *group.parts[end:])
        if not all(map(is_simplest, some)) and not self._put(path, replace(group, parts=plain)):
            self._in_halves(self._flatten, path, start, end)
        return None

    def _in_halves(
        self, visit: Callable[[_Path, int, int], None], path: _Path, start: int, end: int
    ) -> None:
        """The later half first, so that a removal leaves the other's places as they are."""
        if end - start > 1 and not self.is_cut_short:
            visit(path, (start + end) // 2, end)
            visit(path, start, (start + end) // 2)

    def _lower(self, path: _Path) -> None:
        """Climbs by squares to a number that fails too, and then halves the gap below it."""
        low, high = 0, self._at(path)
        if isinstance(high, Group):
            return
        for number in (1, 2, 4, 16, 256, 2**16, 2**32):
            if number < high:
                low, high = (low, number) if self._put(path, number) else (number, high)
        for _ in range(_MOST_HALVINGS):
            if high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if self._put(path, middle) else (middle, high)

    def _at(self, path: _Path) -> Choice:
        choice: Choice = self.best.choices
        for index in path:
            is_there = isinstance(choice, Group) and index < len(choice.parts)
            choice = choice.parts[index] if is_there and isinstance(choice, Group) else Group()
        return choice

    def _group_at(self, path: _Path) -> Group:
        choice = self._at(path)
        return choice if isinstance(choice, Group) else Group()

    def _put(self, path: _Path, new: Choice) -> bool:
        for depth in reversed(range(len(path))):
            group, index = self._group_at(path[:depth]), path[depth]
            new = replace(group, parts=(*group.parts[:index], new, *group.parts[index + 1 :]))
        return isinstance(new, Group) and self._attempt(new)

    def _attempt(self, plan: Group) -> bool:
        if self.is_cut_short:
            return False
        choices = Choices(plan, memo=self._memo)
        try:
            stream = self._generator.draw(choices)
        except Exception:
            return False
        fault = self._fault_of(stream)
        if fault is None or fault.kind != self.best.fault.kind:
            return False
        found = Counterexample(choices.recorded(), stream, fault)
        if found.size >= self.best.size:
            return False
        self.best = found
        return True

    def _fault_of(self, stream: Stream) -> Fault | None:
        """A later failure would not be simpler, so the rest of the stream is not run."""
        start = stream[: self.best.fault.batch]
        key = repr(start)
        if key == repr(self.best.cause):
            return self.best.fault
        if key not in self._known:
            if self.tries == self._budget:
                self.is_cut_short = True
                return None
            self.tries += 1
            self._known[key] = self._run(start)
        return self._known[key]


def _without(instant: int, group: Group) -> Group:
    """Takes one instant out of all streams at once, which keeps a union's or join's in step."""
    if group.is_time:
        return replace(group, parts=group.parts[:instant] + group.parts[instant + 1 :])
    parts = (_without(instant, one) if isinstance(one, Group) else one for one in group.parts)
    return replace(group, parts=tuple(parts))


def _leaves(choice: Choice, path: _Path) -> Iterator[tuple[_Path, Choice]]:
    if isinstance(choice, Group) and choice.parts:
        for index, part in enumerate(choice.parts):
            yield from _leaves(part, (*path, index))
    else:
        yield path, choice
