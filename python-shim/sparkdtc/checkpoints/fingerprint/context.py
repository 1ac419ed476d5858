"""Where the walk is: whose value this is, and how the code at hand finds its variables."""

from __future__ import annotations

import importlib.util
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import FunctionType
from typing import Any, NamedTuple

from sparkdtc.checkpoints.fingerprint.evidence import Part
from sparkdtc.checkpoints.fingerprint.scanner import Facts, facts_of
from sparkdtc.checkpoints.fingerprint.uses import Use
from sparkdtc.reflection import cells_of


class Place(NamedTuple):
    part: Part
    imported: bool = False
    """Workers make this by importing a module, and keep it from one task to the next."""
    at_import: bool = False
    """This runs while a module loads, when filling in the module's own state is no effect."""


@dataclass(eq=False)
class Scope:
    """A function, or a top-level statement."""

    facts: Facts
    place: Place
    file: str
    globals: Mapping[str, Any]
    module: str | None = None
    """The module whose source defines the globals, unless they travel with the function."""
    cells: dict[str, object] = field(default_factory=dict)
    function: Any = None
    """None for a statement. Not typed, as mypy takes a function in a class for a method."""
    fills_held_variable: bool = False
    """The statement is `NAME = call(...)`, and no use hands that variable's value on."""

    def absolute(self, module: str) -> str:
        try:
            return importlib.util.resolve_name(module, self.globals.get("__package__"))
        except ImportError:
            return module

    @staticmethod
    def of(function: FunctionType, place: Place) -> Scope:
        code, names = function.__code__, function.__globals__
        module = names.get("__name__", "")
        is_modules = getattr(sys.modules.get(module), "__dict__", None) is names
        source = module if place.imported and is_modules and module != "__main__" else None
        cells = cells_of(function)
        return Scope(facts_of(code), place, code.co_filename, names, source, cells, function)


class Spot(NamedTuple):
    """The use that led somewhere. Without a scope, a value led there."""

    place: Place
    scope: Scope | None = None
    use: Use | None = None

    def __str__(self) -> str:
        if self.scope is None or self.use is None:
            return str(self.place.part)
        return f"{self.place.part.name} ({site(self.scope.file, self.use.line)})"


def site(file: str, line: int) -> str:
    return f"{os.path.basename(file)}:{line}"
