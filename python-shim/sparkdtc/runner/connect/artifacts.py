"""Lets the server's Python workers import whatever the client can."""

from __future__ import annotations

import os
import sys
import tempfile
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from sparkdtc.runner.plan import Plan
from sparkdtc.runner.workers.shipping import code_files, import_roots

KINDS = {
    "spark.jars": {},
    "spark.submit.pyFiles": {"pyfile": True},
    "spark.archives": {"archive": True},
    "spark.files": {"file": True},
}
"""The settings that name files for executors, and how a session takes each."""


class Artifacts:
    """Modules go as zip files. A package with other files must be unpacked, so it is an archive."""

    def __init__(self, plan: Plan, interpreters_own: frozenset[str]) -> None:
        self._plan = plan
        self._interpreters_own = interpreters_own
        self._synced: list[str] = []
        self._roots: set[Path] = set()
        self._unpacked: set[str] = set()
        self._packed: list[tuple[str, str]] = []
        self._sent: WeakKeyDictionary[Any, set[str]] = WeakKeyDictionary()

    def sync(self, session: Any) -> None:
        if sys.path != self._synced:
            self._synced = list(sys.path)
            roots = import_roots(self._plan, self._interpreters_own, is_local=False)
            new = [root for root in dict.fromkeys(roots) if root not in self._roots]
            self._roots.update(new)
            # A worker puts each zip file before the earlier ones.
            self._packed += reversed([one for root in new for one in self._pack(root)])
        for setting in ("spark.archives", "spark.submit.pyFiles"):
            path = list(sys.path)
            self.send(session, setting, [file for kind, file in self._packed if kind == setting])
            # PySpark has put the copies before the sources.
            sys.path[:] = path

    def send(self, session: Any, setting: str, files: list[str]) -> None:
        sent = self._sent.setdefault(session, set())
        if new := [file for file in files if file and file not in sent]:
            session.addArtifacts(*new, **KINDS[setting])
            sent.update(new)

    def _pack(self, root: Path) -> list[tuple[str, str]]:
        by_top: dict[str, list[Path]] = defaultdict(list)
        for file in code_files(root):
            by_top[file.relative_to(root).parts[0]].append(file)
        packed, modules = [], []
        for top, files in by_top.items():
            has_data = any(file.suffix != ".py" for file in files)
            if (
                has_data
                and top.isidentifier()
                and (root / top).is_dir()
                and top not in self._unpacked
            ):
                self._unpacked.add(top)
                packed.append(("spark.archives", f"{self._zip(root / top, files)}#{top}"))
            else:
                modules += files
        return [*packed, ("spark.submit.pyFiles", self._zip(root, modules))] if modules else packed

    def _zip(self, base: Path, files: list[Path]) -> str:
        handle, archive = tempfile.mkstemp(prefix="code-", suffix=".zip", dir=self._plan.scratch)
        os.close(handle)
        names = [file.relative_to(base) for file in files]
        # Python finds a namespace package in a zip file only by its folder's entry.
        folders = {folder for name in names for folder in name.parents} - {Path()}
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as z:
            for name in (*sorted(folders), *names):
                z.write(base / name, name)
        return Path(archive).as_uri()
