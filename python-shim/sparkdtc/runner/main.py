"""Carries out a plan: runs pytest, or one script."""

from __future__ import annotations

import atexit
import contextlib
import faulthandler
import os
import signal
import sys
import threading
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, NoReturn

from py4j.protocol import Py4JError
from pyspark import SparkContext
from pyspark.sql import SparkSession

from sparkdtc.runner import channel
from sparkdtc.runner.connect import client
from sparkdtc.runner.contexts import FORCED_MASTER, REMOTE, Contexts
from sparkdtc.runner.job_run import run_job
from sparkdtc.runner.jvm.gateway import Jvm
from sparkdtc.runner.plan import Plan
from sparkdtc.runner.rounds import Round
from sparkdtc.runner.source_roots import source_roots

if TYPE_CHECKING:
    from sparkdtc.runner.warm.visit import Visit

_exit = os._exit
_sleep = time.sleep


@dataclass
class _Start:
    """How this process was started, which a later round repeats."""

    arguments: list[str]
    environment: dict[str, str]
    folder: str


def main(plan_file: str) -> None:
    start = _Start(list(sys.argv), dict(os.environ), os.getcwd())
    home = os.environ.pop("HARNESS_DAEMON_HOME", None)
    plan = Plan.read(plan_file)
    # On a time-out the command sends SIGQUIT, which makes the JVM print its stacks too.
    faulthandler.register(signal.SIGQUIT, file=os.dup(2))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGQUIT])  # The JVM hands it down blocked.
    watched = (os.getppid(), int(os.environ["HARNESS_COMMAND_PID"]))
    threading.Thread(target=_watch, args=watched, name="dtc-watch", daemon=True).start()
    # spark-submit sets it, and a builder that finds it refuses to use Spark Connect.
    os.environ.pop("MASTER", None)
    current = Round.read(plan.scratch)
    jvm = _install_jvm(plan, start)
    if current.is_local:
        del os.environ[FORCED_MASTER]
        os.environ.pop(REMOTE, None)
        jvm.default_master = "local[*]"
    visit = None if home is None else _visit(home, jvm)
    contexts = Contexts(plan, jvm, home)
    contexts.install()
    if plan.inject:
        from sparkdtc.checkpoints.bridge import install_when_context_starts

        install_when_context_starts()
    if plan.steps:
        from sparkdtc.steps.recorder import recorder

        recorder.open_run(plan.project, channel.warn)
        jvm.after_work = recorder.after_work
    sys.path[:0] = source_roots(plan.project)
    # The sessions of an earlier round on a server are nothing to this one.
    if current.number == 1 or REMOTE in start.environment:
        channel.emit("run-start")
    if REMOTE in os.environ:
        _use_server(plan, contexts)
    if plan.kind == "job":
        run_job(plan, jvm)
    else:
        from sparkdtc.runner.pytest_run import run_round

        following = run_round(plan, current, contexts, jvm, [visit] if visit else [])
        if following is not None:
            following.write(plan.scratch)
            _start_afresh(start)
        _finish(visit)


def _install_jvm(plan: Plan, start: _Start) -> Jvm:
    variation = None
    if plan.variation is not None:
        from sparkdtc.runner.variation import Variation

        variation = Variation(plan.variation, start.environment)
    with variation.hidden() if variation else contextlib.nullcontext():
        jvm = Jvm(plan.scratch)
    jvm.install()
    if variation:
        variation.install()
    return jvm


def _visit(home: str, jvm: Jvm) -> Visit:
    from sparkdtc.runner.warm.visit import Visit

    visit = Visit(home, jvm)
    visit.install()
    return visit


def _use_server(plan: Plan, contexts: Contexts) -> None:
    if problem := client.problem():
        channel.emit("run-end", broken=problem)
        _exit(0)
    from sparkdtc.runner.connect.steering import Steering

    Steering(os.environ[REMOTE], plan, contexts).install()


def _finish(visit: Visit | None) -> None:
    _clean_up()
    if visit is not None:
        visit.finish()
    if any(not t.daemon and t is not threading.current_thread() for t in threading.enumerate()):
        # Threads that a test left behind must not keep the driver alive.
        _exit(0)


def _start_afresh(start: _Start) -> NoReturn:
    """Becomes a new Python with the same JVM, to which spark-submit sees no difference."""
    with contextlib.suppress(Py4JError, OSError):
        for running in (SparkSession._instantiatedSession, SparkContext._active_spark_context):
            if running is not None:
                running.stop()
    _clean_up()
    os.chdir(start.folder)
    os.execve(sys.executable, [sys.executable, *start.arguments], start.environment)


def _clean_up() -> None:
    atexit._run_exitfuncs()
    sys.stdout.flush()


def _watch(jvm: int, command: int) -> None:
    """Ends this process with the JVM, and with a command that was killed outright."""
    parent, kill = os.getppid, os.kill
    with contextlib.suppress(ProcessLookupError):
        while parent() == jvm:
            kill(command, 0)
            _sleep(0.2)
    _exit(1)
