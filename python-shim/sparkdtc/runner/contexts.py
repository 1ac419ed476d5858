"""Steps in at every creation of a Spark context, whoever asks for it and whenever."""

from __future__ import annotations

import functools
import os
import sys
import threading
from collections.abc import Callable
from types import FrameType
from typing import Any, NoReturn

from pyspark import SparkContext

from sparkdtc.runner.channel import emit
from sparkdtc.runner.jvm import settings
from sparkdtc.runner.jvm.gateway import Jvm
from sparkdtc.runner.plan import Plan
from sparkdtc.runner.workers import daemon, interpreters
from sparkdtc.runner.workers.shipping import Shipper

FORCED_MASTER = "HARNESS_FORCED_MASTER"
REMOTE = "HARNESS_REMOTE"
_exit = os._exit
_SHIM = os.path.dirname(os.path.dirname(__file__)) + os.sep


class Contexts:
    def __init__(self, plan: Plan, jvm: Jvm, home: str | None) -> None:
        """`home` is the folder of a warm driver."""
        self._plan = plan
        self._home = home
        self._jvm = jvm
        self.interpreters_own = frozenset(sys.path)
        self._shipper: Shipper | None = None
        self.forced_master = os.environ.get(FORCED_MASTER)
        self.phase = "body" if plan.kind == "job" else "set-up"
        """What the test's clock goes back to once a context has started."""
        self.on_sync: Callable[[], None] = lambda: None
        self.put_off: Callable[[str], None] = lambda reason: None
        """Leaves the running test to a later round, if there can be one."""

    def install(self) -> None:
        context_class: Any = SparkContext
        construct = context_class.__init__
        initialise = context_class._do_init
        create_in_jvm = context_class._initialize_context
        stop = context_class.stop

        @functools.wraps(construct)
        def init(sc: Any, *args: Any, **kwargs: Any) -> None:
            emit("phase", phase="set-up")
            try:
                construct(sc, *args, **kwargs)
            finally:
                emit("phase", phase=self.phase)

        @functools.wraps(initialise)
        def do_init(sc: Any, *args: Any, **kwargs: Any) -> None:
            self._shipper = None
            try:
                interpreters.check_pyspark(sc._jvm)
                initialise(sc, *args, **kwargs)
                sc.pythonExec = interpreters.for_workers(
                    sc, self._jvm.submitted, self._plan.scratch, self._lasting
                )
            except interpreters.BrokenEnvironment as error:
                self._give_up(str(error))
            self._shipper = Shipper(sc, self._plan, self.interpreters_own, self._lasting)
            self._shipper.sync()

        @functools.wraps(create_in_jvm)
        def initialize_context(sc: Any, conf: Any) -> Any:
            if self.forced_master and sc.master != self.forced_master:
                emit("master-overridden", wanted=sc.master, site=self.callers_site())
                conf.setMaster(self.forced_master)
                sc.master = self.forced_master
            if self._jvm.submitted.get("spark.jars"):
                # The code's own list of jars must not push out those that executors need from us.
                asked = {"spark.jars": conf.get("spark.jars", "")}
                jars = settings.joined(self._jvm.submitted, asked)["spark.jars"]
                conf.set("spark.jars", jars or self._jvm.submitted["spark.jars"])
            daemon.choose_daemon(sc, conf, can_ship=self._lasting is not None)
            return create_in_jvm(sc, conf)

        @functools.wraps(stop)
        def stop_context(sc: Any) -> None:
            # It takes up to a second to notice, and no task is left to send it anything.
            server, sc._accumulatorServer = getattr(sc, "_accumulatorServer", None), None
            stop(sc)
            if server is not None:
                threading.Thread(target=server.shutdown, name="dtc-stop", daemon=True).start()

        context_class.stop = stop_context
        context_class.__init__ = init
        context_class._do_init = do_init
        context_class._initialize_context = initialize_context

    @property
    def _lasting(self) -> str | None:
        """A folder that lasts as long as the context, if that may outlast the run."""
        return self._home if self._jvm.is_kept else None

    def _give_up(self, reason: str) -> NoReturn:
        """Every test would fail, each in some obscure way."""
        emit("run-end", broken=reason)
        self._jvm.close()
        _exit(0)

    def sync_code(self) -> None:
        self.on_sync()
        if self._shipper is not None and SparkContext._active_spark_context is not None:
            self._shipper.sync()

    def callers_site(self) -> str | None:
        """The innermost line of the project's own code that is running."""
        frame: FrameType | None = sys._getframe()
        inside = os.path.join(self._plan.project, "")
        while frame is not None:
            file = frame.f_code.co_filename
            name = file.removeprefix(inside)
            if name != file and "site-packages" not in name and not file.startswith(_SHIM):
                return f"{name}:{frame.f_lineno}"
            frame = frame.f_back
        return None
