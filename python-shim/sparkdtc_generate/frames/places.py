"""Tells the JVM which line of the project made each DataFrame and column."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FrameType
from typing import Any
from unittest.mock import patch

import pyspark.errors.utils
from pyspark.sql import Column

from sparkdtc import compat
from sparkdtc_generate.probing import hook

_Place = tuple[str, int, str]


@contextlib.contextmanager
def placing(bridge: Any, root: Path) -> Iterator[None]:
    def of_frame(frame: Any, place: _Place) -> None:
        bridge.placeFrame(frame._jdf, *place)

    def of_column(column: Any, place: _Place) -> None:
        bridge.placeColumn(column._jc, *place[:2])

    def call_site(*_: object) -> str:
        place = _caller(root)
        return f"{root / place[0]}:{place[1]}" if place else ""

    with contextlib.ExitStack() as stack:
        stack.enter_context(_noting(compat.classic_frame(), root, of_frame))
        # Spark 4 notes a column's line by itself, but probed code has made-up lines.
        if hasattr(pyspark.errors.utils, "_capture_call_site"):
            stack.enter_context(patch.object(pyspark.errors.utils, "_capture_call_site", call_site))
        else:
            stack.enter_context(_noting(Column, root, of_column))
        yield


def _noting(
    made: Any, root: Path, note: Callable[[Any, _Place], None]
) -> contextlib.AbstractContextManager[Any]:
    original = made.__init__

    def initialise(self: Any, *args: Any, **keywords: Any) -> None:
        original(self, *args, **keywords)
        place = _caller(root)
        if place:
            note(self, place)

    return patch.object(made, "__init__", initialise)


def _caller(root: Path) -> _Place | None:
    """The innermost line of the project's, and the method that it called."""
    frame: FrameType | None = sys._getframe(2)
    own = {module.file for module in hook.modules.values()}
    method = ""
    while frame:
        code = frame.f_code
        if code.co_filename in own:
            file = Path(code.co_filename).resolve().relative_to(root).as_posix()
            return file, hook.real_line(code.co_filename, frame.f_lineno), method
        if not code.co_name.startswith(("_", "wrap")):
            method = code.co_name
        frame = frame.f_back
    return None
