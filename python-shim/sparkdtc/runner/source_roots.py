"""The folders of a project that go first on ``sys.path``."""

from __future__ import annotations

import pkgutil
import sys
from importlib.machinery import PathFinder
from pathlib import Path

from sparkdtc.runner import channel

_NEVER_LIBRARIES = {"test", "tests", "conftest", "__main__"}


def source_roots(project: str) -> list[str]:
    """The project, and its ``src`` unless that would hide a library, as ``src/secrets.py`` does."""
    src = Path(project, "src")
    if not src.is_dir():
        return [project]
    names = {module.name for module in pkgutil.iter_modules([str(src)])} - _NEVER_LIBRARIES
    hidden = sorted(name for name in names if _is_library(name, Path(project)))
    if hidden and not (src / "__init__.py").exists():
        channel.warn(
            f"src is not put on Python's path, where it would hide {', '.join(hidden)}. If the "
            "tests import from it, add it to pythonpath in pytest's settings."
        )
    return [project] if hidden else [project, str(src)]


def _is_library(name: str, project: Path) -> bool:
    spec = PathFinder.find_spec(name, sys.path)
    if spec is None or spec.origin is None:
        return False
    origin = Path(spec.origin).resolve()
    if origin.is_relative_to(project / "src"):
        return False
    # A copy that was installed from the project itself must not stand in for its sources.
    installed = origin.parents[1 if spec.submodule_search_locations else 0]
    return not any(
        f'"{project.as_uri()}"' in note.read_text(encoding="utf-8")
        for note in installed.glob("*.dist-info/direct_url.json")
        if _lists(note.with_name("RECORD"), origin.relative_to(installed))
    )


def _lists(record: Path, file: Path) -> bool:
    return record.is_file() and f"{file}," in record.read_text(encoding="utf-8")
