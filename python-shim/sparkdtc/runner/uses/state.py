"""Notices when a test leaves the user's globals or a shared fixture's value changed.

Each mutable object that a global leads to is a box, with a shallow copy of what it holds and the
names that lead to it. Code reaches a global by a name, so only the boxes of the names in the code
that ran need a look. That keeps the cost of a test apart from the size of the project.
"""

from __future__ import annotations

import gc
import hashlib
import pickle
import re
import sys
from collections import deque
from collections.abc import Callable, Iterable
from operator import is_
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

from sparkdtc.runner.uses.origins import Origins, namespace
from sparkdtc.runner.uses.record import address

PROCESS = "process"
"""The place that every test touches."""
_MAX_BOXES = 20_000
_MADE_AT_RUN_TIME = 1 << 9
_MAX_PICKLED_BYTES = 4 * 1024 * 1024
_ATOMS = {str, int, float, bool, bytes, complex, range, object, type(None), type(...)}
_HOLDS_NO_STATE = re.compile(
    r"_*(abc|datetime|decimal|fractions|future__|logging|os|pathlib|pluggy|py4j|pytest|re"
    r"|sparkdtc|thread|typing|uuid|zoneinfo)\b|pyspark\b(?!\.accumulators)"
).match
_KEPT_NATIVELY = re.compile(r"_*(numpy|pandas|pyarrow|random|itertools|array|io|sqlite3)\b").match
_CALLABLES = (FunctionType, BuiltinFunctionType, type)
_Pickler = pickle.Pickler


class _Box:
    __slots__ = ("before", "names", "read", "value")

    def __init__(self, value: object, read: Callable[[Any], list[Any]]) -> None:
        self.value, self.read, self.before = value, read, read(value)
        self.names: set[str] = set()

    def has_changed(self) -> bool:
        before, self.before = self.before, self.read(self.value)
        if self.read is _digest:
            return before != self.before
        return len(before) != len(self.before) or not all(map(is_, before, self.before))


class SharedState:
    def __init__(self, origins: Origins) -> None:
        self._origins = origins
        self._modules: dict[int, tuple[dict[str, Any], dict[str, Any], dict[str, Any]]] = {}
        """Each namespace, with a copy from its import and one from the last look."""
        self._boxes: dict[int, _Box] = {}
        self._reach: dict[str, dict[int, _Box]] = {}

    def add_module(self, module: dict[str, Any]) -> None:
        if id(module) not in self._modules:
            self._modules[id(module)] = (module, dict(module), dict(module))
            for name, value in list(module.items()):
                if _is_users(name):
                    self.add(name, value)

    def as_imported(self, module: dict[str, Any]) -> dict[str, Any]:
        return self._modules[id(module)][1] if id(module) in self._modules else {}

    def among(self, names: set[str]) -> set[str]:
        return names & self._reach.keys()

    def add(self, name: str, value: object) -> None:
        reach = self._reach.setdefault(name, {})
        waiting, seen = [value], set()
        while waiting and len(reach) < _MAX_BOXES:
            one = waiting.pop()
            if type(one) in _ATOMS or address(one) in seen:
                continue
            key = address(one)
            seen.add(key)
            if key not in self._boxes:
                read = self._reader(one)
                if read is None:
                    continue
                self._boxes[key] = _Box(one, read)
            box = reach[key] = self._boxes[key]
            box.names.add(name)
            if box.read not in (_digest, _unknown) and not isinstance(one, ModuleType):
                waiting += box.before

    def forget(self, name: str) -> None:
        """Lets go of a fixture's value, which may count on being collected."""
        for key, box in self._reach.pop(name, {}).items():
            box.names.discard(name)
            if not box.names:
                del self._boxes[key]

    def changes(self, touched: Iterable[str]) -> set[str]:
        """The names whose values differ from the last look."""
        changed = self._rebound()
        reached: dict[int, _Box] = {}
        for name in touched:
            reach = self._reach.get(name, {})
            reached.update(reach)
            if len(reach) >= _MAX_BOXES:
                changed.add(name)
        for box in [one for one in reached.values() if one.has_changed()]:
            changed |= box.names
            for name in list(box.names):
                self.add(name, box.value)
        return changed

    def _rebound(self) -> set[str]:
        changed = set()
        for module, _, last in list(self._modules.values()):
            if len(module) == len(last) and all(map(is_, module.values(), last.values())):
                continue
            now = dict(module)
            for name in filter(_is_users, now.keys() | last.keys()):
                if name in last and now.get(name, self) is not last[name]:
                    changed.add(name)
                elif name in last or isinstance(now[name], ModuleType):
                    continue
                else:
                    # Earlier runs did not know the name, so nobody is on record as using it.
                    changed.add(PROCESS)
                self.add(name, now.get(name))
            last.clear()
            last.update(now)
        return changed

    def _reader(self, value: Any) -> Callable[[Any], list[Any]] | None:
        kind = type(value)
        if issubclass(kind, ModuleType):
            return None if self._origins.source_of(value) else _functions_reader(value)
        if issubclass(kind, type):
            is_own = self._origins.is_own_class(value)
            return _class_members if is_own else None
        if kind is FunctionType:
            is_idle = _HOLDS_NO_STATE(str(value.__globals__.get("__name__")))
            return None if is_idle else _function_parts
        if kind.__module__ == "pyspark.sql.types" and not issubclass(kind, tuple):
            return _schema_parts
        if _HOLDS_NO_STATE(str(kind.__module__)) and not self._origins.is_own_class(kind):
            return None
        is_iterator = kind.__module__ == "builtins" and hasattr(kind, "__next__")
        if is_iterator or kind is bytearray or _KEPT_NATIVELY(str(kind.__module__)):
            return _digest
        return _unknown if _is_opaque(kind) else _contents


