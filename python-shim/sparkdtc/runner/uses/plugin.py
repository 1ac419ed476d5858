"""A pytest plugin that says what each test has used, and what it has left changed."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from types import FrameType
from typing import Any

import pytest

from sparkdtc.runner import channel
from sparkdtc.runner.plan import Plan
from sparkdtc.runner.plugins.nodes import file_of, fixtures_of, name_of_fixture, path_of
from sparkdtc.runner.uses.accesses import Accesses
from sparkdtc.runner.uses.closure import Closure
from sparkdtc.runner.uses.memos import Memos
from sparkdtc.runner.uses.modules import Modules
from sparkdtc.runner.uses.origins import Origins
from sparkdtc.runner.uses.record import ALL_VARIABLES, NEEDS, PLACES, Uses
from sparkdtc.runner.uses.spark import SparkUses
from sparkdtc.runner.uses.state import PROCESS, SharedState
from sparkdtc.runner.uses.tracer import Tracer

_SETTINGS = ("pytest.ini", ".pytest.ini", "pytest.toml", ".pytest.toml", "pyproject.toml")
_OTHER_SETTINGS = ("tox.ini", "setup.cfg")
_SET_BY_TOOLS = ("PYTEST_", "SPARK_", "COV_")
_ENVIRONMENT: Any = os.environ
_folder = os.getcwd


class Tracing:
    """It traces from the moment that it is made, since pytest loads conftest.py before any hook."""

    def __init__(self, plan: Plan, id_of: Callable[[Any], str]) -> None:
        self._project = os.path.join(plan.project, "")
        self._id_of = id_of
        origins = Origins(plan.supplied)
        self._tracer = tracer = Tracer(origins)
        self._state = state = SharedState(origins)
        self._modules = Modules(tracer)
        self._memos = Memos()
        self._accesses = Accesses(tracer)
        self._spark = SparkUses(tracer, lambda *all: Closure(origins, state.as_imported).of(*all))
        self._files: dict[str, Uses] = {}
        self._fixtures: dict[Any, Uses] = {}
        self._test: Uses | None = None
        self._known: dict[str | None, set[str]] = {None: set()}
        """The modules that have been reported for each file, and for everyone."""
        self._seen, self._sent = Uses(), Uses()
        """Of what counts for everyone: as it was booked, and as it was reported."""
        self._is_whole = False
        """Whether what the collection used has been reported."""
        self._process = _process_state()
        tracer.on_imported = self._imported
        tracer.watch("_pytest.fixtures", "getfixturevalue", self._requested)
        self._spark.start()
        self._accesses.start()
        tracer.calls.start()

    def pytest_unconfigure(self) -> None:
        # The hooks that end a session have run since the last test.
        self._tracer.guarded(self._send_common)
        self._tracer.calls.stop()
        self._accesses.stop()

    def pytest_plugin_registered(self, plugin: object) -> None:
        source = self._tracer.origins.source_of(plugin)
        if source is not None:
            self._tracer.everyone["modules"].add(source)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_make_collect_report(self, collector: Any) -> Generator[None, Any, None]:
        path = path_of(collector)
        if isinstance(collector, pytest.Session) or path.is_dir():
            yield
            return
        uses = self._files.setdefault(self._file_of(collector), Uses())
        is_plain = isinstance(collector, (pytest.Module, pytest.Class))
        if is_plain and "Doctest" not in type(collector).__name__:
            uses["modules"].add(str(path))
        else:
            uses["files"].add(str(path))
        for folder in self._folders_above(path):
            uses["probed"].update(str(folder / name) for name in ("conftest.py", "__init__.py"))
        with self._span(uses):
            yield

    @pytest.hookimpl(hookwrapper=True)
    def pytest_collection_finish(self, session: Any) -> Generator[None, Any, None]:
        self._tracer.guarded(self._send_collected, session.config)
        yield

    def _send_collected(self, config: Any) -> None:
        everyone = self._tracer.everyone
        for folder in {config.rootpath, *self._folders_above(Path(self._project, "any"))}:
            everyone["files"].update(str(folder / one) for one in (*_SETTINGS, *_OTHER_SETTINGS))
        if config.inipath is not None:
            everyone["files"].add(str(config.inipath))
        self._send_common()
        for name, uses in self._files.items():
            whole = self._modules.with_imports(uses, self._known[None])
            self._known[name] = whole["modules"] | self._known[None]
            whole["prepares"] = _prepared(uses)
            channel.emit("uses", id=name, **whole.as_fields(*NEEDS, "prepares"))
        self._is_whole = True

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any, request: Any) -> Generator[None, Any, None]:
        if request.scope == "function":
            yield
            return
        uses, place = self._fixtures.setdefault(fixturedef, Uses()), name_of_fixture(fixturedef)
        with self._span(uses):
            outcome = yield
        # Its tear-down runs with whichever test is the last.
        self._tracer.guarded(self._book_function, fixturedef, uses)
        self._tracer.everyone["written"] |= uses["written"]
        if outcome.excinfo is None:
            self._tracer.guarded(self._state.add, place, outcome.get_result())

    def pytest_fixture_post_finalizer(self, fixturedef: Any) -> None:
        if fixturedef in self._fixtures:
            place = name_of_fixture(fixturedef)
            self._tracer.guarded(self._note_changes, self._tracer.current, {place})
            self._state.forget(place)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_teardown(self, item: Any) -> Generator[None, Any, None]:
        """Only now are the fixtures known that the test asked for by name as it ran."""
        uses = self._tracer.current
        for fixture in self._with_requested(self._fixtures.keys() & fixtures_of(item)):
            shared = self._fixtures[fixture]
            uses.add(shared, *NEEDS, "modules", "imports", "wanted", "names", "touches")
            uses["names"].add(name_of_fixture(fixture))
            uses["touches"].add(f"name:{name_of_fixture(fixture)}")
            uses["prepares"] |= _prepared(shared)
        yield

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_protocol(self, item: Any) -> Generator[None, Any, None]:
        self._test = uses = Uses()
        uses["names"].update(
            one.__name__ for one in getattr(getattr(item, "cls", 0), "__mro__", ())
        )
        self._tracer.guarded(self._book_test, item, uses)
        with self._span(uses):
            yield
        # A test of which nothing is said counts as untraced.
        if self._is_whole:
            self._tracer.guarded(self._send_test, item, uses)

    def _send_test(self, item: Any, uses: Uses) -> None:
        temporary = getattr(getattr(item.config, "_tmp_path_factory", None), "_basetemp", None)
        if temporary is not None:
            self._tracer.everyone["written"].add(str(temporary))
        self._send_common()
        known = self._known.get(self._file_of(item), self._known[None])
        whole = self._modules.with_imports(uses, known)
        whole["code"] |= self._namesakes(item, uses)
        whole.add(uses, *PLACES)
        whole["touches"] |= {PROCESS, *(f"variable:{name}" for name in uses["variables"])}
        channel.emit("uses", id=self._id_of(item), **whole.as_fields(*NEEDS, *PLACES))

    def _namesakes(self, item: Any, uses: Uses) -> set[str]:
        """A new test leaves its module's digest alone, yet may override or hide another."""
        own = getattr(item, "originalname", None) or ""
        names = [one for one in (own, *uses["names"]) if one[:4] == "test" and one.isidentifier()]
        classes = getattr(getattr(item, "cls", None), "__mro__", ())
        modules = [getattr(item, "module", None), *(sys.modules.get(c.__module__) for c in classes)]
        sources = set(filter(None, map(self._tracer.origins.source_of, modules)))
        return {f"namesakes:{name}:{source}" for name in names for source in sources}

    def _imported(self, module: dict[str, Any]) -> None:
        source = self._tracer.origins.source(module.get("__file__"))
        top_level = self._tracer.imports.get(source or "")
        # Before its own names are known: to define a cache is not to read it.
        if top_level is not None:
            self._memos.note_import(top_level, self._state.among(top_level["names"]))
        self._state.add_module(module)

    def _requested(self, frame: FrameType) -> None:
        self._tracer.note("fixtures", frame.f_locals["argname"])

    def _with_requested(self, fixtures: set[Any]) -> set[Any]:
        """A shared fixture asks for others only as it is set up, and so in one test only."""
        names = {
            name for one in fixtures for name in (*one.argnames, *self._fixtures[one]["fixtures"])
        }
        # One that a test has of its own is not to be confused with another file's of that name.
        names -= {one.argname for one in fixtures}
        more = {one for one in self._fixtures if one.argname in names} if names else set()
        return self._with_requested(fixtures | more) if more else fixtures

    def _book_test(self, item: Any, uses: Uses) -> None:
        """A test that is skipped or wrapped may never be seen to run its own function."""
        self._book_function(item, uses)
        # Parameters and marks are made at import, and may be shared with other tests.
        for name, value in getattr(getattr(item, "callspec", None), "params", {}).items():
            self._state.add(f"parameter {name}", value)
            uses["names"].add(f"parameter {name}")

    def _book_function(self, holder: Any, uses: Uses) -> None:
        function = getattr(holder, "func", None) or getattr(holder, "function", None)
        code = getattr(getattr(function, "__wrapped__", function), "__code__", None)
        source = code and self._tracer.origins.source(code.co_filename)
        if code and source:
            uses["code"].add(f"line:{code.co_firstlineno}:{source}")

    @contextlib.contextmanager
    def _span(self, uses: Uses) -> Iterator[None]:
        tracer = self._tracer
        tracer.guarded(self._settle)
        with tracer.span(uses):
            yield
            tracer.guarded(self._settle)

    def _settle(self) -> None:
        uses = self._tracer.current
        self._spark.settle()
        self._share(uses, self._note_changes(uses, uses["names"]))
        uses["touches"].update(f"name:{name}" for name in self._state.among(uses["names"]))
        before, self._process = self._process, _process_state()
        for name, _ in before.items() ^ self._process.items():
            text = os.fsdecode(name)
            if text in ("", "TZ"):
                uses["changes"].add(PROCESS)
            elif not text.startswith(_SET_BY_TOOLS):
                uses["changes"].update((f"variable:{text}", f"variable:{ALL_VARIABLES}"))

    def _share(self, uses: Uses, changed: set[str]) -> None:
        memos, is_test = self._memos, uses is self._test
        if uses is not self._tracer.everyone:
            memos.hand_on(uses, uses["names"], is_test)
            if changed:
                self._modules.refresh(self._project)
                whole = self._modules.with_imports(uses, self._known[None])
                memos.hand_on(whole, uses["names"])
                memos.fill(changed, whole, is_test)
        memos.hand_on_to_imports()

    def _note_changes(self, uses: Uses, names: set[str]) -> set[str]:
        changed = self._state.changes(names)
        uses["changes"].update(one if one == PROCESS else f"name:{one}" for one in changed)
        return changed - {PROCESS}

    def _send_common(self) -> None:
        everyone = self._tracer.everyone
        self._modules.refresh(self._project)
        if all(len(found) == len(self._seen[field]) for field, found in list(everyone.items())):
            return
        self._seen.add(everyone)
        whole = self._modules.with_imports(everyone, set())
        self._known[None] = set(whole["modules"])
        whole.add(everyone, "written")
        for field, found in whole.items():
            found -= self._sent[field]
        self._sent.add(whole)
        channel.emit("uses", **whole.as_fields(*NEEDS, "written"))

    def _file_of(self, node: Any) -> str:
        return file_of(self._id_of(node))

    def _folders_above(self, path: Path) -> list[Path]:
        return [one for one in path.parents if f"{one}{os.sep}".startswith(self._project)]


def _prepared(uses: Uses) -> set[str]:
    """Set-up that runs anew for whoever needs it, so that its users need not run together."""
    return uses["prepares"] | uses["changes"] | {f"file:{path}" for path in uses["written"]}


def _process_state() -> dict[Any, Any]:
    """The variables, and under the empty name the working directory."""
    try:
        return {**_ENVIRONMENT._data, b"": _folder()}
    except OSError:
        return dict(_ENVIRONMENT._data)
