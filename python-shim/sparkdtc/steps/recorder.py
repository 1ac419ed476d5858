"""Passes the user's calls on to the JVM's step log. Nothing that goes wrong here is raised."""

from __future__ import annotations

import contextlib
import json
import os
import threading
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

from py4j.java_gateway import JavaClass
from py4j.protocol import Py4JError
from pyspark import RDD, SparkContext
from pyspark.errors import IllegalArgumentException

from sparkdtc import compat, jars
from sparkdtc.checkpoints import bridge
from sparkdtc.steps import calls, methods
from sparkdtc.steps.api import LOGGER, StepLog
from sparkdtc.steps.rdds import RddSteps

_ENGINE = "org.apache.spark.sql.dtc.steps.PythonSteps"


class Recorder:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._logs: dict[StepLog, Any] = {}
        """Each open log, with its half in the JVM once there is one."""
        self._project: str | None = None
        """Set if the whole run is logged."""
        self._warn: Callable[[str], None] = LOGGER.warning
        self._said: set[str] = set()
        self._undo: Callable[[], None] | None = None
        self._gateway: Any = None
        self._engine: Any = None
        self._rdds = RddSteps()

    def open_run(self, project: str, warn: Callable[[str], None]) -> None:
        """For `--steps`."""
        self._project, self._warn = project, warn
        self._undo = self._undo or methods.install(self)

    def open(self, log: StepLog) -> None:
        with self._lock:
            context = SparkContext._active_spark_context
            engine = None
            with self._quietly():
                engine = context and self._engine_of(context)
            try:
                self._logs[log] = engine and engine.open(json.dumps(log.settings))
            except IllegalArgumentException as wrong:
                raise ValueError(str(wrong)) from None
            self._undo = self._undo or methods.install(self)

    def close(self, log: StepLog) -> None:
        with self._quietly():
            self._hand_over(None)
        with self._lock:
            handle = self._logs.pop(log)
            if not self._logs and self._project is None and self._undo:
                self._undo()
                self._undo = None
                self._rdds.clear()
        with self._quietly():
            if handle is not None:
                log.take(self._engine.close(handle))

    def after_work(self) -> None:
        """At the end of a test's body, or of a job."""
        with self._quietly():
            if self._engine is not None and self._gateway is SparkContext._gateway:
                self._hand_over(None)
                self._engine.afterWork()
        self._rdds.clear()

    def transformed(
        self,
        caller: FrameType,
        method: Callable[..., Any],
        operation: str,
        args: tuple[Any, ...],
        keywords: dict[str, Any],
        result: Any,
    ) -> None:
        with self._quietly():
            subject = _subject(args[0])
            context = subject.ctx if isinstance(subject, RDD) else subject._sc
            engine = self._ready(context)
            if engine is None:
                return
            project = self._project or os.getcwd()
            call = calls.describe(caller, project, method, operation, args, keywords)
            kind = RDD if isinstance(subject, RDD) else compat.classic_frame()
            others = [one for one in (*args[1:], *keywords.values()) if isinstance(one, kind)]
            if not isinstance(result, RDD):
                other = _subject(others[0])._jdf if others else None
                frames = (subject._jdf, other, result._jdf)
                # Connecting takes a tenth of what a short job's log does.
                if not bridge.is_connected(context) and engine.needsKeyer(*frames):
                    bridge.connect(context)
                engine.onFrames(json.dumps(call), *frames)
            elif result is not subject:
                bridge.connect(context)
                inputs: list[Any] = [subject, *others]
                call["from"] = self._rdds.nearest(inputs)
                if step_id := engine.onRdds(json.dumps(call), subject.ctx._jsc):
                    self._rdds.add(step_id, inputs, result)

    def acted(self, subject: Any) -> None:
        with self._quietly():
            subject = _subject(subject)
            if self._engine is None or self._gateway is not SparkContext._gateway:
                return
            if not isinstance(subject, RDD):
                self._engine.afterFrameAction(subject._jdf)
            elif self._rdds.due(subject) and self._engine.mayMeasure(subject.ctx._jsc):
                ids = self._hand_over(subject)
                self._engine.afterRddAction(json.dumps(ids), subject.ctx._jsc)

    def pickled(self, rdd: RDD[Any]) -> None:
        with self._quietly():
            self._rdds.snapshot(rdd)

    def stopping(self, context: SparkContext) -> None:
        with self._quietly():
            is_running = getattr(context, "_jsc", None) is not None
            if is_running and self._engine is not None and self._gateway is context._gateway:
                self._hand_over(None)
                self._engine.beforeStop(context._jsc)

    def _hand_over(self, acted_on: RDD[Any] | None) -> list[int]:
        steps = self._rdds.due(acted_on)
        if steps:
            self._rdds.hand_over(self._engine, steps)
        return [step.id for step in steps]

    def _ready(self, context: SparkContext) -> Any:
        """The engine, if a log is open. Logs from before Spark's start are opened in it now."""
        with self._lock:
            engine = self._engine_of(context) if self._undo else None
            for log, handle in self._logs.items():
                if engine is not None and handle is None:
                    self._logs[log] = engine.open(json.dumps(log.settings))
            return engine

    def _engine_of(self, context: SparkContext) -> Any:
        if context._gateway is not self._gateway:
            problem = jars.load(context)
            found = getattr(context._jvm, _ENGINE)
            is_usable = problem is None and isinstance(found, JavaClass)
            self._gateway, self._engine = context._gateway, found if is_usable else None
            self._logs = dict.fromkeys(self._logs)
            if not is_usable:
                self._say(f"No steps are logged. {problem or 'Pass --steps.'}")
            elif self._project is not None:
                found.openRun()
        if self._engine is not None:
            jars.ship(context)
        return self._engine

    @contextlib.contextmanager
    def _quietly(self) -> Iterator[None]:
        try:
            yield
        except IllegalArgumentException as wrong:
            self._say(f"No steps are logged. {wrong}")
        except Exception as fault:
            # Its message could quote a row.
            is_jvms = isinstance(fault, Py4JError)
            cause = "A call of the JVM failed" if is_jvms else type(fault).__name__
            self._say(f"Steps are missing from the log. {cause}.")

    def _say(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self._warn(message)


def _subject(receiver: Any) -> Any:
    """`na`, `groupBy` and `write` each wrap a DataFrame, whose own `df` would be a column."""
    fields = vars(receiver)
    return fields.get("df", fields.get("_df", receiver))


recorder = Recorder()
