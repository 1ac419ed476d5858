"""A pytest plugin with ``spark`` and ``sc``. A project's fixtures of the same names win."""

from __future__ import annotations

import contextlib
from types import SimpleNamespace
from typing import Any

import pytest
from pyspark import SparkConf, SparkContext
from pyspark.sql import SparkSession

from sparkdtc import compat
from sparkdtc.checkpoints import bypasses

# Partition counts are part of a checkpoint's key, so they must not follow the core count.
DEFAULTS = {"spark.default.parallelism": "2", "spark.sql.shuffle.partitions": "4"}

server = SimpleNamespace(is_default=False)
"""Whether a builder that names no master gets Spark Connect."""

_handed_out: dict[str, tuple[Any, Any]] = {}
"""Each fixture's request, and its context or Connect session."""


def _live_session(request: pytest.FixtureRequest) -> SparkSession:
    is_remote = server.is_default and SparkContext._active_spark_context is None
    session = _remote_session() if is_remote else _classic_session()
    sub_request: Any = request
    life = session if is_remote else session.sparkContext
    _handed_out[sub_request.fixturename] = (sub_request, life)
    return session


def _remote_session() -> SparkSession:
    builder, key = SparkSession.Builder(), "spark.sql.shuffle.partitions"
    is_live = compat.is_remote() and SparkSession.getActiveSession() is not None
    if not is_live and key not in bypasses.remote_conf():
        builder = builder.config(key, DEFAULTS[key])
    return builder.getOrCreate()


def _classic_session() -> SparkSession:
    SparkContext._ensure_initialized()
    configured = SparkConf()
    builder = SparkSession.Builder()
    for key, value in DEFAULTS.items():
        # On a live session, the builder would overwrite what its maker chose.
        if SparkContext._active_spark_context is None and not configured.contains(key):
            builder = builder.config(key, value)
    return builder.getOrCreate()


# Session scope, so that fixtures of every scope can use these two.
@pytest.fixture(scope="session")
def spark(request: pytest.FixtureRequest) -> SparkSession:
    """The shared session. If a test stops it, the next test gets a new one."""
    return _live_session(request)


@pytest.fixture(scope="session")
def sc(request: pytest.FixtureRequest) -> SparkContext:
    """The shared context, or that of the project's own ``spark`` fixture."""
    # The project's settings should start the context, unless its fixture is out of reach: it has a
    # narrower scope, or depends on this one.
    with contextlib.suppress(pytest.fail.Exception, pytest.FixtureLookupError):
        request.getfixturevalue("spark")
    return _live_session(request).sparkContext


def is_ours(fixture: Any) -> bool:
    return getattr(getattr(fixture, "func", None), "__module__", None) == __name__


def end_stopped(item: pytest.Item) -> list[SparkContext]:
    """Ends fixtures whose context was stopped, with all that depend on them, so they run again.

    Gives the stopped contexts that `item` would have got.
    """
    wanted = []
    for name, (request, context) in list(_handed_out.items()):
        if context._jsc is None if isinstance(context, SparkContext) else context.is_stopped:
            del _handed_out[name]
            request._fixturedef.finish(request)
            if name in getattr(item, "fixturenames", ()):
                wanted.append(context)
    return wanted
