"""Writes classes.

A class counts whole, because an instance can become a row and a later step, which this key does
not see, can call any of its methods. The exception is a simple class whose instances never leave
the variables that hold them: then only the methods that reachable code names can run.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from types import FunctionType, GetSetDescriptorType, MemberDescriptorType
from typing import TYPE_CHECKING, Any

from sparkdtc.checkpoints import class_ids
from sparkdtc.checkpoints.fingerprint import objects
from sparkdtc.checkpoints.fingerprint.context import Place, site
from sparkdtc.checkpoints.fingerprint.scanner import facts_of
from sparkdtc.checkpoints.fingerprint.shipped import Built, Global, ShippedClass, described
from sparkdtc.checkpoints.fingerprint.statements import is_test
from sparkdtc.checkpoints.fingerprint.uses import introspects, is_attribute

if TYPE_CHECKING:
    from sparkdtc.checkpoints.fingerprint.walk import Walk

# Bookkeeping, and caches that fill as the class is used.
_IGNORED_MEMBERS = frozenset(
    {"__doc__", "__firstlineno__", "__static_attributes__", "__dict__", "__weakref__"}
    | {"__slotnames__", "_value2member_map_", "__annotate_func__", "__annotations_cache__"}
)
_RUN_AT_IMPORT = frozenset({"__init_subclass__", "__set_name__"})
_MAKE_INSTANCES = frozenset({"__new__", "__reduce__", "__reduce_ex__"})
_PLAIN_ANCESTRY = [Global("builtins", "type"), Global("builtins", "object")]


class Classes:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._unnamed: list[tuple[str, Callable[[], None]]] = []

    def write(self, found: Any, place: Place, exposed: bool) -> None:
        walk, members = self._walk, _members(found)
        shipped = isinstance(found, ShippedClass)
        name = found.name if shipped else found.__qualname__
        label = f"{members.get('__module__')}.{name}".replace("<locals>.", "")
        place = place._replace(part=walk.evidence.part("code", label, _site_of(members)))
        methods = None if exposed else self.plain_methods(found)
        walk.write(place, "class", name if shipped or place.imported else found.__name__)
        if walk.keeps_rows and not place.imported and methods is None:
            # Stored rows name their class by this id, so a hit needs the id to mean it again.
            walk.write(place, found.tracking_id if shipped else class_ids.id_of(found))
        walk.values.add(found.header if shipped else type(found), place)
        walk.values.add(found.bases if shipped else found.__bases__, place)
        walk.labels.doc(members.get("__doc__"), place)
        for key, member in members.items():
            held = key in (methods or ()) or _is_test(found, key, member)
            task = partial(self._member, found, key, member, place, held)
            if held and not _is_implicit(key):
                self._unnamed.append((key, task))
            elif _counts(key, member):
                task()

    def add_named_methods(self) -> bool:
        """Writes the methods that some code has named by now. Returns whether there were any."""
        names = self._walk.labels.attributes
        named = [task for key, task in self._unnamed if key in names]
        self._unnamed = [(key, task) for key, task in self._unnamed if key not in names]
        for task in named:
            task()
        return bool(named)

    def plain_methods(self, found: Any) -> dict[str, FunctionType] | None:
        """The methods written in the class, or None if it does anything that hides a call."""
        shipped = isinstance(found, ShippedClass)
        ancestry = (found.header[0], *found.bases) if shipped else (type(found), *found.__bases__)
        if [objects.address(described(kind)) for kind in ancestry] != _PLAIN_ANCESTRY:
            return None
        methods = {}
        for key, member in _members(found).items():
            function, _ = objects.unwrapped(member)
            if not isinstance(function, FunctionType):
                if _is_active(member):
                    return None
            elif self._is_generated(key, function) or _is_test(found, key, member):
                continue
            elif function.__code__.co_name != key or key in _MAKE_INSTANCES or _is_active(member):
                return None
            else:
                methods[key] = function
        return methods

    def _is_generated(self, key: str, function: FunctionType) -> bool:
        file = function.__code__.co_filename
        library = self._walk.origins.library_of_file(file)
        return key.startswith("__") and (file[0] == "<" or library in ("dataclasses", "reprlib"))

    def _member(self, owner: object, key: str, member: object, place: Place, held: bool) -> None:
        walk = self._walk
        place = place._replace(at_import=place.at_import or key in _RUN_AT_IMPORT)
        walk.write(place, key)
        function, wrapper = objects.unwrapped(member)
        # A method's address is a name in this same class, so following it would lead back here.
        if held:
            walk.write(place, wrapper)
            walk.values.add_contents(function, place)
        elif isinstance(member, FunctionType) and _is_defined_in(member, owner):
            walk.values.add_contents(member, place)
        else:
            walk.values.add(member, place)
        if not isinstance(function, FunctionType):
            return
        # A later step may call it by keyword on a row, and this key does not see that step.
        code = function.__code__
        walk.write(place, None if held else code.co_varnames[: code.co_argcount])
        if wrapper == "staticmethod":
            return
        if held and _gives_itself_away(function):
            walk.values.add_contents(owner, place)
        if not place.at_import:
            walk.flow.method(function, owner, wrapper == "classmethod", place)


def _members(found: Any) -> dict[str, Any]:
    return dict(found.members if isinstance(found, ShippedClass) else vars(found))


def _is_implicit(key: str) -> bool:
    return key.startswith("__") and key.endswith("__") and key not in ("__init__", "__post_init__")


def _is_defined_in(function: FunctionType, owner: object) -> bool:
    return function.__qualname__.rpartition(".")[0] == getattr(owner, "__qualname__", None)


def _is_active(member: object) -> bool:
    """Whether this member runs code that the name of one plain function does not account for."""
    if isinstance(member, property):
        return member.fset is not None or member.fdel is not None
    if isinstance(member, Built):
        wrapper = objects.unwrapped(member)[1]
        return not wrapper or any(part is not None for part in member.args[1:3])
    inert = (FunctionType, staticmethod, classmethod, MemberDescriptorType, GetSetDescriptorType)
    return not isinstance(member, inert) and (callable(member) or hasattr(type(member), "__get__"))


def _gives_itself_away(method: FunctionType) -> bool:
    code = method.__code__
    itself = ("param", *code.co_varnames[:1])
    own = [use.expr.steps for use in facts_of(code).uses if use.expr[:2] == itself]
    return not code.co_argcount or any(
        not steps or not is_attribute(steps[0]) or introspects(steps) for steps in own
    )


def _is_test(owner: Any, key: str, member: object) -> bool:
    name = owner.name if isinstance(owner, ShippedClass) else owner.__name__
    return isinstance(member, FunctionType) and is_test(name, key)


def _counts(key: str, member: object) -> bool:
    if key == "__annotations__":
        return bool(member)
    if key == "_abc_impl":
        return isinstance(member, list)
    return key not in _IGNORED_MEMBERS


def _site_of(members: dict[str, object]) -> str | None:
    codes = [m.__code__ for m in members.values() if isinstance(m, FunctionType)]
    places = [(c.co_firstlineno, c.co_filename) for c in codes if c.co_filename[:1] != "<"]
    return site(min(places)[1], min(places)[0]) if places else None
