"""Takes the user's functions to a worker in such a way that their probes work there."""

from __future__ import annotations

import pickle
from typing import Any, Generic, TypeVar

from pyspark.serializers import CloudPickleSerializer

from sparkdtc_generate import hook, probes

_T = TypeVar("_T")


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
    return Parcel(pickle.loads(content))
