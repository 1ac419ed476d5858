"""A pytest plugin that clears what a file has left in a session that later files share.

What imports and session or package fixtures put there stays. The other end is ``Leaks.scala``.
"""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Generator
from typing import Any
from weakref import WeakKeyDictionary

import pytest
from py4j.java_gateway import JavaClass
from pyspark.sql import SparkSession

from sparkdtc.runner import channel
from sparkdtc.runner.contexts import Contexts
from sparkdtc.runner.plan import Plan
from sparkdtc.runner.plugins.nodes import path_of
from sparkdtc.runner.plugins.scene import Scene

_BOOK = "org.apache.spark.sql.dtc.runner.Leaks"
_NAMED = re.compile(r"the (?:view|function|table|database) (?:\S+\.)?(\S+)")
_MISSING = re.compile(r"_NOT_FOUND|UNRESOLVED_ROUTINE|not found|Undefined function")


class Leaks:
    def __init__(self, plan: Plan, scene: Scene, contexts: Contexts) -> None:
        self._plan, self._scene, self._contexts = plan, scene, contexts
        self._books: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()
        self._is_on = False
        self._ending: str | None = None
        self._has_next = False
        self._removed: dict[str, str] = {}

    def install(self) -> None:
        builder_class: Any = SparkSession.Builder
        build = builder_class.getOrCreate

        @functools.wraps(build)
        def get_session(builder: Any) -> Any:
            session = build(builder)
            # A helper in another file may prepare the session just once, for every file.
            if self._is_on and (self._contexts.callers_site() or "").startswith(
                f"{self._scene.file}:"
            ):
                self._tell()
            return session

        builder_class.getOrCreate = get_session

    @pytest.hookimpl(trylast=True)
    def pytest_collection_finish(self, session: pytest.Session) -> None:
        is_shared = len(set(map(path_of, session.items))) > 1
        self._is_on = self._plan.report_leaks or (is_shared and not self._plan.keep_leaks)
        self._tell()

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, request: Any) -> Generator[None, Any, None]:
        is_wide = request.scope in ("session", "package")
        self._tell("mark" if is_wide else None)
        yield
        self._tell("keep" if is_wide else None)
        if is_wide:
            # It runs before the fixture's own teardown, which may stop the session.
            request.addfinalizer(self._end_file)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_teardown(
        self, item: pytest.Item, nextitem: pytest.Item | None
    ) -> Generator[None, Any, None]:
        self._tell()
        is_last = nextitem is None or path_of(nextitem) != path_of(item)
        self._ending = self._scene.file if is_last else None
        self._has_next = nextitem is not None
        yield
        self._end_file()

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_makereport(self, call: Any) -> Generator[None, Any, None]:
        """A helper that makes a view or a function only once does so again in a new process."""
        report = (yield).get_result()
        if not (self._removed and report.failed and call.excinfo) or report.when == "teardown":
            return
        with contextlib.suppress(Exception):
            said = str(call.excinfo.value).partition("\n")[0]
            words = set(re.findall(r"\w+", said.lower())) if _MISSING.search(said) else set()
            for name in sorted(words & self._removed.keys())[:1]:
                self._scene.put_off_failed(
                    f"{self._scene.file} misses {self._removed[name]} and which was cleared after "
                    "it (--keep-leaks turns that off)"
                )

    def _end_file(self) -> None:
        file, self._ending = self._ending, None
        undoes = not self._plan.keep_leaks
        if file is None or not (self._has_next or self._plan.report_leaks):
            return
        left = (self._tell("settle", undoes) or "").splitlines()
        if left and self._plan.report_leaks:
            channel.warn(f"{file} left behind: {', '.join(left)}.")
        for words in left if undoes else ():
            if found := _NAMED.fullmatch(words):
                self._removed[found[1].lower()] = f"{words}, which {file} made"

    def _tell(self, method: str | None = None, *args: object) -> Any:
        """Calls the live session's book. That opens with all that the session then holds."""
        session: Any = SparkSession._instantiatedSession if self._is_on else None
        # A test may have put a mock there.
        if not issubclass(type(session), SparkSession) or session._sc._jsc is None:
            return None
        # PySpark turns some of the JVM's errors into its own.
        with contextlib.suppress(Exception):
            if session not in self._books:
                self._books[session] = None
                book = JavaClass(_BOOK, session._sc._gateway._gateway_client)
                self._books[session] = book(session._jsparkSession)
            if method is not None and self._books[session] is not None:
                return getattr(self._books[session], method)(*args)
        return None
