"""What a generator chose. Any tree at all can be replayed, and gives a value that the generator
could have made: a choice that is missing or out of place counts as the simplest."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date, time, timedelta
from numbers import Number
from random import Random
from typing import Any, TypeVar, Union

T = TypeVar("T")

_RETRIES, _REPLAY_RETRIES = 1000, 20


@dataclass(frozen=True)
class Group:
    """With `fewest`, a list whose parts may be removed. With `is_time`, its parts are instants."""

    parts: tuple[Choice, ...] = ()
    fewest: int | None = None
    is_time: bool = False

    @functools.cached_property
    def is_simplest(self) -> bool:
        return self.fewest in (None, len(self.parts)) and all(map(is_simplest, self.parts))


Choice = Union[int, Group]
"""A lower number gives a simpler value."""


def is_simplest(choice: Choice) -> bool:
    return choice.is_simplest if isinstance(choice, Group) else choice == 0


def numbers_in(choice: Choice) -> Iterator[int]:
    if isinstance(choice, int):
        yield choice
        return
    if choice.fewest is not None:
        yield len(choice.parts) - choice.fewest
    for part in choice.parts:
        yield from numbers_in(part)


def _is_immutable(value: object) -> bool:
    if isinstance(value, (tuple, frozenset)):
        return all(map(_is_immutable, value))
    return value is None or isinstance(value, (Number, str, bytes, date, time, timedelta))


class Refused(Exception):
    """The choices give no value: a filter refused it."""


class Choices:
    """Makes choices at random, or replays a plan, and records them either way."""

    def __init__(
        self,
        source: Random | Group,
        draw: Callable[[Any], Any] | None = None,
        memo: dict[object, tuple[Any, Choice]] | None = None,
    ) -> None:
        self._memo = memo
        self.random = source if isinstance(source, Random) else None
        self.draw = draw
        """Within a test of Hypothesis's, how it draws from a strategy."""
        self.instant = 0
        """The batch that is being made, from 0."""
        self._plan = iter(source.parts if isinstance(source, Group) else ())
        self._made: list[Choice] = []
        self._unplanned = 0

    def recorded(self) -> Group:
        return Group(tuple(self._made))

    def planned(self) -> int:
        choice = next(self._plan, None)
        return choice if isinstance(choice, int) else self._unplanned

    def record(self, number: int) -> int:
        self._made.append(number)
        return number

    def up_to(self, most: int) -> int:
        random = self.random
        return self.record(random.randint(0, most) if random else min(self.planned(), most))

    def weighted(self, weights: Sequence[float]) -> int:
        if self.random is None:
            return self.up_to(len(weights) - 1)
        return self.record(self.random.choices(range(len(weights)), weights)[0])

    def group(self, body: Callable[[Choices], T]) -> T:
        with self._nested():
            return body(self)

    def list_of(self, fewest: int, most: int, is_time: bool, make: Callable[[int], T]) -> list[T]:
        with self._nested(fewest, is_time) as planned:
            random, made = self.random, []
            for at in range(
                random.randint(fewest, most) if random else min(max(planned, fewest), most)
            ):
                with self._nested():
                    made.append(make(at))
            return made

    def retrying(self, body: Callable[[Choices], T]) -> T:
        """Draws until `body` is not refused. Many a filter refuses the simplest value, so a replay
        goes on with the next simplest ones."""
        rest, unplanned = self._plan, self._unplanned
        try:
            for refused in range(1, _RETRIES if self.random else _REPLAY_RETRIES):
                with suppress(Refused):
                    return self.group(body)
                self._plan, self._unplanned = iter(()), refused
        finally:
            self._plan, self._unplanned = rest, unplanned
        raise ValueError(f"A filter refused {_RETRIES} values. Loosen it.")

    def remembering(self, source: object, body: Callable[[Choices], T]) -> T:
        """For a `body` that makes one group. Most of a replay is as it was in the one before."""
        if self._memo is None:
            return body(self)
        planned, rest = next(self._plan, 0), self._plan
        key = (source, planned, self._unplanned, self.instant)
        if key in self._memo:
            known: T = self._memo[key][0]
            self._made.append(self._memo[key][1])
            return known
        self._plan = iter([planned])
        value = body(self)
        self._plan = rest
        # A `map` may change what it is given, so two records must not share a mutable value.
        if _is_immutable(value):
            self._memo[key] = (value, self._made[-1])
        return value

    def later(self, instants: int, body: Callable[[Choices], T]) -> T:
        self.instant += instants
        try:
            return body(self)
        finally:
            self.instant -= instants

    @contextmanager
    def _nested(self, fewest: int | None = None, is_time: bool = False) -> Iterator[int]:
        planned = next(self._plan, 0)
        parts = planned.parts if isinstance(planned, Group) else ()
        outer_plan, outer_made = self._plan, self._made
        self._plan, self._made = iter(parts), []
        try:
            yield len(parts)
            outer_made.append(Group(tuple(self._made), fewest, is_time))
        finally:
            self._plan, self._made = outer_plan, outer_made
