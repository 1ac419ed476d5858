"""One run's use of the warm JVM and of the Spark context in it. It is a pytest plugin too."""

from __future__ import annotations

import functools
import os
import secrets
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
from py4j.java_gateway import JavaClass
from pyspark import SparkContext

from sparkdtc.checkpoints import bridge
from sparkdtc.runner.jvm.gateway import SUBMIT_ARGS, Jvm
from sparkdtc.runner.jvm.settings import Conf
from sparkdtc.runner.warm.child import FINISHED
from sparkdtc.runner.warm.kept_jvm import RUNS
from sparkdtc.runner.warm.origin import origin_of
from sparkdtc.runner.warm.second_jvm import SecondJvm
from sparkdtc.runner.workers import daemon

_kill = os.kill


class Visit:
    def __init__(self, home: str, jvm: Jvm) -> None:
        self.home = home
        self._jvm = jvm
        self._server = os.getppid()
        self._second = SecondJvm(Path(home))
        self._is_ending = False

    def install(self) -> None:
        """Before any other wrapper, so that it sees the settings that a context really gets."""
        context_class: Any = SparkContext
        create, initialise = context_class._initialize_context, context_class._do_init
        stop = context_class.stop

        @functools.wraps(create)
        def initialize_context(sc: Any, conf: Any) -> Any:
            if not self._jvm.is_kept:
                return create(sc, conf)
            jsc = _runs(sc._gateway).take(conf)
            if jsc is not None:
                bridge.note_fresh_workers(sc)
                return jsc
            jsc = create(sc, conf)
            daemon.ship_daemon(jsc, self.home)
            _runs(sc._gateway).made(jsc)
            return jsc

        @functools.wraps(initialise)
        def do_init(sc: Any, *args: Any, **kwargs: Any) -> None:
            initialise(sc, *args, **kwargs)
            if self._jvm.is_kept:
                _runs(sc._gateway).closeLater(sc._javaAccumulator)

        @functools.wraps(stop)
        def stop_context(sc: Any) -> None:
            # Most suites stop their session at the very end, where nothing is left to notice.
            is_last = self._is_ending and self._jvm.is_kept and getattr(sc, "_jsc", None)
            if is_last and not self._jvm.is_ending() and _runs(sc._gateway).mayOutlive(sc._jsc):
                sc._jsc = None
            stop(sc)

        context_class._initialize_context = initialize_context
        context_class._do_init = do_init
        context_class.stop = stop_context
        self._jvm.visit = self

    def finish(self) -> None:
        _kill(self._server, FINISHED)

    def make_way(self, first: Any, is_used: bool) -> None:
        """The other JVM's context would hold the cores that this run needs."""
        if is_used:
            _avoid_old_ids(first)
            self._second.drop_context()
        else:
            _runs(first).drop()

    def second(
        self,
        asked: Conf,
        arguments: list[str],
        variables: list[str],
        attach: Callable[[Conf], Any],
        log: int,
    ) -> Any:
        """The gateway of a second JVM as the environment describes it, if one can be kept."""
        origin = origin_of(asked, arguments, variables)
        if origin is None:
            self._second.end()
            return None
        script = os.path.join(os.environ["SPARK_HOME"], "bin", "spark-submit")
        command = [script, *shlex.split(os.environ[SUBMIT_ARGS])]
        address = self._second.take(origin) or self._second.start(origin, command, log)
        gateway = attach(address) if address else None
        if gateway is not None:
            gateway.proc = self._second
            _avoid_old_ids(gateway)
        return gateway

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self) -> None:
        self._is_ending = False

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_teardown(self, nextitem: pytest.Item | None) -> None:
        self._is_ending = nextitem is None

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        self._is_ending = True


def _avoid_old_ids(gateway: Any) -> None:
    """As the JVM collects an earlier run's callbacks, it tells this one to drop those ids."""
    gateway.gateway_property.pool.next_id += secrets.randbits(128)


def _runs(gateway: Any) -> Any:
    return JavaClass(RUNS, gateway._gateway_client)
