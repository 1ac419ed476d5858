"""Describes an exception with its root cause first, through Spark's layers of wrapping."""

import re
import traceback
from dataclasses import dataclass

_WORKER_TRACEBACK = re.compile(
    r"Traceback \(most recent call last\):\n(?:[ \t].*\n|\n)+(\S.*(?:\n(?![\t\n]|Traceback).+)*)"
)
_FRAME = re.compile(r'^\s*File "(.+)", line (\d+)', re.MULTILINE)
_JVM_CAUSE = re.compile(r"^(?:Caused by)?: (\S.*(?:\n(?!\tat |\t\.\.\. ).+)*)", re.MULTILINE)


@dataclass(frozen=True)
class Failure:
    message: str
    frames: list[str]
    """Each as ``file:line``, innermost first; a worker's come before the driver's."""


def describe(error: BaseException) -> Failure:
    frames = [f"{f.filename}:{f.lineno}" for f in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        frames.append(f"{error.filename}:{error.lineno}")
    text = _text_of(error)
    name = type(error).__name__
    message = text if name == "AssertionError" and text.startswith("assert") else f"{name}: {text}"

    if type(error).__module__.startswith(("py4j", "pyspark")):
        worker = _WORKER_TRACEBACK.search(text)
        causes = _JVM_CAUSE.findall(text)
        if worker:
            message = worker.group(1)
            frames += [f"{file}:{line}" for file, line in _FRAME.findall(worker.group(0))]
        elif causes:
            message = causes[-1]
    elif error.__cause__ is not None and error.__cause__ is not error:
        root = _root_of(error)
        message = f"{type(root).__name__}: {_text_of(root)}\nwhich led to {message}"
    return Failure(message.strip().removesuffix(":"), frames[::-1])


def _root_of(error: BaseException) -> BaseException:
    seen = {id(error)}
    while error.__cause__ is not None and id(error.__cause__) not in seen:
        error = error.__cause__
        seen.add(id(error))
    return error


def _text_of(error: BaseException) -> str:
    try:
        return str(error)
    except Exception:
        # An error from the JVM asks the JVM for its text, and the JVM may be gone.
        return "(its message could not be read)"
