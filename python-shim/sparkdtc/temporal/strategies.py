"""Draws from a Hypothesis strategy, with its choices recorded among ours.

Hypothesis's own runner does not fit a stream: a test case holds about 900 floats, its shrinker
moves what matters to the end of a list of fixed length, and its seed gives other values after any
constant in the project is edited. So a provider passes each of its choices through `Choices`, as
a rank in Hypothesis's own order of simplicity.
"""

from __future__ import annotations

import contextlib
import functools
import inspect
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from sparkdtc.temporal.choices import Choices, Refused

try:
    from hypothesis.control import BuildContext
    from hypothesis.errors import StopTest, UnsatisfiedAssumption
    from hypothesis.internal.conjecture import choice as order
    from hypothesis.internal.conjecture.data import ConjectureData
    from hypothesis.strategies import composite, randoms
except ImportError as missing:
    raise ImportError(
        'This needs Hypothesis 6.141 or later. Run "pip install --upgrade hypothesis", or add it '
        "to the project's test dependencies."
    ) from missing

_CONTEXT: dict[str, Any] = (
    {"wrapped_test": lambda: None}
    if "wrapped_test" in inspect.signature(BuildContext).parameters
    else {}
)
_INSTANT = ContextVar("instant", default=0)
"""Carries the batch's number through a strategy to a generator of ours within it."""


def draw_from(strategy: Any, choices: Choices) -> Any:
    outer = _INSTANT.set(choices.instant)
    try:
        return _draw_from(strategy, choices)
    finally:
        _INSTANT.reset(outer)


def _draw_from(strategy: Any, choices: Choices) -> Any:
    if choices.draw is not None:
        return choices.draw(strategy)

    def attempt(_: Choices) -> Any:
        data: Any = ConjectureData(random=choices.random)
        data.provider._maybe_draw_constant = lambda *_, **__: None
        data.provider = _Recorder(data.provider, choices)
        try:
            with BuildContext(data, **_CONTEXT):
                return data.draw(strategy)
        except (StopTest, UnsatisfiedAssumption):
            raise Refused from None

    return choices.remembering(strategy, lambda _: choices.retrying(attempt))


def as_strategy(make: Callable[[Choices], Any]) -> Any:
    def drawn(draw: Any) -> Any:
        choices = Choices(draw(randoms(use_true_random=False)), draw)
        return choices.later(_INSTANT.get(), make)

    return composite(drawn)()


class _Recorder:
    """Stands before a provider, and records what strategies ask of it, not what it asks itself."""

    def __init__(self, provider: object, choices: Choices) -> None:
        self._provider, self._choices = provider, choices
        self._is_drawing = False

    def __getattr__(self, name: str) -> Any:
        own = getattr(self._provider, name)
        kind = name.removeprefix("draw_")
        return own if kind == name or self._is_drawing else functools.partial(self._draw, kind, own)

    def _draw(self, kind: Any, fresh: Callable[..., Any], /, **given: Any) -> Any:
        constraints: Any = given
        self._is_drawing = True
        value = fresh(**given) if self._choices.random else self._replayed(kind, constraints)
        self._is_drawing = False
        self._choices.record(order.choice_to_index(value, constraints))
        return value

    def _replayed(self, kind: Any, constraints: Any) -> Any:
        # The rank may have been another choice's, and mean nothing under these constraints.
        with contextlib.suppress(Exception):
            value = order.choice_from_index(self._choices.planned(), kind, constraints)
            if order.choice_permitted(value, constraints):
                return value
        return order.choice_from_index(0, kind, constraints)
