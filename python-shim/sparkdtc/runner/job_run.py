"""Runs one script, and reports it as a test."""

from __future__ import annotations

import os
import runpy
import sys
import traceback

from sparkdtc.runner import channel
from sparkdtc.runner.failures import describe
from sparkdtc.runner.jvm.gateway import Jvm
from sparkdtc.runner.plan import Plan

_exit = os._exit


def run_job(plan: Plan, jvm: Jvm) -> None:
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
            if failure.unsupported:
                channel.emit("unsupported", **failure.unsupported)
            verdict.update(status="failed", message=failure.message, frames=failure.frames)
            verdict.update(trace=traceback.format_exc())
    jvm.after_work()
    jvm.settle()
    channel.emit("test-end", id=name, durationMs=0, **verdict)
    channel.emit("run-end")
    if verdict["status"] != "passed":
        sys.stdout.flush()
        jvm.close()
        _exit(1)
