"""Lets Python workers import whatever the driver can: project, tests and ``sparkdtc``."""

from __future__ import annotations

import os
import site
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyspark import SparkFiles

from sparkdtc.runner.plan import Plan

_CODE_SUFFIXES = (".py", ".so")
_MAX_PACKAGE_DATA_BYTES = 16 * 1024 * 1024
_NOT_SOURCES = {"__pycache__", "node_modules", "site-packages"}
_SPARK_HOME = os.environ.get("SPARK_HOME", sys.prefix)


class Shipper:
    """Mirrors the driver's ``sys.path`` for one context, through Spark's list of includes.

    A worker joins each include to its folder of Spark files and puts it on its own path. Where the
    workers see the driver's files, an include is the absolute folder itself; elsewhere it is a
    folder in an unpacked archive.
    """

    def __init__(
        self, sc: Any, plan: Plan, interpreters_own: frozenset[str], lasting: str | None
    ) -> None:
        self._lasting = lasting
        self._sc = sc
        self._plan = plan
        self._interpreters_own = interpreters_own
        self._is_local = bool(sc._jsc.sc().isLocal())
        self._shares_files = self._is_local or sc._conf.contains("spark.dtc.sharedFolder")
        self._spark_files = Path(SparkFiles.getRootDirectory()).resolve()
        self._archives: dict[Path, str] = {}
        self._included: set[Path] = set()
        self._synced: list[str] = []

    def sync(self) -> None:
        """pytest extends ``sys.path`` as it collects, so this runs before every test."""
        # Besides being quick, this keeps clear of a fixture's mocks of pathlib.
        if sys.path == self._synced:
            return
        self._synced = list(sys.path)
        # A worker puts each include before the earlier ones.
        for root in reversed(import_roots(self._plan, self._interpreters_own, self._is_local)):
            if root not in self._included and not root.is_relative_to(self._spark_files):
                self._included.add(root)
                self._sc._python_includes.append(self._include_for(root))

    def _include_for(self, root: Path) -> str:
        if self._shares_files:
            return str(root)
        project = Path(self._plan.project)
        inside = root.is_relative_to(project) and not _is_left_out(root, project)
        tree = project if inside else root
        if tree not in self._archives:
            self._archives[tree] = self._ship(tree)
        return os.path.normpath(os.path.join(self._archives[tree], root.relative_to(tree)))

    def _ship(self, tree: Path) -> str:
        if self._lasting is not None and str(tree) in self._plan.supplied:
            # A warm driver ends if these change, so its context needs them only once.
            name = f"sparkdtc-supplied-{self._plan.supplied.index(str(tree))}"
            archive = os.path.join(self._lasting, f"{name}.zip")
            if any(uri.endswith(f"#{name}") for uri in self._sc.listArchives):
                return name
        else:
            # By this name, `PythonWorkers.scala` finds what to remove after a warm run.
            handle, archive = tempfile.mkstemp(".zip", "sparkdtc-code-", self._plan.scratch)
            os.close(handle)
        with zipfile.ZipFile(archive, "w", strict_timestamps=False) as z:
            for file in code_files(tree):
                z.write(file, file.relative_to(tree))
        name = Path(archive).stem
        self._sc.addArchive(f"{Path(archive).as_uri()}#{name}")
        return name


def import_roots(plan: Plan, interpreters_own: frozenset[str], is_local: bool) -> list[Path]:
    """The folders on ``sys.path`` that a worker would not have by itself."""
    project = Path(plan.project)
    installed = [Path(folder).resolve() for folder in (*site.getsitepackages(), sys.base_prefix)]
    elsewhere = (sys.prefix, site.getusersitepackages(), _SPARK_HOME)
    on_workers = [*installed, *(Path(folder).resolve() for folder in elsewhere)]
    roots = []
    for entry in sys.path:
        root = Path(entry).resolve()
        in_project = root.is_relative_to(project) and not any(
            root.is_relative_to(folder) and not project.is_relative_to(folder)
            for folder in installed
        )
        supplied = entry in plan.supplied and not is_local
        # Such as another member of a workspace, installed in editable mode.
        linked = not is_local and _is_source_tree(root, on_workers)
        if (in_project or supplied or linked or entry not in interpreters_own) and root.is_dir():
            roots.append(root)
    return roots


def code_files(
    folder: Path, in_package: bool = False, above: tuple[Path, ...] = ()
) -> Iterator[Path]:
    """Modules, and the data inside packages. Data sets beside the code stay where they are."""
    real = folder.resolve()
    if real in above or not os.access(folder, os.R_OK | os.X_OK):
        return
    in_package = in_package or (folder / "__init__.py").is_file()
    for entry in sorted(folder.iterdir()):
        if entry.is_dir():
            if holds_sources(entry):
                yield from code_files(entry, in_package, (*above, real))
        elif entry.is_file() and not entry.name.startswith("."):
            is_data = in_package and entry.stat().st_size <= _MAX_PACKAGE_DATA_BYTES
            if is_data or entry.suffix in _CODE_SUFFIXES:
                yield entry


def _is_source_tree(root: Path, on_workers: list[Path]) -> bool:
    if any(map(root.is_relative_to, on_workers)):
        return False
    return any(
        (folder / name).is_file()
        for folder in (root, root.parent)
        for name in ("pyproject.toml", "setup.py")
    )


def holds_sources(folder: Path) -> bool:
    if folder.name.startswith(".") or folder.name in _NOT_SOURCES:
        return False
    return not any(os.path.exists(folder / marker) for marker in ("pyvenv.cfg", "conda-meta"))


def _is_left_out(root: Path, project: Path) -> bool:
    between = [folder for folder in (root, *root.parents) if project in folder.parents]
    return not all(holds_sources(folder) for folder in between)
