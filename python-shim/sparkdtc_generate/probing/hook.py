"""Has imports give the project's modules with probes in them. No file is changed or written."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import decode_source
from pathlib import Path
from types import CodeType, ModuleType

from sparkdtc_generate.probing import probes
from sparkdtc_generate.probing.instrument import PROBES, Module

_SHIM = Path(__file__).resolve().parents[2]
_INSTALLED = {"site-packages", "dist-packages", "node_modules"}

modules: dict[str, Module] = {}


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        module = Module(fullname, self.path, decode_source(self.get_data(self.path)))
        modules[fullname] = module
        return compile(module.tree, self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)[PROBES] = probes
        super().exec_module(module)


class _Finder:
    def __init__(self) -> None:
        self.wants: Callable[[str, str], bool] = lambda name, file: False

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        others = sys.meta_path[sys.meta_path.index(self) + 1 :]
        specs = (one.find_spec(name, path, target) for one in others if hasattr(one, "find_spec"))
        spec = next(filter(None, specs), None)
        if spec and type(spec.loader) is SourceFileLoader and self.wants(name, spec.loader.path):
            spec.loader = _Loader(name, spec.loader.path)
        return spec


_finder = _Finder()


def install_for(project: str) -> None:
    """In the driver, before any of the project is imported."""
    root = Path(project).resolve()

    def is_own(name: str, file: str) -> bool:
        real = Path(file).resolve()
        if not real.is_relative_to(root) or real.is_relative_to(_SHIM):
            return False
        return _INSTALLED.isdisjoint(real.relative_to(root).parts)

    _install(is_own)


def install_in_worker(names: frozenset[str]) -> None:
    """Its files may be anywhere, and an earlier task may have imported them without probes."""
    _install(lambda name, file: name in names)
    if any(name in sys.modules and name not in modules for name in names):
        for name in names:
            sys.modules.pop(name, None)
            modules.pop(name, None)


def _install(wants: Callable[[str, str], bool]) -> None:
    _finder.wants = wants
    if _finder not in sys.meta_path:
        sys.meta_path.insert(0, _finder)


def real_line(file: str, line: int) -> int:
    """Undoes the made-up line numbers of probed code."""
    real = os.path.realpath(file)
    module = next((one for one in modules.values() if os.path.realpath(one.file) == real), None)
    return line if module is None else line % module.stride
