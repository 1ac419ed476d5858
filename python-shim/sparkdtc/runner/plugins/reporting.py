"""A pytest plugin that reports tests as events."""

from __future__ import annotations

import os
import time
import traceback
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, NoReturn

import pytest
from _pytest.reports import CollectReport, TestReport

from sparkdtc.runner import channel
from sparkdtc.runner.contexts import Contexts
from sparkdtc.runner.failures import Failure, describe
from sparkdtc.runner.jvm.gateway import Jvm
from sparkdtc.runner.plugins.selection import Selection
from sparkdtc.runner.rounds import Backlog

_exit = os._exit
_sleep = time.sleep
_OUT_OF_MEMORY_CODES = (52, -9)
_DEATH_SECONDS = 20


@dataclass
class _Verdict:
    status: str | None = None
    message: str | None = None
    trace: str | None = None
    failure: Failure | None = None
    seconds: float = 0.0
    was_rerun: bool = False

    @property
    def is_bad(self) -> bool:
        return self.status in ("failed", "error")


class Reporting:
    def __init__(
        self, selection: Selection, backlog: Backlog, contexts: Contexts, jvm: Jvm
    ) -> None:
        self._selection = selection
        self._backlog = backlog
        self._contexts = contexts
        self._jvm = jvm
        self._verdict = _Verdict()
        self._failure: Failure | None = None
        self._failures: dict[str | None, Failure] = {}
        """By phase: a plugin may make all of a test's reports before it logs any."""
        self._collected: dict[str, str] = {}
        self.was_cut_short = False

    @pytest.hookimpl(hookwrapper=True)
    def pytest_make_collect_report(self, collector: Any) -> Generator[None, Any, None]:
        self._collected[collector.nodeid] = self._selection.id_of(collector)
        outcome = yield
        error = outcome.excinfo and outcome.excinfo[1]
        if isinstance(error, SystemExit):
            # pytest would give up on all the other files.
            self._failure = describe(error)
            trace = "".join(traceback.format_exception(*outcome.excinfo))
            outcome.force_result(CollectReport(collector.nodeid, "failed", trace, []))

    def pytest_exception_interact(self, node: object, call: Any) -> None:
        if isinstance(node, pytest.Collector) and call.excinfo is not None:
            error = call.excinfo.value
            wrapped = isinstance(error, pytest.Collector.CollectError)
            self._failure = describe(error.__cause__ or error if wrapped else error)

    def pytest_collectreport(self, report: CollectReport) -> None:
        name = self._collected.get(report.nodeid, report.nodeid or ".")
        if not report.passed and name not in self._backlog.files:
            self._verdict = _Verdict()
            self._note(report, "error")
            self._end(name)

    # Not `logstart` and `logfinish`: plugins that rerun a test call those for every attempt.
    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, Any, None]:
        name = self._selection.id_of(item)
        self._verdict = _Verdict()
        channel.emit("test-start", id=name)
        self._enter("set-up")
        self._contexts.sync_code()
        outcome = yield
        if outcome.excinfo is not None:
            self._cut_short(name, outcome.excinfo[1])
        elif name not in self._backlog.tests:
            self._end(name)

    def _cut_short(self, name: str, error: BaseException) -> None:
        """By `pytest.exit`, by quitting the debugger, or by a plugin that broke."""
        self.was_cut_short = isinstance(error, pytest.exit.Exception)
        if not self._verdict.is_bad:
            self._verdict.status = "error"
            self._verdict.message = f"pytest ended during this test. {describe(error).message}"
        self._end(name)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_call(self) -> Generator[None, Any, None]:
        self._enter("body")
        self._contexts.sync_code()
        yield
        self._jvm.after_test()
        self._enter("set-up")

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_makereport(self, item: Any, call: Any) -> Generator[None, Any, None]:
        report = (yield).get_result()
        # A doctest's exception says nothing that its report does not say better.
        if call.excinfo and report.failed and not hasattr(item, "dtest"):
            instance = getattr(item, "instance", None)
            self._failures[report.when] = describe(call.excinfo.value, instance)

    def pytest_runtest_logreport(self, report: TestReport) -> None:
        self._failure = self._failures.pop(report.when, None)
        is_subtest = hasattr(report, "context")
        if not is_subtest:
            self._verdict.seconds += report.duration
        if str(report.outcome) == "rerun":
            self._verdict = _Verdict(seconds=self._verdict.seconds, was_rerun=True)
        elif report.failed:
            self._note(report, "failed" if report.when in ("call", "???") else "error")
        elif is_subtest:
            return
        elif report.skipped:
            self._note(report, "skipped")
        elif report.when == "call" and self._verdict.status is None:
            self._verdict.status = "passed"

    def _enter(self, phase: str) -> None:
        self._contexts.phase = phase
        channel.emit("phase", phase=phase)

    def _note(self, report: TestReport | CollectReport, bad_status: str) -> None:
        """The first failure decides: what goes wrong after it is usually its echo."""
        verdict, failure = self._verdict, self._failure
        self._failure = None
        if verdict.is_bad:
            return
        if report.skipped:
            verdict.status, verdict.message = "skipped", _skip_reason(report)
            return
        verdict.status, verdict.failure = bad_status, failure
        verdict.message = failure.message if failure else report.longreprtext
        if report.when in ("setup", "teardown"):
            missing = getattr(report.longrepr, "errorstring", None)
            verdict.message = f"{missing or verdict.message}\n(in a fixture's {report.when})"
        if hasattr(report, "context"):
            verdict.message = f"{verdict.message}\n(in subtest {report.head_line})"
        captured = [f"--- {title} ---\n{text}" for title, text in report.sections]
        verdict.trace = "\n".join([report.longreprtext, *captured])

    def _end(self, name: str) -> None:
        verdict = self._verdict
        self._failures.clear()
        if verdict.failure and verdict.failure.is_out_of_memory:
            self._give_up(name, "ran out of memory")
        if not self._jvm.settle() or (verdict.is_bad and self._jvm.is_ending()):
            code = self._jvm.exit_code()
            if code is None:
                # The command says how its own JVM ended, and blames the running test.
                _sleep(_DEATH_SECONDS)
                _exit(1)
            how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
            self._give_up(name, how + ", probably out of memory" * (code in _OUT_OF_MEMORY_CODES))
        if verdict.failure and verdict.failure.unsupported:
            # pytest raises a fixture's error again for each test that uses it.
            channel.emit("unsupported", **verdict.failure.unsupported)
        if verdict.status is None:
            verdict.status, verdict.message = "skipped", "pytest did not run the test's body"
        channel.send(self._ending(name))

    def _give_up(self, name: str, how: str) -> NoReturn:
        """Every later test would fail on the connection, so a new driver runs them."""
        advice = (
            f"Its heap is {self._jvm.heap}; set it with --conf spark.driver.memory=SIZE."
            if "memory" in how
            else "Look for a call to System.exit, or for a crash in the log."
        )
        self._verdict.status, self._verdict.message = "error", f"The driver's JVM {how}. {advice}"
        reason = f"The JVM {how} during {name}, so a new driver runs the remaining tests."
        channel.send(self._ending(name), channel.line("restart", id=name, reason=reason))
        self._jvm.close()
        _exit(0)

    def _ending(self, name: str) -> bytes:
        verdict, failure = self._verdict, self._verdict.failure
        return channel.line(
            "test-end",
            id=name,
            status=verdict.status,
            durationMs=round(verdict.seconds * 1000),
            message=verdict.message,
            trace=verdict.trace,
            frames=failure and failure.frames,
            details=failure and failure.details,
            flaky=(verdict.was_rerun and verdict.status == "passed") or None,
            keepsMaster=self._backlog.current.is_local or None,
        )


def _skip_reason(report: TestReport | CollectReport) -> str:
    if hasattr(report, "wasxfail"):
        return f"expected to fail: {report.wasxfail}".removesuffix(": ")
    if isinstance(report.longrepr, tuple):
        return report.longrepr[2].removeprefix("Skipped: ")
    return "skipped"
