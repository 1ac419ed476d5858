"""Questions about pytest's tests, files and fixtures, whose answers differ between its releases."""

from __future__ import annotations

import functools
import os
from pathlib import Path
from typing import Any


def path_of(node: Any) -> Path:
    return Path(node.path if hasattr(node, "path") else node.fspath)


def id_of(node: Any, project: str) -> str:
    """pytest's id, but from the project's folder, wherever pytest finds its root."""
    _, separator, within = node.nodeid.partition("::")
    return str(_relative(path_of(node), project) + separator + within)


def file_of(test_id: str) -> str:
    return test_id.partition("::")[0]


def fixtures_of(node: Any, with_overridden: bool = True) -> list[Any]:
    """Those that a test declares, and those that it has asked for by name so far."""
    chains = getattr(getattr(node, "_fixtureinfo", None), "name2fixturedefs", {}).values()
    declared = [one for chain in chains for one in (chain if with_overridden else chain[-1:])]
    return [*declared, *getattr(getattr(node, "_request", None), "_fixture_defs", {}).values()]


def name_of_fixture(fixture: Any) -> str:
    return f"fixture {fixture.baseid}::{fixture.argname}"


# A file's tests keep the id that they were collected under, even if one of them mocks `os.path`.
@functools.cache
def _relative(path: Path, project: str) -> str:
    return os.path.relpath(path, project)
