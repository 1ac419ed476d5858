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
    found = (_library(name, Path(project)) for name in sorted(names))
    hidden = [str(origin) for origin in found if origin is not None]
    if hidden and not (src / "__init__.py").exists():
        channel.warn(
            f"src is not put on Python's path, where it would hide {', '.join(hidden)}. So that is "
            "what the tests import. If they should import from src, add it to pythonpath in "
            "pytest's settings."
        )
    return [project] if hidden else [project, str(src)]


def _library(name: str, project: Path) -> Path | None:
    """The file from elsewhere that has this name."""
    spec = PathFinder.find_spec(name, sys.path)
    if spec is None or spec.origin is None:
        return None
    origin = Path(spec.origin).resolve()
    if origin.is_relative_to(project / "src"):
        return None
    # A copy that was installed from the project itself must not stand in for its sources.
    installed = origin.parents[1 if spec.submodule_search_locations else 0]
    is_copy = any(
        f'"{project.as_uri()}"' in note.read_text(encoding="utf-8")
        for note in installed.glob("*.dist-info/direct_url.json")
        if _lists(note.with_name("RECORD"), origin.relative_to(installed))
    )
    return None if is_copy else origin


def _lists(record: Path, file: Path) -> bool:
    return record.is_file() and f"{file}," in record.read_text(encoding="utf-8")
