"""What probed code calls; see `instrument`. Outside `during`, a probe changes nothing."""

from __future__ import annotations

import operator
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

_T = TypeVar("_T")
_MAX_HITS = 1_000_000
_MAX_HITS_AFTER_HANG = 10_000
_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "Eq": operator.eq,
    "NotEq": operator.ne,
    "Lt": operator.lt,
    "LtE": operator.le,
    "Gt": operator.gt,
    "GtE": operator.ge,
    "Is": operator.is_,
    "IsNot": operator.is_not,
    "In": lambda item, items: item in items,
    "NotIn": lambda item, items: item not in items,
}

known: set[str] = set()
"""The sites that the translator has put into routines. No other leaves a mark."""


class Hang(BaseException):
    """Ends a call that seems never to end."""


class _State(threading.local):
    marks: set[str] | None = None
    hits = 0
    held: Any = None
    caller: str | None = None


_state = _State()
_has_hung: set[str] = set()
"""A search may try hundreds of inputs that hang at one site, so later ones get less patience."""


def during(
    function: Callable[..., Any], *args: Any, site: str | None = None
) -> tuple[set[str], Any, BaseException | None]:
    """Gives the marks of a call, as ``site|outcome``, and its value or else its exception.

    `site` stands for the caller, and is blamed if no code of the project's threw.
    """
    marks: set[str] = set()
    _state.marks, _state.hits, _state.caller = marks, 0, site
    try:
        return marks, function(*args), None
    except (Exception, SystemExit, Hang) as error:
        _mark_origin(error)
        return marks, None, error
    finally:
        _state.marks = None


def renew() -> None:
    """Counts hits from zero again."""
    _state.hits = 0


def class_name(kind: type) -> str:
    """As a traceback spells it."""
    is_plain = kind.__module__ in ("builtins", "__main__") or kind is Hang
    return kind.__qualname__ if is_plain else f"{kind.__module__}.{kind.__qualname__}"


def hit(site: str, value: _T) -> _T:
    if _state.marks is not None:
        _mark(site, "true" if value else "false")
        _count(site)
    return value


def link(site: str, comparison: str, left: Any, right: Any) -> Any:
    """All but the last comparison of a chain. The next one takes `right` from `held`."""
    outcome = hit(site, _COMPARISONS[comparison](left, right))
    _state.held = right
    return outcome


def held(site: str) -> Any:
    return _state.held


def over(site: str, items: Iterable[_T]) -> Iterator[_T]:
    """Gives the start of a loop a line of its own, and counts its rounds."""
    iterator = iter(items)
    return iterator if _state.marks is None else _counted(site, iterator)


def caught(site: str) -> None:
    error = sys.exc_info()[1]
    if isinstance(error, Hang):
        raise error
    if error is not None and _state.marks is not None:
        _mark_origin(error)


def _counted(site: str, items: Iterator[_T]) -> Iterator[_T]:
    for item in items:
        _count(site)
        yield item


def _count(site: str) -> None:
    _state.hits += 1
    if _state.marks is not None and _state.hits > (
        _MAX_HITS_AFTER_HANG if site in _has_hung else _MAX_HITS
    ):
        _has_hung.add(site)
        raise Hang


def _mark(site: str | None, outcome: str) -> None:
    if _state.marks is not None and site in known:
        _state.marks.add(f"{site}|{outcome}")


def _mark_origin(error: BaseException) -> None:
    frames = traceback.walk_tb(error.__traceback__)
    sites = [f"{frame.f_globals.get('__name__')}:{line}" for frame, line in frames]
    innermost = next((one for one in reversed(sites) if one in known), _state.caller)
    _mark(innermost, f"throws {class_name(type(error))}")
