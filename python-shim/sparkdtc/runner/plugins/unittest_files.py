"""A pytest plugin for the files that ``python -m unittest`` finds and pytest does not."""

from __future__ import annotations

import glob
import os
import re
import unittest
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from sparkdtc.runner import channel
from sparkdtc.runner.plugins.nodes import path_of
from sparkdtc.runner.workers.shipping import holds_sources

_DEFAULT_PATTERNS = ["test_*.py", "*_test.py"]
_SECTION = re.compile(rb"^\[(tool[.:])?pytest", re.M)
_TEST_METHOD = re.compile(rb"^class \w+\([^)]+\):.*?^[ \t]+(async )?def test\w*\(self", re.M | re.S)


class UnittestFiles:
    def __init__(self, project: str) -> None:
        self._project = project
        self._added: set[str] = set()

    def pytest_configure(self, config: Any) -> None:
        if config.getini("python_files") != _DEFAULT_PATTERNS:
            return
        files = list(_unittest_files(self._project))
        if files and _is_set_up_for_pytest(config):
            names = ", ".join(os.path.relpath(file, self._project) for file in files[:5])
            channel.warn(
                f"pytest does not collect {names}, where unittest would find tests. To include "
                "them, add test*.py to python_files in pytest's settings."
            )
            return
        self._added = {file.name for file in files}
        for name in sorted(self._added):
            config.addinivalue_line("python_files", glob.escape(name))

    @pytest.hookimpl(tryfirst=True)
    def pytest_pycollect_makeitem(self, collector: Any, name: str, obj: object) -> list[Any] | None:
        if name == "load_tests" and callable(obj):
            channel.warn(
                f"{os.path.relpath(path_of(collector), self._project)} has load_tests, which "
                "pytest does not call. For doctests, pass -- --doctest-modules."
            )
        is_test_case = issubclass(type(obj), type) and unittest.TestCase in obj.__mro__  # type: ignore[attr-defined]
        return [] if path_of(collector).name in self._added and not is_test_case else None


def _unittest_files(project: str) -> Iterator[Path]:
    for folder, folders, names in os.walk(project):
        folders[:] = sorted(name for name in folders if holds_sources(Path(folder, name)))
        for name in sorted(names):
            file = Path(folder, name)
            is_candidate = re.fullmatch(r"test(?!_)\w*(?<!_test)\.py", name)
            if is_candidate and os.access(file, os.R_OK) and _TEST_METHOD.search(file.read_bytes()):
                yield file


def _is_set_up_for_pytest(config: Any) -> bool:
    """Then pytest is the project's runner, and what it collects is the suite."""
    settings = config.inipath
    has_settings = settings is not None and (
        "pytest" in settings.name or _SECTION.search(settings.read_bytes())
    )
    plugins = config.pluginmanager.list_name_plugin()
    return bool(has_settings) or any(name.endswith("conftest.py") for name, _ in plugins)
