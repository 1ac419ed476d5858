"""Settles all the open cells of one `left until right`; the other timed operators are cases of it.

A cell is true once an unbroken run of `held` leads from it to a `reached` within the timeout. It is
false once a run of `missed` leads to a `blocked`, or fills the timeout. News of one position can
only lengthen the runs through it, so a few searches find the range of cells that it settles.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from sparkdtc.temporal.cells import Cell
from sparkdtc.temporal.formulas import Formula, Timed

if TYPE_CHECKING:
    from sparkdtc.temporal.monitor import Monitor


class Window:
    def __init__(self, monitor: Monitor, operator: Timed, is_bound: bool) -> None:
        self._monitor, self._operator, self._is_bound = monitor, operator, is_bound
        self._origin = monitor.position
        self._timeout = operator.timeout
        # A byte for each position, and always one more, which ends every run.
        self._flags = [bytearray(1) for _ in range(6)]
        self._open, self._held, self._reached = self._flags[:3]
        self._missed, self._lapsed, self._blocked = self._flags[3:]
        self._starts: dict[int, Cell] = {}
        self._lefts: dict[int, Cell] = {}
        self._rights: dict[int, Cell] = {}
        self._visited = -1
        self._kept = 0

    def start(self, cell: Cell) -> None:
        at = self._present()
        self._open[at] = 1
        self._starts[at] = cell
        if self._visited == at:
            self._monitor.push(partial(self._settle, at))
        self.advance()

    def advance(self) -> None:
        """Asks for the operands at the present letter, if an open cell's timeout covers it."""
        at, left = self._present(), self._operator.left
        if self._visited == at or self._open.rfind(1, self._earliest(at)) < 0:
            return
        self._visited = at
        if left is None:
            self._held[at] = 1
        elif self._timeout > 1:
            self._monitor.push(partial(self._ask_left, at, left))
        listener = partial(self._hear, at, self._reached, self._missed)
        self._rights[at] = self._monitor.ask(self._operator.right, self._is_bound, listener)

    def close(self, cell: Cell) -> bool:
        """Lets go of the operands that only `cell` needed. Gives whether any cell is still open."""
        self._open[cell.position - self._origin] = 0
        self._starts.pop(cell.position - self._origin, None)
        first = self._open.find(1, self._kept)
        for at in range(self._kept, self._visited + 1 if first < 0 else first):
            for operands in (self._lefts, self._rights):
                if at in operands:
                    self._monitor.release(operands.pop(at))
        self._kept = first
        return first >= 0

    def _present(self) -> int:
        at = self._monitor.position - self._origin
        if len(self._open) < at + 2:
            more = bytes(at + 2)
            for flags in self._flags:
                flags.extend(more)
        return at

    def _earliest(self, at: int) -> int:
        """The first position whose timeout covers `at`."""
        return max(0, at - self._timeout + 1)

    def _ask_left(self, at: int, left: Formula) -> None:
        if not self._reached[at]:
            listener = partial(self._hear, at, self._held, self._lapsed)
            self._lefts[at] = self._monitor.ask(left, self._is_bound, listener)

    def _hear(self, at: int, yes: bytearray, no: bytearray, operand: Cell) -> None:
        (yes if operand.verdict != self._operator.is_dual else no)[at] = 1
        self._blocked[at] = self._missed[at] & self._lapsed[at]
        self._settle(at)

    def _settle(self, at: int) -> None:
        for run, end, holds, causes in (
            (self._held, self._reached, True, self._rights),
            (self._missed, self._blocked, False, self._lefts),
        ):
            found = end.find(1, at, run.find(0, at) + 1)
            if found >= 0:
                first = max(self._run_start(run, at), self._earliest(found))
                for cell in self._take(first, at):
                    self._monitor.decide(cell, holds != self._operator.is_dual, causes.get(found))
        last_timed_out = min(at, self._missed.find(0, at) - self._timeout)
        if last_timed_out >= 0:
            for cell in self._take(self._run_start(self._missed, at), last_timed_out):
                cause = self._rights.get(cell.position - self._origin + self._timeout - 1)
                self._monitor.decide(cell, self._operator.is_dual, cause)

    def _run_start(self, run: bytearray, at: int) -> int:
        earliest = self._earliest(at)
        return max(earliest, run.rfind(0, earliest, at) + 1)

    def _take(self, first: int, last: int) -> list[Cell]:
        cells = []
        while (first := self._open.find(1, first, last + 1)) >= 0:
            self._open[first] = 0
            cells.append(self._starts[first])
        return cells
