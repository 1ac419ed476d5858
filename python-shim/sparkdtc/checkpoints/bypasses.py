"""Checkpoints that cannot reach the engine in the JVM, which reports all the others."""

from __future__ import annotations

import json
import logging
import os
from typing import Any

from sparkdtc.checkpoints.options import MODE, STORE, Options

_CONNECT = "Spark Connect hides the plan from the client. Use a classic session."
_REMOTE_CONF = os.environ.get("HARNESS_REMOTE_CONF", "{}")
_log = logging.getLogger("sparkdtc")
_logged: set[str] = set()


def on_connect(session: Any, mark: Options) -> None:
    def setting(key: str) -> str | None:
        own: str | None = session.conf.get(key, None) if session is not None else None
        return remote_conf().get(key) or own

    if setting(STORE):
        report(mark, _CONNECT, setting(MODE))


def remote_conf() -> dict[str, str]:
    """The settings of a run on Spark Connect, where no context holds them."""
    return dict(json.loads(_REMOTE_CONF))


def report(mark: Options, reason: str, mode: str | None) -> None:
    if mode == "off":
        return
    name = mark.name or mark.site
    message = f'Checkpoint "{name}" is bypassed. {reason}'
    event = {"type": "checkpoint", "name": name, "outcome": "bypass", "reason": reason}
    event |= {"site": mark.site} | ({"violation": message} if mode == "strict" else {})
    if events := os.environ.get("HARNESS_EVENTS"):
        # One unbuffered write, because the JVM appends to the same file.
        with open(events, "ab", buffering=0) as file:
            file.write(f"{json.dumps(event)}\n".encode())
    elif reason not in _logged:
        _logged.add(reason)
        _log.warning(message)
    if mode == "strict":
        raise AssertionError(message)
