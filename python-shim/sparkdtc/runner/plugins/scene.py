"""A pytest plugin that knows whose code is running and what it depends on, and can put it off."""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pytest
from pyspark import SparkContext
from pyspark.sql import SparkSession

from sparkdtc.runner import channel
from sparkdtc.runner.plugins import fixtures
from sparkdtc.runner.plugins.nodes import file_of, fixtures_of, path_of
from sparkdtc.runner.plugins.selection import Selection
from sparkdtc.runner.rounds import Backlog

_EVERYWHERE = Path("/")


class PutOff(pytest.skip.Exception):  # type: ignore[misc,name-defined,unused-ignore]
    """To pytest it is a skip, which no ``except Exception`` catches and no ``-x`` stops for."""

    def __init__(self) -> None:
        super().__init__("It runs in a later round.", allow_module_level=True)


@dataclass
class Holders:
    """Those who were given a context, and may have kept it."""

    imports: set[Path] = field(default_factory=set)
    """Files, and folders for their conftest.py."""
    fixtures: dict[Any, int] = field(default_factory=dict)
    """Each with the number of the set-up that got it."""
    tests: set[str] = field(default_factory=set)


class Scene:
    def __init__(self, selection: Selection, backlog: Backlog, may_put_off: bool) -> None:
        self._selection = selection
        self._backlog = backlog
        self._may_put_off = may_put_off and backlog.current.may_put_off
        self._node: Any = None
        self._setting_up: list[Any] = []
        self._set_ups: dict[Any, int] = {}
        self._late_files: set[Path] = set()

    @property
    def name(self) -> str:
        is_named = self._node is not None and not isinstance(self._node, pytest.Session)
        return self._selection.id_of(self._node) if is_named else "conftest.py"

    @property
    def file(self) -> str:
        return file_of(self.name)

    @property
    def is_our_fixture(self) -> bool:
        return bool(self._setting_up) and fixtures.is_ours(self._setting_up[-1])

    def add_to(self, holders: Holders) -> None:
        if isinstance(self._node, pytest.Item):
            holders.tests.add(self.name)
            holders.fixtures.update({one: self._set_ups[one] for one in self._setting_up})
        elif self._node is None or isinstance(self._node, pytest.Session):
            holders.imports.add(_EVERYWHERE)
        else:
            holders.imports.add(path_of(self._node))

    def depends_on(self, holders: Holders, context: object) -> bool:
        if self._node is None or any(map(path_of(self._node).is_relative_to, holders.imports)):
            return True
        if not isinstance(self._node, pytest.Item):
            return False
        return (
            self.name in holders.tests
            or any(one in self._fixtures_used() for one in self._live_fixtures(holders))
            or any(one is context for one in self.contexts_in_reach())
        )

    def has_let_go(self, holders: Holders) -> bool:
        return not holders.imports and not self._live_fixtures(holders)

    def contexts_in_reach(self) -> Iterator[Any]:
        """Those in the test's module and class, and in the project's fixtures that it uses."""
        owners = [getattr(self._node, name, None) for name in ("module", "cls")]
        values = [value for owner in owners if owner for value in vars(owner).values()]
        for fixture in self._fixtures_used():
            if getattr(fixture, "cached_result", None) and not fixtures.is_ours(fixture):
                values.append(fixture.cached_result[0])
        for value in values:
            # `isinstance` would wake lazy proxies, and believe mocks.
            if issubclass(type(value), SparkSession):
                yield value._sc
            elif issubclass(type(value), SparkContext):
                yield value

    def put_off(self, reason: str, undo: Callable[[], None] = lambda: None) -> None:
        """Ends the running test or import, to start it over later. It returns if it cannot."""
        if threading.current_thread() is threading.main_thread() and self._mark_put_off(reason):
            undo()
            raise PutOff

    def put_off_failed(self, reason: str) -> None:
        """Has the test that has just failed start over later, if it can."""
        self._mark_put_off(reason)

    def _mark_put_off(self, reason: str) -> bool:
        node = self._node
        if node is None or not self._may_put_off:
            return False
        if isinstance(node, pytest.Item):
            self._leave(node)
        elif self._selection.may_leave_out(node):
            self._backlog.files.add(self.name)
        else:
            return False
        channel.warn(f"{reason}, so Spark is restarted for it after the other tests.")
        return True

    @pytest.hookimpl(hookwrapper=True)
    def pytest_make_collect_report(self, collector: Any) -> Generator[None, Any, None]:
        outer, self._node = self._node, collector
        yield
        self._node = outer

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, Any, None]:
        self._node = item
        yield
        self._node = None

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        # The rest of the file goes along, since its tests may count on their order.
        if path_of(item) in self._late_files:
            raise PutOff

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_teardown(self) -> Generator[None, Any, None]:
        allowed, self._may_put_off = self._may_put_off, False
        yield
        self._may_put_off = allowed

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, item: pytest.Item, call: Any) -> Generator[None, Any, None]:
        report = (yield).get_result()
        # pytest raises a fixture's error again for each test that uses it.
        if call.excinfo is not None and isinstance(call.excinfo.value, PutOff):
            self._leave(item)
        if self.name in self._backlog.tests and report.failed:
            if report.when == "teardown":
                self._backlog.tests.discard(self.name)
            else:
                report.outcome, report.longrepr = "skipped", (str(path_of(item)), 0, "Put off")

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Generator[None, Any, None]:
        self._set_ups[fixturedef] = self._set_ups.get(fixturedef, 0) + 1
        self._setting_up.append(fixturedef)
        yield
        self._setting_up.pop()

    def _leave(self, item: pytest.Item) -> None:
        self._backlog.tests.add(self._selection.id_of(item))
        self._late_files.add(path_of(item))

    def _live_fixtures(self, holders: Holders) -> list[Any]:
        return [
            one
            for one, number in holders.fixtures.items()
            if number == self._set_ups[one]
            and (one in self._setting_up or getattr(one, "cached_result", None))
        ]

    def _fixtures_used(self) -> list[Any]:
        return fixtures_of(self._node, with_overridden=False)
