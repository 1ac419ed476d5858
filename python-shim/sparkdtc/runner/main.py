"""Carries out a plan: runs pytest, or one script."""

import contextlib
import faulthandler
import os
import runpy
import signal
import sys
import threading
import time
import traceback

from sparkdtc.runner import channel
from sparkdtc.runner.contexts import Contexts
from sparkdtc.runner.failures import describe
from sparkdtc.runner.plan import Plan

_exit = os._exit
_sleep = time.sleep


def main(plan_file: str) -> None:
    plan = Plan.read(plan_file)
    # On a time-out the command sends SIGQUIT, which makes the JVM print its stacks too.
    faulthandler.register(signal.SIGQUIT, file=os.dup(2))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGQUIT])  # The JVM hands it down blocked.
    watched = (os.getppid(), int(os.environ["HARNESS_COMMAND_PID"]))
    threading.Thread(target=_watch, args=watched, name="dtc-watch", daemon=True).start()
    contexts = Contexts(plan)
    contexts.install()
    if plan.inject:
        from sparkdtc.bridge import install_when_context_starts

        install_when_context_starts()
    roots = (plan.project, os.path.join(plan.project, "src"))
    sys.path[:0] = [root for root in roots if os.path.isdir(root)]
    channel.emit("run-start")
    if plan.kind == "job":
        _run_job(plan)
    else:
        _run_tests(plan, contexts)


def _run_tests(plan: Plan, contexts: Contexts) -> None:
    import pytest

    from sparkdtc.runner import fixtures
    from sparkdtc.runner.reporting import Reporting

    options = [
        f"--rootdir={plan.project}",
        f"--override-ini=cache_dir={os.path.join('.harness', 'pytest')}",
        "--continue-on-collection-errors",
        "--color=no",
    ]
    plugins = [fixtures, Reporting(plan, contexts)]
    sys.argv = ["pytest", *plan.args, *plan.targets]
    code = pytest.main([*options, *plan.args, *plan.targets], plugins)
    channel.settle()
    channel.emit("run-end", frameworkExit=int(code))
    if any(not t.daemon and t is not threading.current_thread() for t in threading.enumerate()):
        # Threads that a test left behind must not keep the driver alive.
        sys.stdout.flush()
        _exit(0)


def _run_job(plan: Plan) -> None:
    script = plan.targets[0]
    name = os.path.relpath(script, plan.project)
    sys.argv = [script, *plan.args]
    sys.path.insert(0, os.path.dirname(script))
    channel.emit("test-start", id=name)
    verdict: dict[str, object] = {"status": "passed"}
    try:
        runpy.run_path(script, run_name="__main__")
    except BaseException as error:
        if not isinstance(error, SystemExit) or error.code not in (0, None):
            failure = describe(error)
            verdict.update(status="failed", message=failure.message, frames=failure.frames)
            verdict.update(trace=traceback.format_exc())
    channel.settle()
    channel.emit("test-end", id=name, durationMs=0, **verdict)
    channel.emit("run-end")
    if verdict["status"] != "passed":
        sys.stdout.flush()
        _exit(1)


def _watch(jvm: int, command: int) -> None:
    """Ends this process with the JVM, and with a command that was killed outright."""
    parent, kill = os.getppid, os.kill
    with contextlib.suppress(ProcessLookupError):
        while parent() == jvm:
            kill(command, 0)
            _sleep(0.2)
    _exit(1)
