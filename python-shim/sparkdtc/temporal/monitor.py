"""Evaluates a formula one letter at a time.

A sub-formula gets a cell at a position only when something asks for it there, and all that ask
share it. A verdict travels up to those that wait. All open cells of one timed operator share a
window, so a letter costs the same whatever the timeouts. Work goes on a stack of our own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from sparkdtc.temporal import formulas
from sparkdtc.temporal.cells import Cell, Coverage
from sparkdtc.temporal.formulas import Finding, Formula
from sparkdtc.temporal.truth import truth_test
from sparkdtc.temporal.window import Window

_truth = truth_test("predicate")


def evaluate(formula: Formula, letters: Iterable[Any]) -> bool | None:
    """The verdict, or None if the letters end too soon. It reads no more of them than it needs."""
    monitor = Monitor(formula, Coverage())
    for letter in letters:
        monitor.step(letter)
        if monitor.verdict is not None:
            break
    return monitor.verdict


class Monitor:
    def __init__(self, formula: Formula, coverage: Coverage) -> None:
        self._root = Cell(formulas.require_formula(formula), 0, False)
        self._root.users = 1
        self._coverage = coverage
        self._cells: dict[Formula, Cell] = {}
        self._windows: dict[Formula, Window] = {}
        self._work: list[Callable[[], None]] = []
        self._due: list[Callable[[], None]] = [partial(self._open, self._root)]
        self._finished: list[Cell] = []
        self._letter: Any = None
        self.push = self._work.append
        """Runs a task after all that is pushed later, with all that follows from that."""
        self.position = -1
        self.needed = formula.length
        """The safe length, as far as the binds met so far show it."""
        self.running: Formula | None = None
        """The predicate or bind that is running, which is to blame for an exception."""

    @property
    def verdict(self) -> bool | None:
        return self._root.verdict

    def trail(self) -> list[Cell]:
        """From the whole formula down to the predicate that settled it."""
        cells = [self._root]
        while cells[-1].cause is not None:
            cells.append(cells[-1].cause)
        return cells

    def step(self, letter: Any) -> None:
        root, work = self._root, self._work
        if root.verdict is not None:
            return
        self.position += 1
        self._letter = letter
        self._cells = {}
        self._drop_unused()
        work.extend(reversed([*self._due, *(one.advance for one in self._windows.values())]))
        self._due = []
        while work and root.verdict is None:
            work.pop()()

    def ask(self, formula: Formula, is_bound: bool, listener: Callable[[Cell], None]) -> Cell:
        cell = self._cells.get(formula)
        if cell is None:
            cell = self._cells[formula] = Cell(formula, self.position, is_bound)
            self.push(partial(self._open, cell))
        cell.users += 1
        if cell.verdict is None:
            cell.listeners.append(listener)
        else:
            self.push(partial(listener, cell))
        return cell

    def decide(self, cell: Cell, holds: bool, cause: Cell | None = None) -> None:
        if cell.is_open():
            cell.verdict, cell.cause = holds, cause
            for listener in reversed(cell.listeners):
                self.push(partial(listener, cell))
            self._finished.append(cell)

    def release(self, cell: Cell) -> None:
        cell.users -= 1
        if cell.users == 0 and cell.verdict is None:
            self._finished.append(cell)

    def _drop_unused(self) -> None:
        """Only between letters, because within one a cell may yet find another user."""
        while self._finished:
            cell = self._finished.pop()
            for part in cell.parts:
                self.release(part)
            cell.parts, cell.listeners = [], []
            window = self._windows.get(cell.formula)
            if window is not None and not window.close(cell):
                del self._windows[cell.formula]

    def _open(self, cell: Cell) -> None:
        formula = cell.formula
        if isinstance(formula, formulas.Now):
            found = self._look(formula, lambda: _finding(formula.predicate(self._letter)))
            cell.reason = found.reason
            self.decide(cell, bool(found))
        elif isinstance(formula, formulas.Timed):
            if formula not in self._windows:
                self._windows[formula] = Window(self, formula, cell.is_bound)
            self._windows[formula].start(cell)
        elif isinstance(formula, formulas.Junction):
            self._join(cell, formula)
        elif isinstance(formula, formulas.Bind):
            self._bind(cell, formula)
        elif isinstance(formula, formulas.Not):
            self._use(cell, formula.inner, lambda part: self.decide(cell, not part.verdict, part))
        elif isinstance(formula, formulas.Next):
            self._due.append(partial(self._use, cell, formula.inner, partial(self._follow, cell)))
        else:
            assert isinstance(formula, formulas.Constant)
            self.decide(cell, formula.value)

    def _follow(self, cell: Cell, part: Cell) -> None:
        self.decide(cell, bool(part.verdict), part)

    def _use(self, cell: Cell, part: Formula, listener: Callable[[Cell], None]) -> None:
        if cell.is_open():
            cell.parts.append(self.ask(part, cell.is_bound, listener))

    def _look(self, at: Formula, body: Callable[[], Any]) -> Any:
        self._coverage.has_looked = True
        self.running = at
        result = body()
        self.running = None
        return result

    def _bind(self, cell: Cell, bind: formulas.Bind) -> None:
        made = self._look(bind, lambda: [*map(formulas.require_formula, bind.make(self._letter))])
        if bind.site:
            key = self._coverage.expect(
                cell, bind.site, lambda: f"{bind} at {bind.site} never had a value"
            )
            if made:
                self._coverage.meet(key)
        whole = formulas.and_(*made) if made else formulas.constant(True)
        self.needed = max(self.needed, self.position + whole.length)
        cell.parts.append(self.ask(whole, True, partial(self._follow, cell)))

    def _join(self, cell: Cell, junction: formulas.Junction) -> None:
        """The right side is opened only if the left does not settle it at once."""
        decisive = junction.word != "and"
        heard: dict[str, Cell] = {}

        def hear(side: str, part: Cell, negated: bool = False) -> None:
            heard[side] = part
            if (part.verdict != negated) == decisive:
                self.decide(cell, decisive, part)
            elif len(heard) == 2:
                self.decide(cell, not decisive, heard["right"])

        self.push(partial(self._use, cell, junction.right, partial(hear, "right")))
        if junction.word != "implies":
            return self._use(cell, junction.left, partial(hear, "left"))
        site = junction.site
        key = self._coverage.expect(
            cell, site, lambda: f"The premise {junction.left} at {site} never held"
        )

        def hear_premise(part: Cell) -> None:
            if part.verdict:
                self._coverage.meet(key)
            hear("left", part, negated=True)

        # Never released, so that it is seen to hold even if the conclusion is quicker.
        self.ask(junction.left, cell.is_bound, hear_premise)
        return None


def _finding(result: object) -> Finding:
    if isinstance(result, Finding):
        return result
    # A predicate that only asserts gives None.
    return Finding(_truth(result), "the predicate gave None" if result is None else "")
