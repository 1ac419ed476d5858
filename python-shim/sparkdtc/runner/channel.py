"""The runner's end of the event stream, which it shares with the JVM."""

import json
import os
from typing import Any

from pyspark import SparkContext

# Bound now, because tests replace the environment, ``open`` and even the file system.
_EVENTS = os.open(os.environ.get("HARNESS_EVENTS", os.devnull), os.O_WRONLY | os.O_APPEND)
_write = os.write
_dumps = json.dumps


def emit(event_type: str, **fields: object) -> None:
    """Appends one line in one write. A field that is ``None`` is left out."""
    present = {name: value for name, value in fields.items() if value is not None}
    _write(_EVENTS, (_dumps({"type": event_type, **present}) + "\n").encode("ascii"))


def after_test() -> None:
    """Lets the checkpoint engine finish what the test's body began."""
    if SparkContext._jvm is not None:
        _jvm_object("org.apache.spark.sql.dtc.Hooks").afterTest()


def settle() -> None:
    """Returns when the JVM has reported everything that happened so far."""
    if SparkContext._jvm is not None:
        _jvm_object("org.apache.spark.sql.dtc.runner.RunPlugin").settle()


def _jvm_object(name: str) -> Any:
    return getattr(SparkContext._jvm, name)
