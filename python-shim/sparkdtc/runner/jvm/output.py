"""Says why a JVM did not start. PySpark itself says only that it exited."""

from __future__ import annotations

import contextlib
import os
import re
import threading
from collections import deque
from collections.abc import Iterator

_NOISE = re.compile(rb"\s+(at |\.\.\. \d+ more)|\s*$")
_DRAIN_SECONDS = 2


class JvmNotStarted(RuntimeError):
    pass


@contextlib.contextmanager
def explained_start(log: int) -> Iterator[int]:
    """Gives the descriptor for the JVM's errors, which go on to `log` for as long as it lives."""
    reading, writing = os.pipe()
    last: deque[bytes] = deque(maxlen=3)

    def forward() -> None:
        with os.fdopen(reading, "rb") as lines, os.fdopen(log, "wb", 0, closefd=False) as out:
            for line in lines:
                out.write(line)
                if not _NOISE.match(line):
                    last.append(line.strip())

    thread = threading.Thread(target=forward, name="dtc-jvm-output", daemon=True)
    thread.start()
    try:
        try:
            yield writing
        finally:
            os.close(writing)
    except Exception:
        thread.join(_DRAIN_SECONDS)
        words = b"\n".join(last).decode(errors="replace")
        raise JvmNotStarted(f"Spark did not start with the code's settings:\n{words}") from None
