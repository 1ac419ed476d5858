"""Questions about a value that have one answer for live objects and for described pickles."""

from __future__ import annotations

import inspect
import random
import sys
import types
from typing import Any, cast

from sparkdtc.checkpoints.fingerprint.shipped import Built, Global, ShippedClass, described

MISSING: Any = object()
_IMMUTABLE, _HEAP = 1 << 8, 1 << 9
_INSTANCE_MAKERS = (Global("copyreg", "__newobj__"), Global("copyreg", "_reconstructor"))
_BOUND = (types.MethodType, types.BuiltinMethodType, types.MethodWrapperType)
_UNBOUND = (
    types.MethodDescriptorType,
    types.WrapperDescriptorType,
    types.ClassMethodDescriptorType,
)


def address(value: object) -> Global | None:
    """The name under which a worker would import this module, class or function."""
    kind = type(value)
    if isinstance(value, Global):
        return value
    if kind is Built or kind is types.MethodType:
        return None
    if issubclass(kind, types.ModuleType):
        module = getattr(value, "__name__", "")
        return Global(module) if sys.modules.get(module) is value else None
    if not callable(value):
        return None
    module = _label(value, "__module__") or kind.__module__.partition(".")[0]
    name = _label(value, "__qualname__") or _label(value, "__name__")
    if not name or module == "__main__":
        return None
    found = Global(module, name)
    built_in = isinstance(value, type) and value.__flags__ & (_HEAP | _IMMUTABLE) != _HEAP
    return found if built_in or found.loaded() is value else None


def _label(value: object, name: str) -> str | None:
    # A `__getattr__`, as a py4j object has, would answer to any name.
    try:
        label = type(value).__getattribute__(value, name)
    except Exception:
        return None
    return label if isinstance(label, str) else None


def maker_of(built: Built) -> tuple[object, tuple[object, ...]]:
    """The class or function that makes the object, and its arguments."""
    maker = described(built.maker)
    if built.args and address(maker) in _INSTANCE_MAKERS:
        return described(built.args[0]), built.args[1:]
    return maker, built.args


def bound_method(value: Any) -> tuple[object, str] | None:
    if isinstance(value, _BOUND):
        receiver = getattr(value, "__self__", None)
        return None if receiver is None else (receiver, getattr(value, "__name__", ""))
    if isinstance(value, _UNBOUND):
        return value.__objclass__, value.__name__
    if type(value) is not Built or len(value.args) != 2:
        return None
    maker, first, second = map(described, (value.maker, *value.args))
    if maker == Global("builtins", "getattr") and isinstance(second, str):
        return first, second
    if maker == Global("types", "MethodType"):
        name = first.name if isinstance(first, Global) else getattr(first, "__name__", "")
        return second, name.rpartition(".")[2]
    return None


def class_address(value: object) -> Global | None:
    return address(maker_of(value)[0] if isinstance(value, Built) else type(value))


def is_generator(value: object) -> bool:
    found = class_address(value)
    return isinstance(value, random.Random) or bool(
        found and "random" in found.module.split(".")[:2]
    )


def is_shared_generator(value: object) -> str | None:
    """For the object behind `from random import randint`, the module it stands for.

    A copy that a pickle describes cannot be told from a generator of the user's own, except by
    its state: the words that it draws from change only every few hundred draws.
    """
    numpy = getattr(sys.modules.get("numpy.random.mtrand"), "_rand", MISSING)
    if value is numpy:
        return "numpy.random"
    if value is random.random.__self__:  # type: ignore[attr-defined]
        return "random"
    if not isinstance(value, Built) or not is_generator(value):
        return None
    if isinstance(value.state, tuple) and isinstance(value.state[1], tuple):
        return "random" if value.state[1][:-1] == random.getstate()[1][:-1] else None
    if isinstance(value.state, dict) and numpy is not MISSING:
        words = value.state.get("state", {}).get("key")
        parts = [*words.args, *cast(Any, words.state or ())] if isinstance(words, Built) else []
        current = numpy.get_state(legacy=False)["state"].get("key")
        raw = [bytes(part) for part in parts if isinstance(part, (bytes, bytearray))]
        return "numpy.random" if current is not None and current.tobytes() in raw else None
    return None


def resolved(value: object) -> object:
    """The driver's own object for something that workers import; any other value as it is."""
    value = described(value)
    if isinstance(value, Global):
        loaded = value.loaded()
        return MISSING if loaded is None else loaded
    return value


def attribute(value: object, name: str) -> object:
    """An attribute as it is stored, with no property or hook run. MISSING if it is not known."""
    if isinstance(value, Built):
        states = value.state if isinstance(value.state, tuple) else (value.state,)
        for state in states:
            if isinstance(state, dict) and name in state:
                return resolved(state[name])
        maker = resolved(maker_of(value)[0])
        return attribute(maker, name) if isinstance(maker, (type, ShippedClass)) else MISSING
    if isinstance(value, ShippedClass):
        if name in value.members:
            return resolved(value.members[name])
        inherited = (attribute(resolved(base), name) for base in value.bases)
        return next((found for found in inherited if found is not MISSING), MISSING)
    if value is MISSING:
        return MISSING
    found = inspect.getattr_static(value, name, MISSING)
    if isinstance(found, types.MemberDescriptorType) and not isinstance(value, type):
        return getattr(value, name, MISSING)
    return found


def layers(function: object) -> list[types.FunctionType]:
    """A function, and those that its decorators wrap."""
    found: list[types.FunctionType] = []
    while isinstance(function := resolved(function), types.FunctionType) and function not in found:
        found.append(function)
        function = vars(function).get("__wrapped__")
    return found


def unwrapped(member: object) -> tuple[object, str]:
    """The function in a class member, and the wrapper's name, such as `classmethod`."""
    if isinstance(member, (staticmethod, classmethod)):
        return member.__func__, type(member).__name__
    if isinstance(member, property):
        return member.fget, "property"
    if isinstance(member, Built) and member.args:
        maker = described(member.maker)
        if isinstance(maker, Global) and maker.name in ("staticmethod", "classmethod", "property"):
            return resolved(member.args[0]), maker.name
    return member, ""
