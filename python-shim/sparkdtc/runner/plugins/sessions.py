"""A pytest plugin that decides what a request for a session gets when a context is running.

PySpark hands back the running context, whatever start-up settings were asked for. Here, if they
differ, the asker is put off to a later round. If it depends on the running context itself, no round
could help: it gets that context, as under plain pytest, and a warning.
"""

from __future__ import annotations

import contextlib
import functools
import inspect
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import pytest
from pyspark import SparkContext
from pyspark.sql import SparkSession

from sparkdtc.runner import channel
from sparkdtc.runner.contexts import Contexts
from sparkdtc.runner.jvm.gateway import Jvm
from sparkdtc.runner.jvm.settings import Conf
from sparkdtc.runner.plugins import fixtures
from sparkdtc.runner.plugins.nodes import file_of
from sparkdtc.runner.plugins.scene import Holders, Scene
from sparkdtc.runner.plugins.start_up import StartUpSettings


@dataclass
class _Life:
    """What is known of one context."""

    asked: Conf
    maker: str
    holders: Holders = field(default_factory=Holders)
    sites: set[str | None] = field(default_factory=set)
    stopper: str | None = None


class Sessions:
    def __init__(self, scene: Scene, contexts: Contexts, jvm: Jvm) -> None:
        self._scene = scene
        self._contexts = contexts
        self._jvm = jvm
        self._start_up = StartUpSettings(master_is_forced=bool(contexts.forced_master))
        self._lives: WeakKeyDictionary[Any, _Life] = WeakKeyDictionary()
        self._jvm_life = _Life({}, "")
        self._accepted: set[object] = set()
        self._asking = threading.local()
        self._any_stopped = False

    def install(self) -> None:
        builder_class: Any = SparkSession.Builder
        context_class: Any = SparkContext
        build, construct = builder_class.getOrCreate, context_class.__init__
        get, stop = context_class.getOrCreate.__func__, context_class.stop

        @functools.wraps(build)
        def get_session(builder: Any) -> Any:
            self._inherit(builder._options)
            with self._request(self._jvm.without_defaults(builder._options)):
                return build(builder)

        @functools.wraps(get)
        def get_context(cls: Any, conf: Any = None) -> Any:
            with self._request(self._settings_in(conf)):
                return get(cls, conf)

        @functools.wraps(construct)
        def init(*args: Any, **kwargs: Any) -> None:
            given = inspect.signature(construct).bind(*args, **kwargs).arguments
            master = {"spark.master": given["master"]} if given.get("master") else {}
            with self._request({**self._settings_in(given.get("conf")), **master}, may_share=False):
                construct(*args, **kwargs)

        @functools.wraps(stop)
        def stop_context(sc: Any) -> None:
            if sc in self._lives and sc._jsc is not None:
                self._lives[sc].stopper, self._any_stopped = self._scene.name, True
            stop(sc)

        builder_class.getOrCreate = get_session
        context_class.getOrCreate = classmethod(get_context)
        context_class.__init__ = init
        context_class.stop = stop_context
        self._jvm.on_start = self._note_jvm

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        """Gives a live session to a file whose own was stopped by another."""
        file = self._scene.file
        for context in self._scene.contexts_in_reach() if self._any_stopped else ():
            stopper = self._lives[context].stopper if context in self._lives else None
            if stopper is not None and file_of(stopper) != file:
                self._scene.put_off(f"{stopper} stopped the Spark session that {file} uses")
        for context in fixtures.end_stopped(item):
            stopper = self._lives[context].stopper if context in self._lives else None
            if stopper is not None:
                channel.warn(
                    f"{file_of(stopper)} stopped the shared Spark session, so later tests "
                    "had to wait for a new one."
                )

    def _note_jvm(self, asked: Conf) -> None:
        self._jvm_life = _Life(asked, self._scene.name)
        self._scene.add_to(self._jvm_life.holders)

    def _settings_in(self, conf: Any) -> dict[str, str]:
        return {} if conf is None else self._jvm.without_defaults(dict(conf.getAll()))

    def _inherit(self, options: dict[str, Any]) -> None:
        """Under plain pytest, the first builder's settings are the defaults of later contexts."""
        is_bare = options.keys() <= {"spark.app.name"} and not self._scene.is_our_fixture
        if is_bare and SparkContext._active_spark_context is None:
            options.update({**self._jvm_life.asked, **options})

    @contextlib.contextmanager
    def _request(self, asked: Conf, may_share: bool = True) -> Iterator[None]:
        # A builder goes on to call the two others.
        if getattr(self._asking, "active", False) or "spark.remote" in asked:
            yield
            return
        self._asking.active = True
        try:
            site = self._contexts.callers_site()
            self._make_way(asked, site, may_share)
            yield
            context = SparkContext._active_spark_context
            if context is not None:
                life = self._lives.setdefault(context, _Life(asked, self._scene.name))
                life.sites.add(site)
                self._scene.add_to(life.holders)
        finally:
            self._asking.active = False

    def _make_way(self, asked: Conf, site: str | None, may_share: bool) -> None:
        context: Any = SparkContext._active_spark_context
        life = self._lives.get(context) if context is not None else None
        is_needed = life is not None and self._scene.depends_on(life.holders, context)
        missing = self._jvm.lacks(asked)
        if missing:
            is_needed = is_needed or self._scene.depends_on(self._jvm_life.holders, context)
            self._refuse(site, missing, self._jvm_life, is_needed, "JVM")
        elif life is not None and not may_share:
            # Plain pytest has no session of ours to be in the way.
            if life.sites == {None} and not is_needed:
                self._scene.put_off(f"{site} makes a second Spark context")
        elif life is not None and asked != life.asked:
            self._compare(asked, site, context, life, is_needed)

    def _compare(
        self, asked: Conf, site: str | None, context: Any, life: _Life, is_needed: bool
    ) -> None:
        wanted = self._start_up.among(asked)
        missing = {
            key: value
            for key, value in wanted.items()
            if value != life.asked.get(key) and value != context._conf.get(key)
        }
        # A builder with no start-up settings asks for whatever session there is.
        others = self._start_up.among(life.asked) if wanted else {}
        surplus = {k for k, v in others.items() if k not in wanted and not self._jvm.has(k, v)}
        if life.sites == {None}:
            surplus -= fixtures.DEFAULTS.keys()
        if not missing and not surplus:
            return
        if not is_needed and life.sites == {site} and self._scene.has_let_go(life.holders):
            # The one line that ever got this context is asking anew, so nothing has kept it.
            (SparkSession._instantiatedSession or context).stop()
        elif missing:
            self._refuse(site, missing, life, is_needed, "Spark context")
        elif not is_needed:
            self._scene.put_off(
                f"{site} does not ask for {', '.join(sorted(surplus))}, as {life.maker} did"
            )

    def _refuse(
        self, site: str | None, missing: Conf, life: _Life, is_needed: bool, what: str
    ) -> None:
        # Values stay out of messages: the command does not know the code's secrets.
        names = ", ".join(sorted(missing))
        request = (
            f"{site or self._scene.name} asks for {names}, which the {what} that {life.maker} "
            "started does not have as asked"
        )
        case = (site, *sorted(missing.items()))
        if not is_needed and case not in self._accepted:
            self._scene.put_off(request, self._jvm.restore_submit_args)
        self._accepted.add(case)
        channel.warn(
            f"{request}. That {what} is still in use, so this is not applied, as under plain "
            "pytest. Give the setting to the builder that runs first."
        )
