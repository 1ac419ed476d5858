"""Gives plain pytest the fixtures `spark` and `sc`, wherever the wheel is installed.

It lies outside the package, which cannot be imported before a project has found its PySpark.
"""

import importlib.util
import inspect
import os
from types import ModuleType

import pytest


@pytest.hookimpl(trylast=True)
def pytest_sessionstart(session: pytest.Session) -> None:
    # The command brings the fixtures itself.
    if "HARNESS_EVENTS" in os.environ or not importlib.util.find_spec("pyspark"):
        return
    from sparkdtc import compat

    if compat.is_remote_only() or "SPARK_REMOTE" in os.environ:
        return
    from sparkdtc.runner.plugins import fixtures

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(item: pytest.Item) -> None:
        fixtures.end_stopped(item)

    plugin = ModuleType("sparkdtc_fixtures")
    vars(plugin)["pytest_runtest_setup"] = pytest_runtest_setup
    # The plugin that is registered last wins, so a name that another has taken is left to it.
    others = session.config.pluginmanager.get_plugins()
    for name in ("spark", "sc"):
        if all(inspect.getattr_static(other, name, None) is None for other in others):
            vars(plugin)[name] = getattr(fixtures, name)
    session.config.pluginmanager.register(plugin)