def _is_users(name: object) -> bool:
    return isinstance(name, str) and not (name[:1] == "@" or name[:2] == name[-2:] == "__")


def _is_opaque(kind: type) -> bool:
    """Whether an installed library's native code defines it, as it does a database connection."""
    file = str(namespace(sys.modules.get(str(kind.__module__))).get("__file__"))
    return "-packages/" in file and (file.endswith(".so") or not kind.__flags__ & _MADE_AT_RUN_TIME)


def _unknown(_: object) -> list[Any]:
    """It differs each time, and so counts as changed by whoever names the value."""
    return [object()]


def _contents(value: Any) -> list[Any]:
    kind = type(value)
    if kind is dict:
        return [*value, *value.values()]
    if kind in (list, tuple, set, frozenset, deque):
        return list(value)
    if kind.__dictoffset__:
        # An instance's dictionary is made on demand, which must not pass for a change.
        object.__getattribute__(value, "__dict__")
    keys = list(dict.keys(value)) if issubclass(kind, dict) else []
    return [*keys, *gc.get_referents(value)]


def _schema_parts(value: object) -> list[Any]:
    """`StructType.add` changes a schema in place. The private fields follow from the others."""
    return [one for name, one in getattr(value, "__dict__", {}).items() if name[:1] != "_"]


def _function_parts(function: FunctionType) -> list[Any]:
    defaults = [function.__defaults__, function.__kwdefaults__]
    return [*defaults, *(function.__closure__ or ()), *vars(function).values()]


def _class_members(kind: type) -> list[Any]:
    members = [value for name, value in vars(kind).items() if _is_users(name)]
    return [*members, *kind.__bases__]


def _functions_reader(module: object) -> Callable[[Any], list[Any]]:
    """Of a library, only a function that was replaced counts: it keeps its own caches."""
    members = namespace(module)
    names = [name for name, one in list(members.items()) if type(one) in _CALLABLES]
    return lambda _: list(map(members.get, names))


def _digest(value: object) -> list[Any]:
    sink = _Sink()
    try:
        # This protocol hands over an array's own memory, so a large one is refused uncopied.
        _Pickler(sink, protocol=5).dump(value)
    except Exception:
        return _unknown(value)
    return [sink.hash.digest()]


class _Sink:
    def __init__(self) -> None:
        self.hash = hashlib.sha256()
        self._room = _MAX_PICKLED_BYTES

    def write(self, data: Any) -> None:
        self._room -= memoryview(data).nbytes
        if self._room < 0:
            raise OverflowError
        self.hash.update(data)
