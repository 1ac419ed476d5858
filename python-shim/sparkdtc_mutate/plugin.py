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

from sparkdtc import bridge
from sparkdtc.runner.selection import path_of
from sparkdtc_mutate import overlay, probes
from sparkdtc_mutate.journal import EVERYONE

_PROJECT = os.getcwd()
_HOLD_NO_ROWS = (SparkSession, SparkContext, str, int, float, PurePath, type(None))
_owners = [EVERYONE]

# A hit would hide the code that it spares.
bridge.store_is_configured = lambda context=None: False
probes.turn_to(EVERYONE)


def _id_of(item: Any) -> str:
    _, separator, within = item.nodeid.partition("::")
    return str(os.path.relpath(path_of(item), _PROJECT) + separator + within)


def _name_of(fixture: Any) -> str:
    return f"fixture {fixture.baseid}::{fixture.argname}"


def _enter(owner: str) -> None:
    _owners.append(owner)
    probes.turn_to(owner)


def _leave() -> None:
    _owners.pop()
    probes.turn_to(_owners[-1])


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item: Any) -> Generator[None, Any, None]:
    probes.note("test", _id_of(item))
    _enter(_id_of(item))
    yield
    _leave()


@pytest.hookimpl(hookwrapper=True)
def pytest_fixture_setup(fixturedef: Any, request: Any) -> Generator[None, Any, None]:
    if request.scope == "function":
        yield
        return
    _enter(_name_of(fixturedef))
    outcome = yield
    _leave()
    is_own = not getattr(fixturedef.func, "__module__", "").startswith("_pytest.tmpdir")
    has_value = outcome.excinfo is None and is_own
    if has_value and not issubclass(type(outcome.get_result()), _HOLD_NO_ROWS):
        probes.note("holder", _name_of(fixturedef))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_teardown(item: Any) -> None:
    declared = getattr(getattr(item, "_fixtureinfo", None), "name2fixturedefs", {})
    active = getattr(getattr(item, "_request", None), "_fixture_defs", {})
    fixtures = {*(one for chain in declared.values() for one in chain), *active.values()}
    probes.note("uses", _owners[-1], [_name_of(one) for one in fixtures if hasattr(one, "baseid")])


def pytest_sessionfinish() -> None:
    for module in list(sys.modules.values()):
        file = getattr(module, "__dict__", {}).get("__file__")
        real = os.path.realpath(file) if isinstance(file, str) else ""
        if real in overlay.sources() and real not in overlay.loaded:
            probes.note("bypassed", real)
