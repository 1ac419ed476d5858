"""Gives plain pytest the fixtures `spark` and `sc`, wherever the wheel is installed.

It lies outside the package, which cannot be imported before a project has found its PySpark.
"""

import importlib.util
import os

import pytest

# The command brings the fixtures itself.
if "HARNESS_EVENTS" not in os.environ and importlib.util.find_spec("pyspark"):
    from sparkdtc.runner.fixtures import end_stopped, sc, spark

    __all__ = ["sc", "spark"]

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(item: pytest.Item) -> None:
        end_stopped(item)
