"""Pairs as many values as can be paired, where each stands for a number of copies.

Matching within a tolerance is not transitive, so neither sorting nor taking the first fit is
enough: this is a maximum flow. A greedy pass, in the order of one loosened number, does nearly all
of it. Each value that is left then searches for a chain of pairs that can shift to make room. What
a failed search has seen can never lead to room, so later searches skip it.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Iterator

from sparkdtc.equality.errors import TooCostly
from sparkdtc.equality.values import Value

Counted = list[tuple[Value, int]]
# A loosened number or timestamp, and the most that its two tolerances may be.
Coordinate = tuple[float, float, float]

MOST_AXES = 8
MOST_VALUES = 500_000
_BASE_ALLOWANCE = 2_000_000


def pair_up(
    actual: Counted,
    expected: Counted,
    matches: Callable[[Value, Value], bool],
    coordinates: Callable[[Value], list[Coordinate]],
) -> tuple[Counted, Counted]:
    """The values of each side that are left without a partner."""
    if not actual or not expected:
        return actual, expected
    if len(actual) + len(expected) > MOST_VALUES:
        raise TooCostly
    choices = []
    if len(actual) + len(expected) > 2:
        ours, theirs = ([coordinates(value) for value, _ in side] for side in (actual, expected))
        for our_axis, their_axis in zip(zip(*ours), zip(*theirs)):
            left = sorted(zip(our_axis, actual), key=lambda one: one[0][0])
            right = sorted(zip(their_axis, expected), key=lambda one: one[0][0])
            places = [coordinate[0] for coordinate, _ in right]
            windows = [_window(coordinate, places) for coordinate, _ in left]
            choices.append(([one for _, one in left], [one for _, one in right], windows))
    whole = (actual, expected, [range(len(expected))] * len(actual))
    narrowest = min(choices, key=lambda choice: sum(map(len, choice[2])), default=whole)
    return _Pairing(*narrowest, matches).run()


def _window(of: Coordinate, places: list[float]) -> range:
    """The places that may be within tolerance, with room for rounding."""
    at, absolute, relative = of
    reach = math.inf
    if relative <= 0.5:
        reach = (absolute + relative * abs(at)) / (1 - relative) * 1.000001 + abs(at) * 1e-15
    return range(bisect_left(places, at - reach), bisect_right(places, at + reach))


class _Pairing:
    def __init__(
        self,
        actual: Counted,
        expected: Counted,
        windows: list[range],
        matches: Callable[[Value, Value], bool],
    ) -> None:
        self._actual, self._expected = actual, expected
        self._windows, self._matches = windows, matches
        self._unexpected = [count for _, count in actual]
        self._missing = [count for _, count in expected]
        self._partners: list[dict[int, int]] = [{} for _ in expected]
        self._seen = bytearray(len(expected))
        self._allowance = _BASE_ALLOWANCE + 50 * (len(actual) + len(expected))

    def run(self) -> tuple[Counted, Counted]:
        full = bytearray(len(self._expected))
        for a in range(len(self._actual)):
            for e in self._candidates(a, full):
                self._shift([(a, e)])
                full[e] = not self._missing[e]
                if not self._unexpected[a]:
                    break
        if not all(full):
            for a in range(len(self._actual)):
                while self._unexpected[a] and self._search(a):
                    pass
        return (
            [(value, n) for (value, _), n in zip(self._actual, self._unexpected) if n],
            [(value, n) for (value, _), n in zip(self._expected, self._missing) if n],
        )

    def _candidates(self, a: int, skipped: bytearray) -> Iterator[int]:
        window = self._windows[a]
        e = window.start - 1
        while (e := skipped.find(0, e + 1, window.stop)) >= 0:
            self._allowance -= 1
            if self._allowance < 0:
                raise TooCostly
            if self._matches(self._actual[a][0], self._expected[e][0]):
                yield e

    def _search(self, start: int) -> bool:
        reached_by: dict[int, tuple[int, int] | None] = {start: None}
        queue, visited = deque([start]), []
        while queue:
            a = queue.popleft()
            for e in self._candidates(a, self._seen):
                self._seen[e] = True
                visited.append(e)
                if self._missing[e]:
                    chain = [(a, e)]
                    while link := reached_by[chain[-1][0]]:
                        chain.append(link)
                    self._shift(chain[::-1])
                    for place in visited:
                        self._seen[place] = False
                    return True
                others = [other for other in self._partners[e] if other not in reached_by]
                reached_by.update(dict.fromkeys(others, (a, e)))
                queue.extend(others)
        return False

    def _shift(self, chain: list[tuple[int, int]]) -> None:
        """Makes the chain's pairs. Each actual value but the first leaves the one before it."""
        undone = [(a, e) for (a, _), (_, e) in zip(chain[1:], chain)]
        first, last, partners = chain[0][0], chain[-1][1], self._partners
        amount = min(
            self._unexpected[first], self._missing[last], *(partners[e][a] for a, e in undone)
        )
        for a, e in chain:
            partners[e][a] = partners[e].get(a, 0) + amount
        for a, e in undone:
            partners[e][a] -= amount
            if not partners[e][a]:
                del partners[e][a]
        self._unexpected[first] -= amount
        self._missing[last] -= amount
