"""A pytest plugin that selects tests by the plan and reports them as events."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import pytest

from sparkdtc.runner import channel
from sparkdtc.runner.contexts import Contexts
from sparkdtc.runner.failures import Failure, describe
from sparkdtc.runner.plan import Plan


@dataclass
class _Verdict:
    status: str | None = None
    message: str | None = None
    trace: str | None = None
    frames: list[str] | None = None
    seconds: float = 0.0

    @property
    def is_bad(self) -> bool:
        return self.status in ("failed", "error")


class Reporting:
    def __init__(self, plan: Plan, contexts: Contexts) -> None:
        self._plan = plan
        self._contexts = contexts
        self._verdict = _Verdict()
        self._failure: Failure | None = None

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(
        self, config: pytest.Config, items: list[pytest.Item]
    ) -> None:
        config.hook.pytest_deselected(items=[i for i in items if not self._plan.selects(i.nodeid)])
        items[:] = [item for item in items if self._plan.selects(item.nodeid)]

    @pytest.hookimpl(tryfirst=True)
    def pytest_make_collect_report(
        self, collector: pytest.Collector
    ) -> pytest.CollectReport | None:
        if collector.nodeid in self._plan.done:
            return pytest.CollectReport(collector.nodeid, "passed", None, [])
        if isinstance(collector, pytest.Module):
            channel.emit("suite", id=collector.nodeid)
        return None

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        channel.emit("suite")
        channel.emit("selected", ids=[item.nodeid for item in session.items])

    def pytest_exception_interact(self, node: object, call: pytest.CallInfo[Any]) -> None:
        if isinstance(node, pytest.Collector) and call.excinfo is not None:
            error = call.excinfo.value
            wrapped = isinstance(error, pytest.Collector.CollectError)
            self._failure = describe(error.__cause__ or error if wrapped else error)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if not report.passed:
            self._verdict = _Verdict()
            self._note(report, "error")
            self._end(report.nodeid or ".")

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self._verdict = _Verdict()
        channel.emit("test-start", id=nodeid)
        self._enter("set-up")
        self._contexts.sync_code()

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self) -> Generator[None, None, None]:
        self._enter("body")
        self._contexts.sync_code()
        try:
            return (yield)
        finally:
            channel.after_test()
            self._enter("set-up")

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[Any]) -> Generator[None, Any, Any]:
        report = yield
        self._failure = describe(call.excinfo.value) if call.excinfo and report.failed else None
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        is_subtest = hasattr(report, "context")
        if not is_subtest:
            self._verdict.seconds += report.duration
        if report.failed:
            self._note(report, "failed" if report.when == "call" else "error")
        elif is_subtest:
            return
        elif report.skipped:
            self._note(report, "skipped")
        elif report.when == "call" and self._verdict.status is None:
            self._verdict.status = "passed"

    def pytest_runtest_logfinish(self, nodeid: str) -> None:
        channel.settle()
        self._end(nodeid)

    def _enter(self, phase: str) -> None:
        self._contexts.phase = phase
        channel.emit("phase", phase=phase)

    def _note(self, report: pytest.TestReport | pytest.CollectReport, bad_status: str) -> None:
        """The first failure decides: what goes wrong after it is usually its echo."""
        verdict, failure = self._verdict, self._failure
        self._failure = None
        if verdict.is_bad:
            return
        if report.skipped:
            verdict.status, verdict.message = "skipped", _skip_reason(report)
            return
        verdict.status = bad_status
        verdict.message = failure.message if failure else report.longreprtext
        if report.when in ("setup", "teardown"):
            missing = getattr(report.longrepr, "errorstring", None)
            verdict.message = f"{missing or verdict.message}\n(in a fixture's {report.when})"
        verdict.frames = failure.frames if failure else None
        captured = [f"--- {title} ---\n{text}" for title, text in report.sections]
        verdict.trace = "\n".join([report.longreprtext, *captured])

    def _end(self, test_id: str) -> None:
        verdict = self._verdict
        if verdict.status is None:
            verdict.status, verdict.message = "skipped", "pytest did not run the test's body"
        channel.emit(
            "test-end",
            id=test_id,
            status=verdict.status,
            durationMs=round(verdict.seconds * 1000),
            message=verdict.message,
            trace=verdict.trace,
            frames=verdict.frames,
        )


def _skip_reason(report: pytest.TestReport | pytest.CollectReport) -> str:
    if hasattr(report, "wasxfail"):
        return f"expected to fail: {report.wasxfail}".removesuffix(": ")
    if isinstance(report.longrepr, tuple):
        return report.longrepr[2].removeprefix("Skipped: ")
    return "skipped"
