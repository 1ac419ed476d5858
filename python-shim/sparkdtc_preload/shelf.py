"""Slow libraries, imported by a parent once a child has wanted them.

A child does not see them until it imports them. So a module of the project that has the same name
still wins, and `pyarrow.compute` is not there merely because an earlier child imported pandas.
"""

from __future__ import annotations

import contextlib
import importlib
import mmap
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# Each imports those before it. They are known to bear a fork on Linux, unlike macOS's frameworks.
LIBRARIES = ("numpy", "pyarrow", "pandas") if sys.platform == "linux" else ()
_FROM_FILES = (SourceFileLoader, ExtensionFileLoader)


@dataclass
class _Stage:
    """What one library's import brought, of that which is still hidden."""

    modules: dict[str, ModuleType]
    warned: list[warnings.WarningMessage]


class Shelf:
    def __init__(self) -> None:
        # Anonymous memory stays shared with forked children.
        self._wanted = mmap.mmap(-1, len(LIBRARIES) + 1)
        self._tried: set[str] = set()
        self._stages: list[_Stage] = []
        self.on_take: Callable[[str, list[str]], None] = lambda library, replaced: None
        """Hears of a library's first use, and of modules of its that others now stand in for."""

    def stock(self) -> bool:
        """In the parent. Says whether anything was imported."""
        wanted = [name for at, name in enumerate(LIBRARIES) if self._wanted[at]]
        new = [name for name in wanted if name not in self._tried and _is_installed(name)]
        self._tried.update(wanted)
        for name in new:
            before = set(sys.modules)
            # A library that is broken says so to the child that imports it.
            with warnings.catch_warnings(record=True) as warned, contextlib.suppress(Exception):
                warnings.simplefilter("always")
                importlib.import_module(name)
            modules = {
                key: module
                for key, module in list(sys.modules.items())
                if key not in before and _is_from_file(key, module)
            }
            self._stages.append(_Stage(modules, warned))
        return bool(new)

    def hide(self) -> None:
        """In a child, before anything else."""
        for stage in reversed(self._stages):
            for name, module in stage.modules.items():
                del sys.modules[name]
                parent, _, attribute = name.rpartition(".")
                if parent not in stage.modules and _members(parent).get(attribute) is module:
                    del _members(parent)[attribute]
        sys.meta_path.insert(0, self)

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in LIBRARIES:
            self._wanted[LIBRARIES.index(name)] = 1
        stage = next((one for one in self._stages if name in one.modules), None)
        if stage is None:
            return None
        module = stage.modules[name]
        own: Any = module.__spec__
        found = self._found_by_others(name, path)
        if found is None or found.origin != own.origin or type(found.loader) not in _FROM_FILES:
            return found

        def take(_: ModuleType) -> None:
            module.__spec__ = own
            self._take(name, stage)

        vars(found.loader).update(create_module=lambda spec: module, exec_module=take)
        return found

    def _found_by_others(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        later = sys.meta_path[sys.meta_path.index(self) + 1 :]
        specs = (one.find_spec(name, path) for one in later if hasattr(one, "find_spec"))
        return next(filter(None, specs), None)

    def _take(self, name: str, last: _Stage) -> None:
        package = name.partition(".")[0]
        is_library = package in LIBRARIES
        stages = self._stages[: 1 + [one is last for one in self._stages].index(True)]
        taken = {
            key: stage.modules.pop(key)
            for stage in stages
            for key in list(stage.modules)
            if is_library or key.partition(".")[0] == package
        }
        replaced = [
            key for key, one in taken.items() if sys.modules.setdefault(key, one) is not one
        ]
        for key, module in taken.items():
            parent, _, attribute = key.rpartition(".")
            _members(parent).setdefault(attribute, module)
        if not is_library:
            return
        self.on_take(package, replaced)
        if "numpy.random" in taken:
            taken["numpy.random"].seed()  # Else every child would draw the same numbers.
        for stage in stages:
            while stage.warned:
                one = stage.warned.pop(0)
                warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)


def _members(name: str) -> dict[str, Any]:
    return getattr(sys.modules.get(name), "__dict__", {})


def _is_from_file(name: str, module: object) -> bool:
    spec = getattr(module, "__dict__", {}).get("__spec__")
    return spec is not None and spec.name == name and type(spec.loader) in _FROM_FILES


def _is_installed(name: str) -> bool:
    """An editable install is someone's work in progress."""
    found = PathFinder.find_spec(name)
    origin = found.origin if found is not None else None
    return origin is not None and origin.split("/")[-3] in ("site-packages", "dist-packages")
