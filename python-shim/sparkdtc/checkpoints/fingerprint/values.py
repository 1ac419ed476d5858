"""Writes values by structure: exact types, every element, and the order that code can see."""

from __future__ import annotations

import copyreg
import enum
import functools
import hashlib
import struct
import sys
import threading
import types
import weakref
from collections.abc import Callable, Collection, Iterable
from typing import TYPE_CHECKING, Any

from sparkdtc.checkpoints.fingerprint import objects
from sparkdtc.checkpoints.fingerprint.context import Place, Spot
from sparkdtc.checkpoints.fingerprint.ordering import ATOMS, all_plain, encode, order_is_accidental
from sparkdtc.checkpoints.fingerprint.scanner import facts_of
from sparkdtc.checkpoints.fingerprint.shipped import (
    Built,
    Global,
    ShippedClass,
    Unpickled,
    build,
    described,
)

if TYPE_CHECKING:
    from sparkdtc.checkpoints.fingerprint.walk import Walk

_SORT_KEY_DEPTH = 5
_PICKLE_HOOKS = frozenset({"__getstate__", "__reduce__", "__reduce_ex__"})
_PARTS: dict[type, Callable[[Any], object]] = {
    bytearray: bytes,
    memoryview: lambda view: (view.format, view.shape, view.tobytes()),
    property: lambda found: (found.fget, found.fset, found.fdel),
    staticmethod: lambda found: found.__func__,
    classmethod: lambda found: found.__func__,
    types.MethodType: lambda found: found.__func__,
    types.MappingProxyType: dict,
    types.CodeType: lambda code: facts_of(code).shape.digest,
    types.ModuleType: lambda module: {k: v for k, v in vars(module).items() if k[:2] != "__"},
    types.MemberDescriptorType: lambda found: found.__name__,
    types.GetSetDescriptorType: lambda found: found.__name__,
    type(functools.cache(len)): lambda cached: (cached.__wrapped__, cached.cache_parameters()),
    struct.Struct: lambda found: found.format,
    weakref.ref: lambda reference: reference(),
    type(threading.Lock()): lambda _: None,
    type(threading.RLock()): lambda _: None,
    **dict.fromkeys((type({}.keys()), type({}.values()), type({}.items())), list),
}
"""Types that do not pickle, and what identifies each."""


