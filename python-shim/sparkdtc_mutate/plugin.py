"""A pytest plugin for the unmutated run, which notes in the journal whose turn it is."""

from __future__ import annotations

import os
import sys
from collections.abc import Generator
from pathlib import PurePath
from typing import Any

import pytest
from pyspark import SparkContext
from pyspark.sql import SparkSession

from sparkdtc.checkpoints import bridge
from sparkdtc.runner.plugins.nodes import fixtures_of, id_of, name_of_fixture
from sparkdtc_mutate import overlay, probes
from sparkdtc_mutate.journal import EVERYONE

_PROJECT = os.getcwd()
_HOLD_NO_ROWS = (SparkSession, SparkContext, str, int, float, PurePath, type(None))
_owners = [EVERYONE]

bridge.turn_off()
probes.turn_to(EVERYONE)


def _enter(owner: str) -> None:
    _owners.append(owner)
    probes.turn_to(owner)


def _leave() -> None:
    _owners.pop()
    probes.turn_to(_owners[-1])


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item: Any) -> Generator[None, Any, None]:
    name = id_of(item, _PROJECT)
    probes.note("test", name)
    _enter(name)
    yield
    _leave()


@pytest.hookimpl(hookwrapper=True)
def pytest_fixture_setup(fixturedef: Any, request: Any) -> Generator[None, Any, None]:
    if request.scope == "function":
        yield
        return
    _enter(name_of_fixture(fixturedef))
    outcome = yield
    _leave()
    is_own = not getattr(fixturedef.func, "__module__", "").startswith("_pytest.tmpdir")
    has_value = outcome.excinfo is None and is_own
    if has_value and not issubclass(type(outcome.get_result()), _HOLD_NO_ROWS):
        probes.note("holder", name_of_fixture(fixturedef))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_teardown(item: Any) -> None:
    names = {name_of_fixture(one) for one in fixtures_of(item) if hasattr(one, "baseid")}
    probes.note("uses", _owners[-1], sorted(names))


def pytest_sessionfinish() -> None:
    for module in list(sys.modules.values()):
        file = getattr(module, "__dict__", {}).get("__file__")
        real = os.path.realpath(file) if isinstance(file, str) else ""
        if real in overlay.sources() and real not in overlay.loaded:
            probes.note("bypassed", real)
