"""The runner's end of the event stream, which it shares with the JVM."""

from __future__ import annotations

import json
import os

# Bound now, because tests replace the environment, ``open`` and even the file system.
_EVENTS = os.open(os.environ.get("HARNESS_EVENTS", os.devnull), os.O_WRONLY | os.O_APPEND)
_write = os.write
_dumps = json.dumps


def line(event_type: str, **fields: object) -> bytes:
    """A field that is ``None`` is left out."""
    present = {name: value for name, value in fields.items() if value is not None}
    return (_dumps({"type": event_type, **present}) + "\n").encode("ascii")


def send(*lines: bytes) -> None:
    """In one write, so that the command sees all of them or none."""
    _write(_EVENTS, b"".join(lines))


def emit(event_type: str, **fields: object) -> None:
    send(line(event_type, **fields))


def warn(message: str) -> None:
    emit("warning", message=message)
