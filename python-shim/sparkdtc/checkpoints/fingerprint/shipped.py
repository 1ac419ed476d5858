"""Reads a pickle into a description of what a worker would build from it, and builds nothing.

Really unpickling would run reducers and `__setstate__` on the driver, reset the classes that
cloudpickle tracks, and touch PySpark's registries. Here every global is a stand-in that records
how it is called. Only code, functions and cells are made for real.
"""

from __future__ import annotations

import io
import itertools
import pickle
import sys
import types
from dataclasses import dataclass, field
from typing import Any, ClassVar

_serials = itertools.count()


@dataclass(frozen=True)
class Global:
    """Something that the worker imports. An empty `name` is the module itself."""

    module: str
    name: str = ""

    def loaded(self) -> object | None:
        found: object = sys.modules.get(self.module)
        for part in self.name.split(".") if self.name else ():
            found = getattr(found, part, None)
        return found


@dataclass(eq=False)
class ShippedClass:
    """A class that is pickled by value."""

    name: str
    bases: tuple[object, ...]
    header: object
    tracking_id: str | None
    members: dict[str, object] = field(default_factory=dict)


class Built:
    """The result of calling `maker`, with whatever the pickle then did to it."""

    stands_for: ClassVar[object]
    maker: object
    args: tuple[object, ...]
    state: object
    items: list[object]
    serial: int

    def __new__(cls, /, *args: object, **keywords: object) -> Built:
        return build(cls.stands_for, (*args, keywords) if keywords else args)

    def __call__(self, *args: object) -> Built:
        return build(self, args)

    def __setstate__(self, state: object) -> None:
        self.state = state

    def __setitem__(self, key: object, value: object) -> None:
        self.items.append((key, value))

    def extend(self, values: list[object]) -> None:
        self.items += values

    def append(self, value: object) -> None:
        self.items.append(value)


def build(maker: object, args: tuple[object, ...]) -> Built:
    built = object.__new__(Built)
    built.maker, built.args, built.state, built.items = maker, args, None, []
    built.serial = next(_serials)
    return built


def described(value: object) -> object:
    """A stand-in's `Global` or `ShippedClass`; any other value as it is."""
    if type(value) is type and value.__base__ is Built:
        return value.stands_for  # type: ignore[attr-defined]
    return _REAL_NAMES.get(id(value), value)


@dataclass
class Unpickled:
    data: bytes
    value: object
    imports: list[Global]
    has_code: bool


def load(data: bytes) -> Unpickled:
    reader = _Reader(io.BytesIO(data))
    value = reader.load()
    return Unpickled(data, value, list(reader.stand_ins), reader.has_code)


def _stand_in(target: object) -> type:
    # The unpickler insists on a class wherever the pickle makes an instance.
    return type("StandIn", (Built,), {"stands_for": target})


def _class(
    metaclass: object, name: str, bases: tuple[object, ...], header: object, tracked: str, _: object
) -> type:
    return _stand_in(ShippedClass(name, bases, (metaclass, header), tracked))


def _enum(bases: tuple[object, ...], name: str, *rest: Any) -> type:
    _qualified, members, module, tracked, _ = rest
    return _stand_in(ShippedClass(name, bases, (members, module), tracked))


def _class_state(stand_in: Any, state: tuple[dict[str, object], object]) -> None:
    stand_in.stands_for.members.update(state[0])


def _builtin_type(name: str) -> object:
    return types.CodeType if name == "CodeType" else _stand_in(Global("types", name))


def _type_variable(name: str, *_: object) -> Built:
    return build(Global("typing", "TypeVar"), (name,))


_REPLACED = {
    "_make_skeleton_class": _class,
    "_make_skeleton_enum": _enum,
    "_class_setstate": _class_state,
    "_builtin_type": _builtin_type,
    "_make_typevar": _type_variable,
    "subimport": Global,
}
_HARMLESS = frozenset({"_make_function", "_function_setstate", "_make_cell", "_make_empty_cell"})
_REAL_NAMES: dict[int, object] = {id(types.CodeType): Global("types", "CodeType")}


class _Reader(pickle.Unpickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.stand_ins: dict[Global, type] = {}
        self.has_code = False

    def find_class(self, module: str, name: str) -> Any:
        if "cloudpickle" in module.split(".") and (name in _REPLACED or name in _HARMLESS):
            self.has_code = True
            return _REPLACED.get(name) or super().find_class(module, name)
        target = Global(module, name)
        if target not in self.stand_ins:
            self.stand_ins[target] = _stand_in(target)
        return self.stand_ins[target]
