"""Carries what pytest means for the user to the user's terminal, and a debugger's input back.

Everything goes to the log too. The other end is ``harness/driver/console.ts``.
"""

from __future__ import annotations

import contextlib
import io
import json
import os
import sys
import time
from collections.abc import Generator, Iterator
from typing import Any

import pytest

from sparkdtc.runner import channel

_sleep = time.sleep
_read = os.read
_POLL_SECONDS = 0.02


class Console:
    def __init__(self, scratch: str, show_all: bool) -> None:
        self._answers = os.open(os.path.join(scratch, "console.jsonl"), os.O_RDWR | os.O_CREAT)
        self._prompt = os.open(os.path.join(scratch, "console.prompt"), os.O_RDWR | os.O_CREAT)
        self._depth = int(show_all)
        self._unfinished = ""

    def install(self) -> None:
        """pytest's capture goes on top of these, so they get only what it lets through."""
        sys.stdout, sys.stderr = _Tee(sys.stdout, self), _Tee(sys.stderr, self)
        sys.stdin = _Keyboard(self)  # type: ignore[assignment,unused-ignore]

    def show(self, text: str) -> None:
        if self._depth > 0:
            lines, newline, self._unfinished = (self._unfinished + text).rpartition("\n")
            if newline:
                channel.emit("output", text=lines)

    def finish_line(self) -> None:
        if self._unfinished:
            self.show("\n")

    def ask(self) -> str:
        """One line from the user, or nothing at the end of the input."""
        prompt, self._unfinished = self._unfinished, ""
        os.lseek(self._answers, 0, os.SEEK_END)
        os.ftruncate(self._prompt, 0)
        os.pwrite(self._prompt, prompt.encode(errors="replace"), 0)
        channel.emit("debugger", active=True)
        answer = b""
        while not answer.endswith(b"\n"):
            _sleep(_POLL_SECONDS)
            answer += _read(self._answers, 65536)
        channel.emit("debugger", active=False)
        line = json.loads(answer)
        return "" if line is None else f"{line}\n"

    @contextlib.contextmanager
    def _showing(self) -> Iterator[None]:
        self._depth += 1
        try:
            yield
        finally:
            self.finish_line()
            self._depth -= 1

    @pytest.hookimpl(hookwrapper=True, trylast=True)
    def _shown(self) -> Generator[None, Any, None]:
        with self._showing():
            yield

    pytest_make_collect_report = _shown
    pytest_runtest_setup = _shown
    pytest_runtest_call = _shown
    pytest_runtest_teardown = _shown
    pytest_exception_interact = _shown
    # As the innermost wrapper it gets plugins' reports, without pytest's own list of failures.
    pytest_terminal_summary = _shown

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_logreport(self) -> Generator[None, Any, None]:
        """A subtest is logged in the middle of its test, with pytest's own progress."""
        depth, self._depth = self._depth, 0
        yield
        self._depth = depth


class _Tee:
    def __init__(self, stream: Any, console: Console) -> None:
        self._stream = stream
        self._console = console

    def write(self, text: str) -> int:
        written: int = self._stream.write(text)
        self._console.show(text)
        return written

    def writelines(self, lines: list[str]) -> None:
        for line in lines:
            self.write(line)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


class _Keyboard(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, console: Console) -> None:
        self._console = console

    def readable(self) -> bool:
        return True

    def readline(self, size: int = -1) -> str:  # type: ignore[override,unused-ignore]
        return self._console.ask()

    def read(self, size: int | None = -1) -> str:
        return "".join(iter(self.readline, ""))
