"""Describes a call for the JVM; see `UserCall.scala`."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable
from types import FrameType
from typing import Any

_OPTIONAL = ("subset", "how", "thresh", "on")
_HAVE_DEFAULTS = ("dropDuplicates", "drop_duplicates", "dropna", "fillna", "join")


def describe(
    caller: FrameType,
    project: str,
    method: Callable[..., Any],
    operation: str,
    args: tuple[Any, ...],
    keywords: dict[str, Any],
) -> dict[str, object]:
    file = caller.f_code.co_filename
    call: dict[str, object] = {
        "operation": operation,
        "file": file.removeprefix(os.path.join(project, "")),
        "line": caller.f_lineno,
    }
    if operation == "drop":
        call["names"] = [one for one in args[1:] if isinstance(one, str)]
        call["arguments"] = len(args) - 1
    elif operation in _HAVE_DEFAULTS:
        given = inspect.signature(method).bind(*args, **keywords).arguments
        if isinstance(given.get("value"), dict):
            given["subset"] = list(given["value"])
        call["passed"] = [name for name in _OPTIONAL if given.get(name) is not None]
        subset = given.get("subset") or []
        call["names"] = [subset] if isinstance(subset, str) else list(map(str, subset))
    return call
