"""Describes an exception with its root cause first, through Spark's layers of wrapping."""

from __future__ import annotations

import re
import traceback
from collections.abc import Iterator
from dataclasses import dataclass

from sparkdtc.runner import pickling

UNSUPPORTED = "sparkdtc_unsupported"
"""On an error of Spark Connect's, the fields of an `unsupported` event."""

_WORKER_TRACEBACK = re.compile(
    r"Traceback \(most recent call last\):\n(?:[ \t].*\n|\n)+(\S.*(?:\n(?![\t\n]|Traceback).+)*)"
)
_WHILE_HANDLING = re.compile(r"\s*During handling of the above exception")
_FRAME = re.compile(r'^\s*File "(.+)", line (\d+)', re.MULTILINE)
_JVM_CAUSE = re.compile(r"^(?:Caused by)?: (\S.*(?:\n(?!\tat |\t\.\.\. ).+)*)", re.MULTILINE)


@dataclass(frozen=True)
class Failure:
    message: str
    frames: list[str]
    """Each as ``file:line``, innermost first; a worker's come before the driver's."""
    details: str | None
    """The facts of an equality assertion, as JSON."""
    is_out_of_memory: bool
    unsupported: dict[str, object] | None


def describe(error: BaseException, test_instance: object = None) -> Failure:
    chain = list(_chain(error))
    root = next((one for one in chain if _is_sparks(one)), chain[-1])
    frames = _frames_of(error) + (_frames_of(root) if root is not error else [])
    text = _text_of(root)
    message = _headline(root, text)
    if _is_sparks(root):
        # Of an error raised while another was handled, the last is the one that ended the task.
        worker = _last_of_first_chain(text)
        causes = _JVM_CAUSE.findall(text)
        if worker:
            message = worker.group(1)
            frames += [f"{file}:{line}" for file, line in _FRAME.findall(worker.group(0))]
        elif causes:
            message = causes[-1]
    if root is not error:
        message = f"{message.strip()}\nwhich led to {_headline(error, _text_of(error))}"
    details = next(filter(None, (getattr(one, "sparkdtc_details", None) for one in chain)), None)
    is_remote = ".connect" in type(root).__module__
    return Failure(
        message=pickling.explain(chain, test_instance) or message.strip().removesuffix(":"),
        frames=frames[::-1],
        details=details if isinstance(details, str) else None,
        is_out_of_memory=_is_sparks(root)
        and "java.lang.OutOfMemoryError" in text
        and not is_remote,
        unsupported=next(filter(None, (vars(one).get(UNSUPPORTED) for one in chain)), None),
    )


def _last_of_first_chain(text: str) -> re.Match[str] | None:
    match = _WORKER_TRACEBACK.search(text)
    while match and _WHILE_HANDLING.match(text, match.end()):
        following = _WORKER_TRACEBACK.search(text, match.end())
        if following is None:
            break
        match = following
    return match


def _headline(error: BaseException, text: str) -> str:
    name = type(error).__name__
    return text if name == "AssertionError" and text.startswith("assert") else f"{name}: {text}"


def _frames_of(error: BaseException) -> list[str]:
    frames = [f"{f.f_code.co_filename}:{n}" for f, n in traceback.walk_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        frames.append(f"{error.filename}:{error.lineno}")
    return frames


def _is_sparks(error: BaseException) -> bool:
    return type(error).__module__.startswith(("py4j", "pyspark"))


def _chain(error: BaseException) -> Iterator[BaseException]:
    seen: set[int] = set()
    link: BaseException | None = error
    while link is not None and id(link) not in seen:
        seen.add(id(link))
        yield link
        link = link.__cause__


def _text_of(error: BaseException) -> str:
    try:
        return str(error)
    except Exception:
        # An error from the JVM asks the JVM for its text, and the JVM may be gone.
        return "(its message could not be read)"
