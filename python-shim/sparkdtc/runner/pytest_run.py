"""Runs one round of pytest with the runner's plugins."""

from __future__ import annotations

import os
import re
import sys

import pytest

from sparkdtc.runner import channel
from sparkdtc.runner.contexts import REMOTE, Contexts
from sparkdtc.runner.jvm.gateway import Jvm
from sparkdtc.runner.plan import Plan
from sparkdtc.runner.plugins import fixtures
from sparkdtc.runner.plugins.console import Console
from sparkdtc.runner.plugins.leaks import Leaks
from sparkdtc.runner.plugins.other_plugins import OtherPlugins
from sparkdtc.runner.plugins.reporting import Reporting
from sparkdtc.runner.plugins.scene import Scene
from sparkdtc.runner.plugins.selection import Selection
from sparkdtc.runner.plugins.sessions import Sessions
from sparkdtc.runner.plugins.unittest_files import UnittestFiles
from sparkdtc.runner.rounds import Backlog, Round

# Only from the command line: in addopts, one of these must not turn a run of nothing into a pass.
_LISTING = re.compile(
    r"--(co(llect-?only)?|fixtures(-per-test)?|funcargs|markers|cache-show.*|help|version)|-[hV]"
)


def run_round(
    plan: Plan, current: Round, contexts: Contexts, jvm: Jvm, more_plugins: list[object]
) -> Round | None:
    """Gives the next round, or ends the run."""
    listing = any(map(_LISTING.fullmatch, plan.args))
    backlog = Backlog(current)
    selection = Selection(plan, backlog, bool(contexts.forced_master), listing)
    scene = Scene(selection, backlog, may_put_off=not listing)
    sessions = Sessions(scene, contexts, jvm)
    console = Console(plan.scratch, show_all=listing)
    others = OtherPlugins(plan, backlog)
    reporting = Reporting(selection, backlog, contexts, jvm)
    unittest_files = UnittestFiles(plan.project)
    leaks = Leaks(plan, scene, contexts)
    sessions.install()
    leaks.install()
    contexts.put_off = scene.put_off
    fixtures.server.is_default = REMOTE in os.environ
    console.install()

    cache = os.path.join(plan.project, ".harness", "pytest")
    options = [f"--override-ini=cache_dir={cache}", "--continue-on-collection-errors", "--color=no"]
    sys.argv = ["pytest", *plan.args, *plan.targets]
    # Among hooks of one rank, pytest calls the later plugin's first.
    plugins = [fixtures, unittest_files, selection, reporting, sessions, scene, others, console]
    plugins.append(leaks)
    if plan.trace and not listing:
        from sparkdtc.runner.uses.plugin import Tracing

        plugins.append(Tracing(plan, selection.id_of))
    if plan.generate is not None:
        from sparkdtc_generate.plugin import Generation

        plugins.append(generation := Generation(plan.project, plan.generate))
        options += generation.arguments()
    code = int(pytest.main([*options, *plan.args, *plan.targets], [*plugins, *more_plugins]))
    console.finish_line()
    jvm.settle()

    if code == pytest.ExitCode.NO_TESTS_COLLECTED and (backlog or current.number > 1):
        code = 0
    if reporting.was_cut_short:
        code = int(pytest.ExitCode.TESTS_FAILED)
    code = max(code, current.exit_code)
    if backlog and code <= pytest.ExitCode.TESTS_FAILED:
        return backlog.next_round(code)
    channel.emit("run-end", frameworkExit=code, objection=others.objection, listed=listing or None)
    return None
