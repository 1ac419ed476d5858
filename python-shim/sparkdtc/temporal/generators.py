"""Random values that shrink without leaving their generator."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from random import Random
from typing import TYPE_CHECKING, Any, Generic, TypeVar, Union

from sparkdtc.temporal.choices import Choices, Refused

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

T = TypeVar("T", covariant=True)
U = TypeVar("U")
G = TypeVar("G", bound="Generator[Any]")

_START_SECONDS = 1704067200
"""2024-01-01T00:00:00Z, where the logical clock starts too."""
_MILLISECOND, _SECOND = timedelta(milliseconds=1), timedelta(seconds=1)


class Generator(Generic[T]):
    """Wherever one is wanted, a Hypothesis strategy will do."""

    def __init__(self, draw: Callable[[Choices], T]) -> None:
        self.draw = draw

    def map(self, function: Callable[[T], U]) -> Generator[U]:
        return Generator(lambda choices: function(self.draw(choices)))

    def flatmap(self, function: Callable[[T], Source[U]]) -> Generator[U]:
        return Generator(
            lambda choices: choices.group(generator_of(function(choices.group(self.draw))).draw)
        )

    def filter(self: G, accepts: Callable[[Any], object]) -> G:
        def attempt(choices: Choices) -> Any:
            value = self.draw(choices)
            if not accepts(value):
                raise Refused
            return value

        return type(self)(lambda choices: choices.retrying(attempt))

    def sample(self, seed: int) -> T:
        """The same seed gives the same value."""
        return self.draw(Choices(Random(seed)))

    def strategy(self) -> SearchStrategy[T]:
        """For Hypothesis's `@given`."""
        from sparkdtc.temporal.strategies import as_strategy

        strategy: SearchStrategy[T] = as_strategy(self.draw)
        return strategy


Source = Union[Generator[U], "SearchStrategy[U]"]


def generator_of(source: Source[U]) -> Generator[U]:
    if isinstance(source, Generator):
        return source
    if not hasattr(source, "do_draw"):
        raise TypeError(
            f"{source!r} makes no values. Give a generator or a Hypothesis strategy, such as "
            "st.just(value)."
        )
    from sparkdtc.temporal.strategies import draw_from

    return Generator(lambda choices: draw_from(source, choices))


def tuples(*fields: Source[Any]) -> Generator[tuple[Any, ...]]:
    """Like `st.tuples`, but a field may be one of our generators too."""
    all_fields = [generator_of(field) for field in fields]
    return Generator(lambda choices: tuple(choices.group(field.draw) for field in all_fields))


def event_times(
    step: timedelta, late: timedelta = timedelta(0), late_share: float = 0.25
) -> Generator[datetime]:
    """Times in any order within the `step` that belongs to their batch, counted from the start of
    2024 in UTC. With `late`, a share of them is up to that much before the step's start.

    They are in local time, as `collect` gives them.
    """
    if not isinstance(step, timedelta) or step < _MILLISECOND:
        raise ValueError(f"step is {step!r}. Give a timedelta of a millisecond or more.")
    if not isinstance(late, timedelta) or late < timedelta(0):
        raise ValueError(f"late is {late!r}. Give a timedelta of zero or more.")
    if not 0 <= late_share <= 1:
        raise ValueError(f"late_share is {late_share!r}. Give 0 to 1.")
    # Whole seconds often fall on the edge of a window or of the watermark.
    unit = _MILLISECOND if step <= _SECOND or step % _SECOND or late % _SECOND else _SECOND
    share = late_share if late >= unit else 0
    behind = up_to(late // unit - 1).map(lambda count: -1 - count)
    offsets = weighted([(1 - share, up_to(step // unit - 1)), (share, behind)])

    def draw(choices: Choices) -> datetime:
        since = choices.instant * step + offsets.draw(choices) * unit
        return datetime.fromtimestamp(_START_SECONDS + since.total_seconds())

    return Generator(draw)


def up_to(most: int) -> Generator[int]:
    return Generator(lambda choices: choices.up_to(most))


def weighted(options: Sequence[tuple[float, Generator[U]]]) -> Generator[U]:
    """Shrinks toward the first."""
    weights = [weight for weight, _ in options if weight > 0]
    possible = [one for weight, one in options if weight > 0]
    return Generator(lambda choices: choices.group(possible[choices.weighted(weights)].draw))
