"""Ids for classes that are pickled by value, the same in every process.

A pickled row names such a class by the id that cloudpickle drew for it, at random. In a new
process a stored row would then make a second class of the same name. With these ids it finds the
test's own class, and since the id is part of the key, never any other.
"""

from __future__ import annotations

import hashlib
import threading
from collections import Counter
from collections.abc import Callable
from typing import Any

from pyspark.cloudpickle import cloudpickle

from sparkdtc import compat

_APPEAR_WITH_USE = {"__slotnames__", "__annotations__", "__annotations_cache__"}
_tracker: Any = cloudpickle
_draw_id: Callable[[object], str] = _tracker._get_or_create_tracker_id
_lock = threading.Lock()
_made: Counter[str] = Counter()


def install(wanted: Callable[[], bool]) -> None:
    """`wanted` says whether a store is in use. Without one, cloudpickle behaves as always."""

    def tracker_id(definition: object) -> str:
        return (
            id_of(definition) if isinstance(definition, type) and wanted() else _draw_id(definition)
        )

    for module in compat.cloudpickle_modules():
        module._get_or_create_tracker_id = tracker_id


def id_of(definition: type) -> str:
    with _lock:
        if definition not in _tracker._DYNAMIC_CLASS_TRACKER_BY_CLASS:
            outline = _outline(definition)
            # A function that defines a class makes a new one on each call.
            while True:
                _made[outline] += 1
                found = hashlib.sha256(f"{outline} {_made[outline]}".encode()).hexdigest()[:32]
                if found not in _tracker._DYNAMIC_CLASS_TRACKER_BY_ID:
                    break
            _tracker._lookup_class_or_track(found, definition)
    return _draw_id(definition)


def _outline(definition: type) -> str:
    """All that a worker keeps when it is sent a class under an id that it already knows."""
    layers = [
        (layer.__module__, layer.__qualname__, sorted(vars(layer).keys() - _APPEAR_WITH_USE))
        for layer in definition.__mro__
    ]
    members = getattr(definition, "__members__", {})
    values = [repr(member.value) for member in members.values() if hasattr(member, "value")]
    return ascii((layers, type(definition).__qualname__, [v for v in values if " at 0x" not in v]))
