"""A pytest plugin with ``spark`` and ``sc``. A project's fixtures of the same names win."""

from typing import Any

import pytest
from pyspark import SparkConf, SparkContext
from pyspark.sql import SparkSession

# Partition counts are part of a checkpoint's key, so they must not follow the core count.
_DEFAULTS = {"spark.default.parallelism": "2", "spark.sql.shuffle.partitions": "4"}

_handed_out: dict[str, tuple[Any, SparkContext]] = {}


def _live_session(request: pytest.FixtureRequest) -> SparkSession:
    SparkContext._ensure_initialized()
    configured = SparkConf()
    builder = SparkSession.Builder()
    for key, value in _DEFAULTS.items():
        if not configured.contains(key):
            builder = builder.config(key, value)
    session = builder.getOrCreate()
    sub_request: Any = request
    _handed_out[sub_request.fixturename] = (sub_request, session.sparkContext)
    return session


# Session scope, so that fixtures of every scope can use these two.
@pytest.fixture(scope="session")
def spark(request: pytest.FixtureRequest) -> SparkSession:
    """The shared session. If a test stops it, the next test gets a new one."""
    return _live_session(request)


@pytest.fixture(scope="session")
def sc(request: pytest.FixtureRequest) -> SparkContext:
    """The shared context, or that of the project's own ``spark`` fixture."""
    try:
        # For its side effect: the project's settings must be the ones that start the context.
        request.getfixturevalue("spark")
    except pytest.fail.Exception:
        pass  # Its scope is narrower than this fixture's.
    return _live_session(request).sparkContext


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup() -> None:
    """Ends fixtures whose context was stopped, with all that depend on them, so they run again."""
    for name, (request, context) in list(_handed_out.items()):
        if context._jsc is None:
            del _handed_out[name]
            request._fixturedef.finish(request)
