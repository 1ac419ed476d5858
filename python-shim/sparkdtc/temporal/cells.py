"""The open questions of an evaluation, and what its runs have exercised."""

from __future__ import annotations

from collections.abc import Callable

from sparkdtc.temporal.formulas import Formula


class Cell:
    """The question whether `formula` holds at `position`, which counts from 0."""

    def __init__(self, formula: Formula, position: int, is_bound: bool) -> None:
        self.formula, self.position, self.is_bound = formula, position, is_bound
        self.verdict: bool | None = None
        self.cause: Cell | None = None
        """The cell whose verdict settled this one."""
        self.reason = ""
        self.listeners: list[Callable[[Cell], None]] = []
        self.parts: list[Cell] = []
        self.users = 0
        """How many still wait for it. At 0 it is dropped, and its predicates run no more."""

    def is_open(self) -> bool:
        return self.verdict is None and self.users > 0


class Coverage:
    def __init__(self) -> None:
        self._conditions: dict[object, str | None] = {}
        self.has_looked = False

    def expect(self, cell: Cell, site: str, warning: Callable[[], str]) -> object:
        """A `bind` makes new formulas all the time, so those count by their place in the source."""
        key = site if cell.is_bound else cell.formula
        if key not in self._conditions:
            self._conditions[key] = warning()
        return key

    def meet(self, key: object) -> None:
        self._conditions[key] = None

    def unmet(self) -> list[str]:
        return list(dict.fromkeys(filter(None, self._conditions.values())))
