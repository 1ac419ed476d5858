"""A pytest plugin that fits pytest-xdist and pytest-cov to a run of several drivers and rounds."""

from __future__ import annotations

import os
from collections.abc import Generator
from typing import Any

import pytest

from sparkdtc.runner import channel
from sparkdtc.runner.plan import Plan
from sparkdtc.runner.rounds import Backlog


class OtherPlugins:
    def __init__(self, plan: Plan, backlog: Backlog) -> None:
        self._plan = plan
        self._backlog = backlog
        self.objection: str | None = None
        """Why the run fails even if every test passes."""

    @pytest.hookimpl(hookwrapper=True)
    def pytest_load_initial_conftests(self, early_config: Any) -> Generator[None, Any, None]:
        """pytest-cov starts here, from a first reading of the options."""
        options = early_config.known_args_namespace
        _keep_in_process(options)
        if getattr(options, "cov_source", None):
            self._fit_coverage(options)
        yield

    @pytest.hookimpl(hookwrapper=True)
    def pytest_cmdline_main(self, config: Any) -> Generator[None, Any, None]:
        if _keep_in_process(config.option):
            channel.warn(
                "pytest-xdist is turned off, since its workers would each need a Spark driver. "
                "To run tests side by side, pass --workers."
            )
        yield

    @pytest.hookimpl(hookwrapper=True, trylast=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Generator[None, Any, None]:
        outcome = yield
        if outcome.excinfo is not None:
            # -x, --fail-fast and pytest.exit end later rounds too.
            self._backlog.clear()
        coverage: Any = session.config.pluginmanager.getplugin("_cov")
        if coverage is not None and self._backlog:
            coverage.options.cov_report, coverage.options.cov_fail_under = {}, None

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if session.shouldfail or session.shouldstop:
            self._backlog.clear()
        coverage: Any = session.config.pluginmanager.getplugin("_cov")
        total = getattr(coverage, "cov_total", None)
        if total is None or not coverage.options.cov_fail_under:
            return
        from coverage.results import should_fail_under  # type: ignore[import-not-found,unused-ignore]

        wanted = coverage.options.cov_fail_under
        precision = getattr(coverage.options, "cov_precision", None) or 0
        if should_fail_under(total, wanted, precision) and not session.config.option.collectonly:
            self.objection = (
                f"Coverage is {total:.2f}%, below the required {wanted:g}%. Add tests, or lower "
                "--cov-fail-under."
            )

    def _fit_coverage(self, options: Any) -> None:
        plan = self._plan
        if plan.only is not None:
            options.no_cov = True  # A retry must not replace the report of the whole run.
        if plan.done or self._backlog.current.number > 1:
            options.cov_append = True
        if any(count > 1 for _, count in plan.shares):
            share = ".".join(f"{index}of{count}" for index, count in plan.shares)
            os.environ["COVERAGE_FILE"] = f"{os.environ.get('COVERAGE_FILE', '.coverage')}.{share}"
            channel.warn(
                "Each shard or worker reports and judges only its own coverage. For the whole, "
                'pass --cov-fail-under=0 and then run "coverage combine" and "coverage report".'
            )


def _keep_in_process(options: Any) -> bool:
    """Whether xdist would have taken the tests elsewhere."""
    if not hasattr(options, "numprocesses"):
        return False
    was_on = bool(options.numprocesses or options.tx)
    options.numprocesses, options.dist, options.tx = 0, "no", []
    options.distload = options.looponfail = False
    return was_on