class Values:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk

    def add(self, value: object, place: Place, exposed: bool = True) -> None:
        """`exposed` is false where the holder only asks the value for members, and keeps it.

        Then the order of a set or dict cannot matter, and nor can methods that nobody names.
        """
        kind = type(value)
        if kind in ATOMS or (kind is tuple and all_plain(value)):  # type: ignore[arg-type]
            self._walk.write(place, "plain", value)
            self._walk.spark.plain(value, place)
            return
        value = described(value)
        address = objects.address(value)
        if address is None:
            self.add_contents(value, place, exposed)
        else:
            self._walk.names.follow_address(address, (), Spot(place))

    def add_contents(self, value: object, place: Place, exposed: bool = True) -> None:
        walk = self._walk
        number = walk.number(value)
        exposed = exposed or type(value) in (types.FunctionType, list, tuple)
        walk.write(place, "object")
        walk.evidence.write_position(number)
        if walk.first(number, place.imported, place.at_import, exposed):
            walk.later(lambda: self._write(value, place, exposed))

    def add_each(self, values: Collection[object], place: Place) -> None:
        if all_plain(values):
            self._walk.write(place, "all plain", listed := list(values))
            self._walk.spark.plain(listed, place)
            return
        self._walk.write(place, len(values))
        for value in values:
            self.add(value, place)

    def add_pickle(self, found: Unpickled, large: int, place: Place, exposed: bool = True) -> None:
        needs_reading = found.has_code or Global("builtins", "getattr") in found.imports
        if needs_reading or len(found.data) < large:
            self.add(found.value, place, exposed)
            return
        # Equal bytes are equal values, and hashing them is far quicker than walking each one.
        self._walk.write(place, "pickle", hashlib.sha256(found.data).digest())
        for imported in found.imports:
            self.add(imported, place)

    def _write(self, value: Any, place: Place, exposed: bool) -> None:
        walk, kind = self._walk, type(value)
        if kind is list or kind is tuple:
            walk.write(place, kind.__name__)
            self.add_each(value, place)
        elif kind is dict:
            walk.write(place, "dict", exposed)
            keys = list(value) if exposed else _sorted(value)
            self.add_each(keys, place)
            self.add_each(list(value.values()) if exposed else [value[k] for k in keys], place)
        elif kind is set or kind is frozenset:
            walk.write(place, kind.__name__, exposed)
            self.add_each(_members(value, exposed), place)
        elif kind is types.FunctionType:
            walk.functions.write(value, place)
        elif kind is ShippedClass or issubclass(kind, type):
            walk.classes.write(value, place, exposed)
        elif kind is Built:
            self._built(value, place, exposed)
        elif not walk.spark.live(value, place, exposed):
            self._instance(value, place, exposed)

    def _instance(self, value: Any, place: Place, exposed: bool) -> None:
        walk, kind = self._walk, type(value)
        method = objects.bound_method(value)
        if method:
            self._method(*method, place)
        if value is sys.stdout or value is sys.stderr:
            walk.write(place, "console")
        elif kind in _PARTS:
            walk.write(place, kind.__name__)
            if not (method and objects.is_shared_generator(method[0])):
                self.add(_PARTS[kind](value), place)
        elif issubclass(kind, enum.Enum):
            self.add((kind, {k: v for k, v in vars(value).items() if k != "_inverted_"}), place)
        elif not method:
            self._built(self._reduced(value, place), place, exposed)
            if walk.on_driver and self._pickles_its_own_way(kind):
                # A block sees the object itself, with the fields that its pickle leaves out.
                slots = [name for base in kind.__mro__ for name in vars(base).get("__slots__", ())]
                fields = [getattr(value, name, None) for name in slots if name != "__weakref__"]
                self.add((getattr(value, "__dict__", None), fields), place)

    def _pickles_its_own_way(self, kind: type) -> bool:
        hooks = [base for base in kind.__mro__ if not _PICKLE_HOOKS.isdisjoint(vars(base))]
        return any(not self._walk.origins.of(base.__module__).by_name for base in hooks)

    def _reduced(self, value: Any, place: Place) -> Built:
        kind = type(value)
        try:
            reducer = copyreg.dispatch_table.get(kind)
            recipe: Any = reducer(value) if reducer else value.__reduce_ex__(4)
            if isinstance(recipe, str):
                return build(kind, (recipe, getattr(value, "__dict__", None)))
            state, items, pairs = (*recipe[2:], None, None, None)[:3]
            built = build(recipe[0], tuple(recipe[1]))
            built.state, built.items = state, [*(items or ()), *(pairs or ())]
        except Exception:
            # Workers make a module's values from its source, which is in the key already.
            if self._walk.on_driver or not place.imported:
                cause = f"{place.part} holds a {kind.__name__}, which cannot be pickled"
                self._walk.evidence.doubt("opaque", cause, "Pass plain values in its place")
            return build(kind, ())
        return built

    def _method(self, receiver: object, name: str, place: Place) -> None:
        walk = self._walk
        walk.write(place, "method", name)
        walk.labels.saw((name,))
        walk.flow.bound_method(receiver, name, place)
        walk.names.reach(receiver, (name,), Spot(place))

    def _built(self, built: Built, place: Place, exposed: bool) -> None:
        walk = self._walk
        method = objects.bound_method(built)
        if method:
            self._method(*method, place)
            if not objects.is_shared_generator(method[0]) and not isinstance(built.args[1], str):
                self.add(built.args[0], place)
            return
        maker, args = objects.maker_of(built)
        address = objects.address(maker)
        if address and walk.spark.built(address, built, place, exposed):
            return
        if address == Global("os", "_Environ"):
            walk.names.follow_address(Global("os", "environ"), (), Spot(place))
            return
        if address == Global("functools", "partial") and isinstance(built.state, tuple):
            walk.labels.keywords.update(built.state[2] or ())
        elif address in (Global("operator", "attrgetter"), Global("operator", "methodcaller")):
            for name in args:
                walk.judge.by_text(str(name), Spot(place))
        walk.write(place, "built", len(args))
        self._maker(maker, place, exposed or bool(args))
        rebuilds_generator = address is not None and address.module.startswith("numpy.random")
        for argument in args:
            (self._maker if rebuilds_generator else self.add)(argument, place)
        walk.flow.state(built.state)
        self.add(built.state, place)
        self.add_each(built.items, place)

    def _maker(self, maker: object, place: Place, exposed: bool = True) -> None:
        """Rebuilding a `Random` from its state is not the same as calling `Random()`."""
        address = objects.address(described(maker))
        if address and self._walk.origins.of(address.module).by_name:
            self._walk.write(place, address.module, address.name)
            self._walk.modules.library(address.module)
        elif address and not exposed:
            self._walk.names.follow_address(address, ("__setstate__",), Spot(place))
        else:
            self.add(maker, place, exposed)


def _members(members: Collection[object], exposed: bool) -> list[object]:
    plain = all_plain(members)
    if not exposed or order_is_accidental(members):
        return _sorted(members)
    # Stand-ins hash by identity, but were made in the order that the worker inserts them.
    return list(members) if plain else sorted(members, key=_serial)


def _serial(member: object) -> int:
    if isinstance(member, tuple):
        return max(map(_serial, member), default=-1)
    return member.serial if isinstance(member, Built) else -1


def _sorted(members: Collection[object]) -> list[object]:
    if all_plain(members):
        return sorted(members, key=encode)
    return sorted(members, key=lambda member: _sort_key(member, _SORT_KEY_DEPTH))


def _sort_key(value: object, depth: int) -> bytes:
    """Members that this cannot tell apart stay as they come, which at worst costs a miss."""
    value = described(value)
    parts: Iterable[object]
    if type(value) in ATOMS:
        return encode(value)
    if isinstance(value, Built):
        parts = (value.maker, *value.args, value.state)
    elif isinstance(value, dict):
        parts = value.items()
    elif isinstance(value, (tuple, list)):
        parts = value
    else:
        named = isinstance(value, Global) or "0x" not in repr(value)
        parts = [repr(value)] if named else getattr(value, "__dict__", {}).values()
    return b"".join(_sort_key(part, depth - 1) for part in parts) if depth else b""
