"""Gives PySpark its JVM at the moment when, under plain pytest, it would start one.

spark-submit's own JVM serves if nothing that it has missed was asked for. Otherwise PySpark starts
a second, as it does under plain pytest, from the submitted settings and those asked for.
"""

from __future__ import annotations

import atexit
import contextlib
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from py4j.java_gateway import JavaClass
from py4j.protocol import Py4JError
from pyspark import SparkContext

from sparkdtc.runner import channel
from sparkdtc.runner.jvm import settings
from sparkdtc.runner.jvm.output import JvmNotStarted, explained_start
from sparkdtc.runner.jvm.settings import JAVA_OPTIONS, MEMORY, Conf

if TYPE_CHECKING:
    from sparkdtc.runner.warm.visit import Visit

_WATCHER = "org.apache.spark.sql.dtc.runner.RunPlugin"
_ENGINE = "org.apache.spark.sql.dtc.Hooks"
_ADDRESS = ("PYSPARK_GATEWAY_PORT", "PYSPARK_GATEWAY_SECRET")
SUBMIT_ARGS = "PYSPARK_SUBMIT_ARGS"
_DEBUG_AGENT = re.compile(r'"?-agentlib:jdwp\S*')
_CLASS_PATH = "spark.driver.extraClassPath"
_EXIT_SECONDS = 15


