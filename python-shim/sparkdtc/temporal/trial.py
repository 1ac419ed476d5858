"""Runs one stream through a subject, under the eyes of a formula."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from typing import Any, Protocol

from sparkdtc.runner import failures
from sparkdtc.temporal.cells import Coverage
from sparkdtc.temporal.formulas import Formula, Junction
from sparkdtc.temporal.monitor import Monitor
from sparkdtc.temporal.streams import Stream
from sparkdtc.temporal.table import Line, Side

_MOST_LINES = 16
_QUERY_DUMP = re.compile(r"\s*(SQLSTATE: \w+\s*)*=== Streaming Query ===")
_PLATFORM = re.compile(r"/(sparkdtc|pyspark|py4j|site-packages|python3[\d.]*)/|^<")


class Subject(Protocol):
    """The code under test, started afresh for one stream."""

    def describe(self, records: list[Any]) -> Side: ...

    def restarts(self) -> bool:
        """Called before each batch. Gives whether it restarted from its checkpoint."""

    def step(self, records: list[Any]) -> tuple[object, Side]:
        """The letter, and all output that the records caused."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class Fault:
    """Why a stream failed, after the batches of `lines`. Shrinking keeps to one `kind`."""

    lines: list[Line]
    broken: str
    explanation: str
    kind: str = ""
    thrown: BaseException | None = None

    @property
    def batch(self) -> int:
        return len(self.lines)


class Trial:
    def __init__(self, formula: Formula, coverage: Coverage) -> None:
        self.monitor = Monitor(formula, coverage)
        self.lines: list[Line] = []

    def run(self, subject: Subject, stream: Stream) -> Fault | None:
        """A formula that holds early does not end the stream, since the subject may yet raise."""
        try:
            return next(filter(None, (self._step(subject, batch) for batch in stream)), None)
        finally:
            subject.close()

    def _step(self, subject: Subject, records: list[Any]) -> Fault | None:
        line = Line(subject.describe(records))
        self.lines.append(line)
        try:
            line.follows_restart = subject.restarts()
            letter, line.output = subject.step(records)
            self.monitor.step(letter)
        except BaseException as thrown:
            # What `pytest.fail` raises is no Exception.
            if not isinstance(thrown, Exception) and type(thrown).__name__ != "Failed":
                raise
            return self._error(thrown)
        return self._refutation() if self.monitor.verdict is False else None

    def _error(self, thrown: BaseException) -> Fault:
        running = self.monitor.running
        culprit = "The subject" if running is None else repr(running)
        found = failures.describe(thrown)
        root = "\n".join(_QUERY_DUMP.split(found.message)[0].splitlines()[:_MOST_LINES])
        own = [os.path.basename(frame) for frame in found.frames if not _PLATFORM.search(frame)]
        place = f"\n  at {own[0]}" if own else ""
        explanation = f"{culprit} raised at batch {len(self.lines)}: {root}{place}"
        return Fault(self.lines, "raised", explanation, root.partition(":")[0] or "error", thrown)

    def _refutation(self) -> Fault:
        *above, last = self.monitor.trail()
        reason = "\n    ".join(last.reason.splitlines()[:_MOST_LINES])
        around = [c for c in above if c is above[0] or not isinstance(c.formula, Junction)]
        lines = [
            f"{last.formula} is {str(last.verdict).lower()} at batch {last.position + 1}"
            + (reason and f": {reason}"),
            *(
                f"  so {one.formula} is {str(one.verdict).lower()} from batch {one.position + 1}"
                for one in around[::-1][: _MOST_LINES // 2]
            ),
        ]
        broken = f"not({last.formula})" if last.verdict else repr(last.formula)
        return Fault(self.lines, broken, "\n".join(lines))
