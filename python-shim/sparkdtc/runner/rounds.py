"""Tests that cannot share a Spark context with the others run in a later round.

A round is one pytest session in a fresh Python process, which takes the place of the last one and
keeps its JVM. So no session is ever stopped under a module or fixture that still holds it.
"""

from __future__ import annotations

import json
import os
from dataclasses import asdict, dataclass, field

_MAX_ROUNDS = 30


@dataclass
class Round:
    number: int = 1
    tests: list[str] = field(default_factory=list)
    """After the first round, the tests to run. They have been announced as selected."""
    files: list[str] = field(default_factory=list)
    """Files and folders that were put off as they were imported, whose tests are not known yet."""
    local_tests: list[str] = field(default_factory=list)
    """Tests that a mark keeps off the cluster. Their rounds come last."""
    is_local: bool = False
    may_put_off: bool = True
    exit_code: int = 0
    """The worst that pytest has ended with so far."""

    @staticmethod
    def read(scratch: str) -> Round:
        if not os.path.exists(_file_in(scratch)):
            return Round()
        with open(_file_in(scratch), encoding="utf-8") as file:
            return Round(**json.load(file))

    def write(self, scratch: str) -> None:
        with open(_file_in(scratch), "w", encoding="utf-8") as file:
            json.dump(asdict(self), file)


class Backlog:
    """What the running round leaves to later ones."""

    def __init__(self, current: Round) -> None:
        self.current = current
        self.tests: set[str] = set()
        self.files: set[str] = set()
        self.local_tests = set(current.local_tests)

    def __bool__(self) -> bool:
        return bool(self.tests or self.files or self.local_tests)

    def clear(self) -> None:
        for ids in (self.tests, self.files, self.local_tests):
            ids.clear()

    def next_round(self, exit_code: int) -> Round:
        now = self.current
        tests, files, local = sorted(self.tests), sorted(self.files), sorted(self.local_tests)
        if not tests and not files:
            return Round(now.number + 1, local, is_local=True, exit_code=exit_code)
        is_stuck = (tests, files) == (now.tests, now.files) or now.number >= _MAX_ROUNDS
        return Round(now.number + 1, tests, files, local, now.is_local, not is_stuck, exit_code)


def _file_in(scratch: str) -> str:
    return os.path.join(scratch, "round.json")