class Jvm:
    def __init__(self, scratch: str) -> None:
        self._scratch = scratch
        self._pid = os.getpid()
        # Hidden, so that a PySpark program that a test starts gets a JVM of its own.
        self._address = {name: os.environ.pop(name) for name in _ADDRESS}
        self._environment = dict(os.environ)
        self._folder = os.getcwd()
        # By the time a JVM starts, pytest is capturing the real descriptor.
        self._log = os.dup(2)
        self._is_taken = False
        self._asked: dict[str, str] = {}
        self._submit_args: str | None = None
        self._classes: dict[tuple[int, str], Any] = {}
        self._seconds: list[subprocess.Popen[bytes]] = []
        self.submitted: dict[str, str] = {}
        self.default_master: str | None = None
        """In place of the submitted one."""
        self.on_start: Callable[[Conf], None] = lambda asked: None
        self.after_work: Callable[[], None] = lambda: None
        """Called when a test's body or a job has ended."""
        self.visit: Visit | None = None
        self.is_kept = False
        """Whether PySpark's JVM is a warm driver's, and so outlives the run."""

    def install(self) -> None:
        module: Any = sys.modules[SparkContext.__module__]
        self._launch_gateway = module.launch_gateway
        module.launch_gateway = self._start
        atexit.register(self.close)

    def lacks(self, conf: Conf) -> dict[str, str]:
        """What `conf` and the environment ask for that the running JVM did not start with."""
        if _gateway() is None:
            return {}
        system = self._class("java.lang.System")
        missing = {}
        for key, value in settings.for_the_jvm(conf).items():
            has = system.getProperty(key) or ("1g" if key == MEMORY else "")
            # A copy of a context's own settings has Spark's options in front.
            is_copy = key == JAVA_OPTIONS and has and value.endswith(has)
            if value not in (self._asked.get(key), has) and not is_copy:
                missing[key] = value
        if os.environ.get(SUBMIT_ARGS) not in (None, self._submit_args):
            missing[SUBMIT_ARGS] = os.environ[SUBMIT_ARGS]
        return missing

    def has(self, key: str, value: str) -> bool:
        """Whether every context in the running JVM gets this setting unless it asks otherwise."""
        return value in (self._asked.get(key), self._class("java.lang.System").getProperty(key))

    def without_defaults(self, conf: Mapping[str, object]) -> dict[str, str]:
        """A `SparkConf` made after the JVM's start is filled with the submitted settings."""
        is_filled = "spark.submit.deployMode" in conf and _gateway() is not None
        texts = {key: str(value) for key, value in conf.items()}
        return {key: text for key, text in texts.items() if not (is_filled and self.has(key, text))}

    def restore_submit_args(self) -> None:
        """Takes back a request that was put off, so that it is not held against later tests."""
        if _gateway() is not None:
            _set_variables({SUBMIT_ARGS: self._submit_args})

    def after_test(self) -> None:
        """Lets the checkpoint engine, if there is one, finish what the test's body began."""
        self.after_work()
        self._call(_ENGINE, "afterTest")

    def settle(self) -> bool:
        """Returns when the JVM has reported everything so far, or false if it does not answer."""
        return self._call(_WATCHER, "settle")

    def is_ending(self) -> bool:
        if _gateway() is None:
            return False
        try:
            return bool(self._class("org.apache.spark.util.ShutdownHookManager").inShutdown())
        except (Py4JError, OSError):
            return True

    def exit_code(self) -> int | None:
        """Of a second JVM that is ending. The command sees the end of the first for itself."""
        process: subprocess.Popen[bytes] | None = getattr(SparkContext._gateway, "proc", None)
        if process is None:
            return None
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_EXIT_SECONDS)
        return 1 if process.returncode is None else process.returncode

    @property
    def heap(self) -> str:
        return settings.joined(self.submitted, self._asked).get(MEMORY, "1g")

    def close(self) -> None:
        """Lets a second JVM run its shutdown hooks, which withdraw it from a cluster."""
        while self._seconds and os.getpid() == self._pid:
            process = self._seconds.pop()
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                if process.stdin:
                    process.stdin.close()
                process.wait(_EXIT_SECONDS)

    def _start(self, conf: Any = None) -> Any:
        asked = dict(conf.getAll()) if conf else {}
        self._submit_args = os.environ.get(SUBMIT_ARGS)
        from_args, rest = settings.split_submit_args(self._submit_args or "")
        self._asked = {**settings.for_the_jvm(asked), **from_args}
        self._classes.clear()
        self.on_start(asked)
        first = None if self._is_taken else self._attach(self._address)
        self._is_taken = True
        self.submitted = self._submitted_settings(first)
        wanted = settings.joined(self.submitted, self._asked)
        if wanted.get(MEMORY) != self._asked.get(MEMORY, wanted.get(MEMORY)):
            channel.warn(
                f"The code asks for {MEMORY}={self._asked[MEMORY]} and gets {wanted[MEMORY]}, "
                "the larger heap that the command was given."
            )
        is_as_submitted = (
            {MEMORY: "1g", **wanted} == {MEMORY: "1g", **self.submitted}
            and not (rest or self.default_master)
            and not settings.changed_variables(self._environment, os.environ)
            and (os.getpid(), os.getcwd()) == (self._pid, self._folder)
        )
        self.is_kept = False
        if self.visit is not None and first is not None:
            self.visit.make_way(first, is_as_submitted)
        if first is not None and is_as_submitted:
            self.is_kept = self.visit is not None
            return first
        if first is not None:
            first.close()
        if self.default_master and "spark.master" not in self._asked:
            wanted["spark.master"] = self.default_master
        return self._start_second(wanted, rest, first is not None and os.getpid() == self._pid)

    def _attach(self, address: Mapping[str, str]) -> Any:
        try:
            with variables_set(address):
                return self._launch_gateway()
        except (Py4JError, OSError):
            return None  # A test of an earlier round shut the gateway down.

    def _submitted_settings(self, first: Any) -> dict[str, str]:
        """Kept for later rounds, whose tests have changed the JVM's properties."""
        path = os.path.join(self._scratch, "submitted.json")
        if not os.path.exists(path):
            pairs = first.jvm.SparkConf().getAll()
            conf = {pair._1(): pair._2() for pair in pairs}
            with open(path, "w", encoding="utf-8") as out:
                json.dump(conf, out)
        with open(path, encoding="utf-8") as file:
            return dict(json.load(file))

    def _start_second(self, conf: dict[str, str], rest: list[str], may_keep: bool) -> Any:
        if conf.get("spark.submit.deployMode") == "cluster":
            if conf.get("spark.master") == "yarn":
                raise JvmNotStarted(
                    "The code changes the JVM's settings, variables or folder before it starts "
                    "Spark, and in cluster mode on YARN it cannot have a second JVM. Pass them "
                    "with --conf (variables as spark.driverEnv.NAME), or use --deploy-mode client."
                )
            conf["spark.submit.deployMode"] = "client"
        if _DEBUG_AGENT.search(self.submitted.get(JAVA_OPTIONS, "")):
            conf[JAVA_OPTIONS] = _DEBUG_AGENT.sub("", conf[JAVA_OPTIONS], count=1)
            channel.warn(
                "The tests' settings need a second JVM, which the debug port does not reach. To "
                "debug it, add the agent to spark.driver.extraJavaOptions where they are set."
            )
        home = self._environment["SPARK_HOME"]
        if os.path.realpath(os.environ.get("SPARK_HOME", home)) != os.path.realpath(home):
            channel.warn(
                f"The code sets SPARK_HOME to {os.environ['SPARK_HOME']}, but PySpark came from "
                f"{home}, which is used. To use the other, set SPARK_HOME before the command."
            )
        # Spark's jars came first for class-data sharing, and must not hide the ones asked for.
        first = os.path.join(home, "jars", "*") + os.pathsep
        conf[_CLASS_PATH] = conf.get(_CLASS_PATH, "").replace(first, "", 1)
        handle, path = tempfile.mkstemp(suffix=".properties", dir=self._scratch)
        with os.fdopen(handle, "w", encoding="ascii") as file:
            file.write(settings.as_properties({k: v for k, v in conf.items() if v}))
        variables = {SUBMIT_ARGS: settings.submit_args(path, rest), "SPARK_HOME": home}
        changed = settings.changed_variables(self._environment, os.environ)
        with variables_set(variables):
            if self.visit is not None and may_keep:
                asked = {**self._asked, "spark.master": conf.get("spark.master", "")}
                if kept := self.visit.second(asked, rest, changed, self._attach, self._log):
                    self.is_kept = True
                    return kept
            with explained_start(self._log) as errors:
                gateway = self._launch_gateway(None, {"stdout": self._log, "stderr": errors})
        self._seconds.append(gateway.proc)
        return gateway

    def _call(self, class_name: str, method: str) -> bool:
        try:
            if _gateway() is not None and isinstance(self._class(class_name), JavaClass):
                getattr(self._class(class_name), method)()
        except (Py4JError, OSError):
            if not self.is_ending():
                raise
            return False
        return True

    def _class(self, name: str) -> Any:
        gateway = _gateway()
        key = (id(gateway), name)
        if key not in self._classes:
            self._classes[key] = getattr(gateway.jvm, name)
        return self._classes[key]


def _gateway() -> Any:
    """None before the JVM is needed, and after a test has shut its gateway down."""
    gateway: Any = SparkContext._gateway
    return gateway if gateway is not None and gateway._gateway_client.is_connected else None


@contextlib.contextmanager
def variables_set(values: Mapping[str, str | None]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    _set_variables(values)
    try:
        yield
    finally:
        _set_variables(before)


def _set_variables(values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
