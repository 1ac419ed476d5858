"""Takes the user's functions to a worker in such a way that their probes work there."""

from __future__ import annotations

import pickle
import re
import traceback
from typing import Any, Generic, TypeVar

from pyspark.serializers import CloudPickleSerializer

from sparkdtc_generate.probing import hook, probes

_T = TypeVar("_T")
_FAILED_IMPORT = re.compile(r"^ImportError: (The workers cannot import .*)", re.MULTILINE)


class Parcel(Generic[_T]):
    """Its content is unpickled only once the worker's import hook is in place."""

    def __init__(self, content: _T) -> None:
        self._content = content

    def open(self) -> _T:
        return self._content

    def __reduce__(self) -> tuple[Any, ...]:
        # Within the task's own pickling, so that PySpark sends the broadcasts that it meets.
        content = CloudPickleSerializer().dumps(self._content)
        return _arrive, (frozenset(hook.modules), frozenset(probes.known), content)


def _arrive(modules: frozenset[str], sites: frozenset[str], content: bytes) -> Parcel[Any]:
    hook.install_in_worker(modules)
    probes.known.update(sites)
    try:
        return Parcel(pickle.loads(content))
    except Exception as error:
        tops = [
            f"{frame.f_globals['__name__']} (line {line})"
            for frame, line in traceback.walk_tb(error.__traceback__)
            if frame.f_code.co_name == "<module>" and frame.f_globals["__name__"] in modules
        ]
        if not tops:
            raise
        cause = f"{type(error).__name__}: {error}".partition("\n")[0].rstrip(".")
        raise ImportError(f"The workers cannot import {tops[-1]}: {cause}.") from None


def failed_import(trace: str) -> str | None:
    """Why a parcel did not arrive, from the driver's text of a worker's error."""
    found = _FAILED_IMPORT.search(trace)
    return found and (
        f"{found[1]} So the function fails under Spark too. Workers have no session: give a UDF "
        'at the top of a module a type such as StringType() in place of "string", and move other '
        "uses of Spark into functions."
    )
