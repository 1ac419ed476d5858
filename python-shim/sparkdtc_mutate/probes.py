"""What the unmutated run calls to note where it has been, and the types that it met there.

All processes append to one journal, in which the pytest plugin also notes whose turn it is.
"""

from __future__ import annotations

import contextlib
import functools
import json
import os
import sys
import traceback
from collections.abc import Iterable, Iterator
from typing import Any

from sparkdtc_mutate.shapes import kind_of, shape_of

_ROWS_SAMPLED = 200
_open, _write, _close, _dumps = os.open, os.write, os.close, json.dumps

journal = ""
remembering: set[tuple[str, str]] = set()
"""The file and name of code whose result may outlast a test: modules, and caches."""
_reached: set[tuple[str, str]] = set()
_kept: set[tuple[str, str]] = set()
"""The sites that have been noted as reached on behalf of such code."""
_typed: set[tuple[str, str, type]] = set()
_told: set[str] = set()
_task: object = None


def note(*fields: object) -> None:
    descriptor = _open(journal, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
    try:
        _write(descriptor, f"{_dumps(fields)}\n".encode())
    finally:
        _close(descriptor)


def turn_to(owner: str) -> None:
    _reached.clear()
    note("turn", owner)


def _fact(file: str, site: str, name: str, value: object) -> None:
    key = _dumps([file, site, name, value])
    if key not in _told:
        _told.add(key)
        note("fact", file, site, name, value)


def _running_task() -> object:
    module = sys.modules.get("pyspark.taskcontext")
    context = getattr(getattr(module, "TaskContext", None), "_taskContext", None)
    return None if context is None else context._taskAttemptId


def reach(file: str, site: str) -> None:
    global _task
    task = _running_task()
    if task != _task:
        # A worker serves many tests.
        _task = task
        _reached.clear()
    if (file, site) in _reached:
        return
    frames = [frame.f_code for frame, _ in traceback.walk_stack(sys._getframe(1))]
    keepers = [code for code in frames if (code.co_filename, code.co_name) in remembering]
    if frames[0] in keepers:
        # What this calls may have been reached before, but now its result is kept for others.
        _reached.intersection_update(_kept)
    if keepers:
        _kept.add((file, site))
    _reached.add((file, site))
    is_import = any(code.co_name == "<module>" for code in keepers)
    note("reach", file, site, task is not None and not is_import, bool(keepers))


def value(file: str, site: str, found: Any) -> Any:
    if (file, site, type(found)) not in _typed:
        _typed.add((file, site, type(found)))
        _fact(file, site, "value", kind_of(found))
    return found


def step(file: str, site: str, receiver: Any, name: str) -> Any:
    """Stands for ``receiver.name``."""
    kind = kind_of(receiver)
    if (file, f"{site}.", type(receiver)) not in _typed:
        _typed.add((file, f"{site}.", type(receiver)))
        _fact(file, site, "receiver", kind)
    if kind not in ("rdd", "frame", "window"):
        return getattr(receiver, name)

    def call(*args: Any, **keywords: Any) -> Any:
        _fact(file, site, "arguments", [kind_of(one) for one in (*args, *keywords.values())])
        if args and kind_of(args[0]) == "rdd":
            args = (_watched(file, site, "other", args[0]), *args[1:])
        result = getattr(_watched(file, site, "in", receiver), name)(*args, **keywords)
        return _watched(file, site, "out", result)

    return call


def _watched(file: str, site: str, side: str, data: Any) -> Any:
    kind = kind_of(data)
    if kind == "rdd":
        sample = functools.partial(_sample, file, site, side)
        return data.mapPartitions(sample, preservesPartitioning=True)
    if kind == "frame":
        # An error is for the user's own code to meet.
        with contextlib.suppress(Exception):
            _fact(file, site, side, data.dtypes)
    return data


def _sample(file: str, site: str, side: str, rows: Iterable[Any]) -> Iterator[Any]:
    for count, row in enumerate(rows):
        if count < _ROWS_SAMPLED:
            _fact(file, site, side, shape_of(row))
        yield row


BUILT_INS = {"__dtc_reach__": reach, "__dtc_value__": value, "__dtc_step__": step}
