"""Imports the module that the user named, and finds the function in it."""

from __future__ import annotations

import difflib
import importlib
import inspect
from collections.abc import Callable
from types import ModuleType
from typing import Any

from pyspark import SparkContext

from sparkdtc_generate.errors import UsageError, described
from sparkdtc_generate.probing import hook


def load(module: str, project: str, start: Callable[[], Any]) -> tuple[ModuleType, bool]:
    """Also says whether it needed `start` to start a session, as a UDF's type in DDL does."""
    try:
        return _imported(module, project), False
    except UsageError:
        # The session may be needed by the module itself, or by a package that holds it.
        has_begun = any(f"{module}.".startswith(f"{one}.") for one in hook.modules)
        if SparkContext._active_spark_context is not None or not has_begun:
            raise
    start()
    return _imported(module, project), True


def function_in(module: ModuleType, path: str, project: str) -> tuple[Callable[..., Any], bool]:
    """Also says whether it is a method of an instance, which is then made without arguments."""
    found: Any = module
    for name in path.split("."):
        owner, found = found, getattr(found, name, None)
        if found is None:
            close = difflib.get_close_matches(name, dir(owner), 1)
            advice = f"Did you mean {close[0]}?" if close else "Check its spelling."
            raise UsageError(f"{module.__name__} has no function {path}. {advice}")
    if not isinstance(owner, type) or not inspect.isfunction(inspect.getattr_static(owner, name)):
        return found, False
    try:
        return getattr(owner(), name), True
    except Exception as error:
        raise UsageError(
            f"{path} is a method, and {owner.__name__}() failed: {described(error, project)}. Name "
            "a function that makes the object and calls it."
        ) from None


def _imported(module: str, project: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except (Exception, SystemExit) as error:
        missing = error.name if isinstance(error, ModuleNotFoundError) else None
        if missing and f"{module}.".startswith(f"{missing}."):
            raise UsageError(
                f"There is no module {module}. Spell it as a test of the project would import it."
            ) from None
        raise UsageError(f"Importing {module} failed: {described(error, project)}.") from None
