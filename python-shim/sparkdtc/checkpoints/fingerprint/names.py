"""Follows a dotted name through modules, aliases and imports to whatever it may stand for."""

from __future__ import annotations

import builtins
import sys
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING

from sparkdtc.checkpoints.fingerprint import objects
from sparkdtc.checkpoints.fingerprint.context import Spot
from sparkdtc.checkpoints.fingerprint.objects import MISSING
from sparkdtc.checkpoints.fingerprint.shipped import Global, ShippedClass, described
from sparkdtc.checkpoints.fingerprint.uses import (
    ITEM,
    Steps,
    call_at,
    introspects,
    is_attribute,
    leading_attributes,
)

if TYPE_CHECKING:
    from sparkdtc.checkpoints.fingerprint.walk import Walk

Target = tuple[str, Steps]
_LOOKUP_METHODS = ("get", "isdisjoint", "issubset", "issuperset", "__contains__")
_LONGEST_NAME = 64


class Names:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk

    def reach(self, value: object, steps: Steps, spot: Spot, owner: str | None = None) -> None:
        """A use of a value that is at hand. `owner` names the variable that holds it."""
        walk, value = self._walk, described(value)
        target = self._target(value, steps)
        if target:
            self.follow(*target, spot)
            return
        place, exposed = spot.place, is_exposed(value, steps, spot)
        if owner and not isinstance(value, FunctionType):
            place = place._replace(part=walk.evidence.part("value", owner, place.part.site))
        if owner is None or walk.first(spot.scope, owner, exposed):
            walk.values.add(value, place, exposed)
        self._judge_methods(value, steps, spot)

    def _target(self, value: object, steps: Steps) -> Target | None:
        method = objects.bound_method(value)
        receiver, named = (method[0], (method[1], *steps)) if method else (value, steps)
        generator = objects.is_shared_generator(receiver) if named else None
        if generator:
            return generator, named
        address = objects.address(value)
        if address is None and method and not isinstance(receiver, FunctionType):
            address, steps = objects.address(receiver), named
        return _at(address, steps) if address else None

    def _judge_methods(self, value: object, steps: Steps, spot: Spot) -> None:
        makes_instance = isinstance(value, (type, ShippedClass)) and call_at(steps, 0)
        self._walk.labels.saw((*steps, "__init__", "__post_init__") if makes_instance else steps)
        member = objects.attribute(value, str(steps[0])) if steps else MISSING
        function, _ = objects.unwrapped(member)
        is_read = isinstance(function, FunctionType) and not self._walk.origins.library_of_file(
            function.__code__.co_filename
        )
        self._walk.judge.methods(steps[1:] if is_read else steps, spot, spot.scope is None)

    def follow_address(self, address: Global, steps: Steps, spot: Spot) -> None:
        self.follow(*_at(address, steps), spot)

    def follow_import(self, module: str, steps: Steps, spot: Spot) -> None:
        origin = self._walk.origins.of(module)
        # The module loaded without it, so this is an optional import that it can do without.
        optional = spot.place.at_import and spot.scope and spot.scope.module in sys.modules
        if origin.kind == "missing" and not optional:
            cause = f"{spot} imports {module}, which the driver cannot find"
            self._walk.evidence.doubt("opaque", cause, "Install it on the driver as well")
        elif spot.use is None or spot.use.action != "import":
            self.follow(module, steps, spot)
        elif not origin.by_name:
            self._walk.modules.load(module, spot)

    def follow_global(self, module: str, steps: Steps, spot: Spot) -> None:
        name = str(steps[0])
        if hasattr(builtins, name) and not self._walk.modules.defines(module, name):
            module = "builtins"
        self.follow(module, steps, spot)

    def follow(self, module: str, steps: Steps, spot: Spot) -> None:
        pending: list[Target] = [(module, steps)]
        seen: set[tuple[str, tuple[str, ...]]] = set()
        while pending:
            module, steps = pending.pop()
            key = module, tuple(leading_attributes(steps))
            if key in seen or len(key[1]) > _LONGEST_NAME:
                continue
            seen.add(key)
            self._walk.write(spot.place, "name", *key)
            origin = self._walk.origins.of(module)
            if origin.by_name:
                pending += self._in_library(module, steps, spot)
            elif origin.kind != "missing":
                pending += self._in_source(module, steps, spot)
            elif spot.scope is None:
                self.follow_import(module, steps, spot)

    def _in_library(self, module: str, steps: Steps, spot: Spot) -> list[Target]:
        walk = self._walk
        walk.modules.library(module)
        walk.labels.saw(steps)
        found: object = sys.modules.get(module)
        for index, name in enumerate(leading_attributes(steps)):
            found = vars(found).get(name) if isinstance(found, ModuleType) else None
            address = objects.address(found) if isinstance(found, ModuleType) else None
            if address and address.module.partition(".")[0] != module.partition(".")[0]:
                return [(address.module, steps[index + 1 :])]
            if walk.on_driver and self._is_patch(found):
                walk.values.add(found, spot.place)
        walk.judge.library(module, steps, spot)
        imports = module == "importlib" and steps[:1] == ("import_module",)
        call = call_at(steps, 1) if imports else None
        if call and call.args and call.args[0].text:
            self.follow_import(call.args[0].text, steps[2:], spot)
            self.follow_import(call.args[0].text, (), spot)
        return []

    def _is_patch(self, found: object) -> bool:
        """Whether a test has put something of its own in the place of a library's function."""
        if isinstance(found, FunctionType):
            file = found.__code__.co_filename
            return not file.startswith("<") and not self._walk.origins.library_of_file(file)
        module = found.__module__ if isinstance(found, type) else type(found).__module__
        return module == "unittest.mock" or self._walk.origins.of(module).kind == "scanned"

    def _in_source(self, module: str, steps: Steps, spot: Spot) -> list[Target]:
        walk, modules = self._walk, self._walk.modules
        modules.load(module, spot)
        if not steps or not is_attribute(steps[0]) or steps[0] == "__dict__":
            # A module that is passed around as a value can be asked for anything.
            fresh = walk.first("whole", module, spot.place.at_import)
            return [(module, (name,)) for name in modules.names_in(module)] if fresh else []
        name, rest = str(steps[0]), steps[1:]
        targets = [(to, (*path, *rest)) for to, path in modules.aliases(module, name)]
        targets += [(starred, ("__all__",)) for starred in modules.export_lists(module, name)]
        value = getattr(sys.modules.get(module), "__dict__", {}).get(name, MISSING)
        target = None if value is MISSING else self._target(value, rest)
        if target and (target[0], target[1][:1]) != (module, (name,)):
            targets.append(target)
            value = MISSING
        modules.variable(module, name, value, is_exposed(value, rest, spot), spot.place)
        if value is not MISSING or not targets:
            self._judge_methods(value, rest, spot)
        if not targets and value is MISSING and modules.defines(module, "__getattr__"):
            targets.append((module, ("__getattr__",)))
        return targets


def _at(address: Global, steps: Steps) -> Target:
    return address.module, (*(address.name.split(".") if address.name else ()), *steps)


def is_exposed(value: object, steps: Steps, spot: Spot) -> bool:
    """False where the use only asks the value, or a broadcast of it, for a member."""
    made_by = objects.class_address(value)
    is_broadcast = made_by and made_by.module.endswith(".broadcast") and steps[:1] == ("value",)
    if is_broadcast:
        steps = steps[1:]
    if not steps:
        return spot.use is None or spot.use.action != "lookup"
    if is_broadcast or type(value) in (set, frozenset, dict):
        return steps[0] != ITEM and steps[0] not in _LOOKUP_METHODS
    if isinstance(value, (type, ShippedClass)) and call_at(steps, 0):
        steps = steps[1:]
        if not steps:
            return not (spot.scope and spot.scope.fills_held_variable)
    return value is MISSING or introspects(steps)
