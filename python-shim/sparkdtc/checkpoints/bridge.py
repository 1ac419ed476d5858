"""The link to the checkpoint engine in the JVM, which calls back for what only Python can read."""

from __future__ import annotations

import base64
import functools
import secrets
import threading
import time
import weakref
from typing import Any

from py4j import protocol
from pyspark import SparkContext
from pyspark.java_gateway import ensure_callback_server_started

from sparkdtc import jars
from sparkdtc.checkpoints import bypasses
from sparkdtc.checkpoints.options import MODE, STORE, Options

_ENGINE = "org.apache.spark.sql.dtc.PythonBridge"

_is_turned_off = False
_imported_ns = time.time_ns()
_with_fresh_workers: weakref.WeakSet[SparkContext] = weakref.WeakSet()
_lock = threading.RLock()
# The engine of each JVM, or why it has none.
_engines: weakref.WeakKeyDictionary[Any, Any] = weakref.WeakKeyDictionary()


def started_ns(context: SparkContext | None) -> int:
    """A source that changed after this may have been loaded in two versions."""
    if context is None or context in _with_fresh_workers:
        return _imported_ns
    return min(_imported_ns, context.startTime * 1_000_000)


def note_fresh_start() -> None:
    """For a process that was forked from one that has loaded nothing of the project's."""
    global _imported_ns
    _imported_ns = time.time_ns()


def note_fresh_workers(context: SparkContext) -> None:
    """For a context that is older than this process, and has no worker from that time."""
    _with_fresh_workers.add(context)


def turn_off() -> None:
    """For a run that watches the user's code, which a hit would spare and so hide."""
    global _is_turned_off
    _is_turned_off = True


def store_is_configured(context: SparkContext | None = None) -> bool:
    context = context or SparkContext._active_spark_context
    is_running = getattr(context, "_jsc", None) is not None
    return bool(context and is_running and not _is_turned_off and context._conf.get(STORE))


def engine_for(context: SparkContext, mark: Options | None = None) -> Any | None:
    """The JVM's `PythonBridge`, able to call back. None if checkpoints do nothing here."""
    if not store_is_configured(context):
        return None
    problem = connect(context)
    if problem is None:
        return _engines[context._gateway]
    if mark:
        bypasses.report(mark, problem, context._conf.get(MODE))
    return None


def connect(context: SparkContext) -> str | None:
    """Makes the engine usable in this context, store or no store, or says why it cannot be."""
    gateway = context._gateway
    with _lock:
        if gateway not in _engines:
            _engines[gateway] = jars.load(context) or _connect(context)
        engine = _engines[gateway]
        if isinstance(engine, str):
            return engine
        jars.ship(context)
        return None


def is_connected(context: SparkContext) -> bool:
    return context._gateway in _engines


def _connect(context: SparkContext) -> Any:
    # Workers and production jobs import this package too, and never make a key.
    from sparkdtc.checkpoints.keyer import Keyer

    engine = getattr(context._jvm, _ENGINE)
    _accept_callbacks(context._gateway)
    engine.install(Keyer())
    return engine


def _accept_callbacks(gateway: Any) -> None:
    # The server takes a free port on the loopback address and runs on daemon threads. With pinned
    # threads the JVM sends it no secret, so the ids of the objects it serves must be unguessable.
    gateway.gateway_property.pool.next_id += secrets.randbits(128)
    ensure_callback_server_started(gateway)
    # py4j's own decoder gives the same bytes, but copies them one at a time in Python.
    protocol.decode_bytearray = base64.standard_b64decode


def install_when_context_starts() -> None:
    """For injected checkpoints, where no mark in the user's code ever calls the JVM."""
    start = SparkContext._do_init
    if not hasattr(start, "installs_keyer"):

        @functools.wraps(start)
        def starting(context: SparkContext, *args: Any, **keywords: Any) -> None:
            start(context, *args, **keywords)
            engine_for(context)

        vars(starting)["installs_keyer"] = True
        SparkContext._do_init = starting  # type: ignore[method-assign,assignment]
    if SparkContext._active_spark_context is not None:
        engine_for(SparkContext._active_spark_context)
