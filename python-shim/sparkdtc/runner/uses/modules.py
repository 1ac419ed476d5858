"""Follows imports, which Python carries out only for the first who asks."""

from __future__ import annotations

import os
import sys

from sparkdtc.runner.uses.origins import SPARKS_COPIES, namespace
from sparkdtc.runner.uses.record import DATA, NEEDS, Uses
from sparkdtc.runner.uses.tracer import Tracer

# Too large to check file by file. A new release shows in the listing of their folder.
_BY_RELEASE = {
    *("pyspark", "py4j", "numpy", "pandas", "pyarrow", "dateutil"),
    *("pytest", "_pytest", "pluggy", "pygments"),
}
# Their native code opens no file that Python has not opened for it.
_OPEN_NOTHING = {"numpy", "pandas", "yaml", "markupsafe", "pydantic_core", "coverage"}


class Modules:
    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer
        self._seen: set[str] = set()
        self._by_word: dict[str, set[str]] = {}
        self._submodules: dict[str, set[str]] = {}
        self._names: dict[str, set[str]] = {}
        self._native: set[str] = set()
        self._roots: set[str] = set()

    def refresh(self, project: str) -> None:
        """Takes in the modules that have been loaded since, and books libraries to everyone."""
        origins, everyone = self._tracer.origins, self._tracer.everyone
        loaded = sys.modules.copy() if sys.modules.keys() != self._seen else {}
        for name in loaded.keys() - self._seen - {"__main__", "__mp_main__"}:
            words, file = name.split("."), namespace(loaded[name]).get("__file__")
            source = origins.source(file)
            if source is not None:
                self._by_word.setdefault(words[-1], set()).add(source)
                if len(words) > 1:
                    self._submodules.setdefault(words[-1], set()).add(source)
                self._names.setdefault(source, set()).update(words)
            elif file is not None or "__path__" not in namespace(loaded[name]):
                everyone["wanted"].add(words[0])
            if not isinstance(file, str) or (source and source.endswith(".py")):
                continue
            if source or "-packages/" in file:
                if words[0] not in _BY_RELEASE:
                    everyone["files"].add(file)
                if not file.endswith(".py") and words[0] not in _OPEN_NOTHING:
                    self._native.add(words[0])
        self._seen = set(loaded) or self._seen
        for entry in set(map(str, sys.path)) - self._roots:
            self._roots.add(entry)
            root = os.path.abspath(entry)
            if SPARKS_COPIES in root:
                continue
            if os.path.isfile(root):
                everyone["files"].add(root)
            elif origins.is_fixed(root + os.sep) or not (root + os.sep).startswith(project):
                everyone["listed"].add(root)

    def with_imports(self, uses: Uses, known: set[str]) -> Uses:
        """Adds what the modules used that `uses` leads to, but for those that are `known`."""
        whole = Uses()
        whole.add(uses, *NEEDS, "wanted")
        waiting = self._imported_by(uses, whole)
        while waiting:
            source = waiting.pop()
            if source in known or source in whole["modules"]:
                continue
            whole["modules"].add(source)
            whole["code"].add(f"module:{source}")
            names = self._names.get(source, set())
            whole["wanted"] |= names
            waiting |= self._packages_of(source, names)
            top_level = self._tracer.imports.get(source)
            if top_level is not None:
                whole.add(top_level, *NEEDS, "wanted")
                waiting |= self._imported_by(top_level, whole)
            elif source.endswith(".py"):
                whole["doubt"].add(f"{os.path.basename(source)} was imported before tracing began")
        whole["code"].update(f"name:{name}" for name in whole.pop("wanted", ()))
        return whole

    def _imported_by(self, uses: Uses, whole: Uses) -> set[str]:
        words = uses["imports"]
        if words & self._native:
            whole["code"].add(DATA)
        found = [self._by_word[word] for word in words & self._by_word.keys()]
        # `package.module` needs no import of its own once anyone has imported it.
        found += [self._submodules[word] for word in uses["names"] & self._submodules.keys()]
        return uses["modules"].union(*found)

    def _packages_of(self, source: str, names: set[str]) -> set[str]:
        found = [one for name in names for one in self._by_word.get(name, ())]
        return {one for one in found if source.startswith(one.removesuffix("__init__.py"))}
