"""What counts as the answer of a predicate or of a condition."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator


def truth_test(whose: str) -> Callable[[object], bool]:
    """Like `bool`, but it refuses what Python takes for true whatever it holds.

    It is a closure, so that it travels to executors that cannot import this package.
    """

    def truth(result: object) -> bool:
        kind = type(result)
        is_lazy = isinstance(result, Iterator) or inspect.isawaitable(result) or callable(result)
        if is_lazy or hasattr(kind, "mapPartitions") or hasattr(kind, "printSchema"):
            raise TypeError(f"The {whose} gave a {kind.__name__}. Give True or False.")
        is_row = hasattr(result, "asDict")
        items = result if isinstance(result, (list, set, tuple)) and not is_row else ()
        if any(type(one).__name__ in ("bool", "bool_", "Finding") for one in items):
            raise TypeError(f"The {whose} gave a {kind.__name__} of answers. Use all() or any().")
        return bool(result)

    return truth
