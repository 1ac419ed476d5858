"""Steps in at every creation of a Spark context, whoever asks for it and whenever."""

import functools
import os
import sys
import traceback
from typing import Any

from pyspark import SparkContext

from sparkdtc.runner.channel import emit
from sparkdtc.runner.plan import Plan
from sparkdtc.runner.shipping import Shipper


class Contexts:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._interpreters_own = frozenset(sys.path)
        self._forced_master = os.environ.get("HARNESS_FORCED_MASTER")
        self._shipper: Shipper | None = None
        self.phase = "body"
        """What the test's clock goes back to once a context has started."""

    def install(self) -> None:
        context_class: Any = SparkContext
        initialise = context_class._do_init
        create_in_jvm = context_class._initialize_context

        @functools.wraps(initialise)
        def do_init(sc: Any, *args: Any, **kwargs: Any) -> None:
            emit("phase", phase="set-up")
            self._shipper = None
            try:
                initialise(sc, *args, **kwargs)
                self._shipper = Shipper(sc, self._plan, self._interpreters_own)
                self._shipper.sync()
            finally:
                emit("phase", phase=self.phase)

        @functools.wraps(create_in_jvm)
        def initialize_context(sc: Any, conf: Any) -> Any:
            if self._forced_master and sc.master != self._forced_master:
                emit("master-overridden", wanted=sc.master, site=self._callers_site())
                conf.setMaster(self._forced_master)
                sc.master = self._forced_master
            return create_in_jvm(sc, conf)

        context_class._do_init = do_init
        context_class._initialize_context = initialize_context

    def sync_code(self) -> None:
        if self._shipper is not None and SparkContext._active_spark_context is not None:
            self._shipper.sync()

    def _callers_site(self) -> str | None:
        for frame in reversed(traceback.extract_stack()):
            name = os.path.relpath(frame.filename, self._plan.project)
            if not name.startswith(("..", "<")) and "site-packages" not in name:
                return f"{name}:{frame.lineno}"
        return None
