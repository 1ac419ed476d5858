"""Writes functions and classes, and follows every name that their code uses."""

from __future__ import annotations

import builtins
import importlib.util
import sys
from types import FunctionType
from typing import TYPE_CHECKING, Any

from sparkdtc import class_ids
from sparkdtc.fingerprint import objects
from sparkdtc.fingerprint.context import Place, Scope, Spot, cells_of, site
from sparkdtc.fingerprint.instructions import PYTEST_HELPERS
from sparkdtc.fingerprint.scanner import facts_of
from sparkdtc.fingerprint.shipped import ShippedClass
from sparkdtc.fingerprint.statements import is_test
from sparkdtc.fingerprint.uses import Call, Use

if TYPE_CHECKING:
    from sparkdtc.fingerprint.walk import Walk

# Bookkeeping, and caches that fill as the class is used.
_IGNORED_MEMBERS = frozenset(
    {"__doc__", "__firstlineno__", "__static_attributes__", "__dict__", "__weakref__"}
    | {"__slotnames__", "_value2member_map_", "__annotate_func__", "__annotations_cache__"}
)
_RUN_AT_IMPORT = frozenset({"__init_subclass__", "__set_name__"})


class Definitions:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk

    def function(self, function: FunctionType, place: Place) -> None:
        walk, code = self._walk, function.__code__
        library = walk.origins.library_of_file(code.co_filename)
        if library is not None:
            self._library_function(function, library, place)
            return
        name = f"{function.__globals__.get('__name__')}.{_qualified(function)}"
        where = site(code.co_filename, code.co_firstlineno)
        generated = code.co_filename.startswith("<") and place.part.kind == "code"
        if not generated:
            part = walk.evidence.part if "<" not in name else walk.evidence.new_part
            place = place._replace(part=part("code", name.replace("<locals>.", ""), where))
        facts = facts_of(code)
        walk.write(place, "function", facts.shape.digest)
        walk.labels.function(function, place)
        self._attachments(function, place)
        module = function.__globals__.get("__name__")
        is_modules = (
            getattr(sys.modules.get(module or ""), "__dict__", None) is function.__globals__
        )
        source = module if place.imported and is_modules and module != "__main__" else None
        cells = cells_of(function)
        self.scan(
            Scope(facts, place, code.co_filename, function.__globals__, source, cells, function)
        )

    def _attachments(self, function: FunctionType, place: Place) -> None:
        for value in (function.__defaults__, function.__kwdefaults__, vars(function) or None):
            self._walk.values.add(value, place)

    def _library_function(self, function: FunctionType, library: str, place: Place) -> None:
        """A closure made by a library. Its code counts by version, but what it holds is ours."""
        walk, code = self._walk, function.__code__
        walk.write(place, "closure of", library, facts_of(code).shape.digest)
        walk.modules.library(library)
        if library == "functools" and "registry" in vars(function):
            walk.values.add(vars(function)["registry"], place)
            return
        if "Popen" in code.co_names:
            walk.evidence.doubt(
                "external", "RDD.pipe runs another program, whose output can change"
            )
        cells = cells_of(function)
        walk.write(place, list(cells))
        walk.values.add_each(list(cells.values()), place)
        self._attachments(function, place)

    def scan(self, scope: Scope) -> None:
        walk = self._walk
        walk.labels.code(scope.facts, scope.place)
        for use in scope.facts.uses:
            if use.expr.name not in PYTEST_HELPERS:
                walk.labels.saw(use.expr.steps)
                self._follow(use, scope)
        walk.flow.check(scope)

    def _follow(self, use: Use, scope: Scope) -> None:
        walk, (root, name, steps) = self._walk, use.expr
        place = scope.place
        if scope.function is None and not use.scope:
            place = place._replace(at_import=True)
        spot = Spot(place, scope, use)
        if root == "import":
            walk.names.follow_import(_absolute(name, scope), steps, spot)
        elif root == "global" and scope.module:
            walk.names.follow_global(scope.module, (name, *steps), spot)
        elif root == "global" and name in scope.globals:
            owner = f"{scope.globals.get('__name__')}.{name}"
            walk.names.reach(scope.globals[name], steps, spot, owner)
        elif root == "global":
            walk.write(place, "built-in")
            if hasattr(builtins, name):
                walk.names.follow("builtins", (name, *steps), spot)
        elif root == "free" and name in scope.cells:
            walk.names.reach(scope.cells[name], steps, spot, f"{name} in {place.part.name}")
        else:
            own_method = str(name).partition("#")[0] in ("self", "cls") and _is_method_call(steps)
            walk.judge.methods(steps[2:] if own_method else steps, spot)

    def klass(self, found: Any, place: Place) -> None:
        walk = self._walk
        shipped = isinstance(found, ShippedClass)
        members: dict[str, Any] = dict(found.members if shipped else vars(found))
        name = found.name if shipped else found.__qualname__
        label = f"{members.get('__module__')}.{name}".replace("<locals>.", "")
        place = place._replace(part=walk.evidence.part("code", label, _site_of(members)))
        walk.write(place, "class", name if shipped or place.imported else found.__name__)
        if walk.keeps_rows and not place.imported:
            # Stored rows name their class by this id, so a hit needs the id to mean it again.
            walk.write(place, found.tracking_id if shipped else class_ids.id_of(found))
        walk.values.add(found.header if shipped else type(found), place)
        walk.values.add(found.bases if shipped else found.__bases__, place)
        walk.labels.doc(members.get("__doc__"), place)
        for key, member in members.items():
            if _counts(key, member, name):
                walk.write(place, key)
                at_import = place.at_import or key in _RUN_AT_IMPORT
                walk.values.add(member, place._replace(at_import=at_import))
                function, wrapper = objects.unwrapped(member)
                if isinstance(function, FunctionType):
                    self._method(function, wrapper, found, place._replace(at_import=at_import))

    def _method(self, function: FunctionType, wrapper: str, owner: object, place: Place) -> None:
        # A later step may call it by keyword on a row, and this key does not see that step.
        code = function.__code__
        self._walk.write(place, code.co_varnames[: code.co_argcount])
        if wrapper != "staticmethod" and not place.at_import:
            self._walk.flow.method(function, owner, wrapper == "classmethod", place)


def _counts(key: str, member: object, class_name: str) -> bool:
    if key == "__annotations__":
        return bool(member)
    if key == "_abc_impl":
        return isinstance(member, list)
    unused = isinstance(member, FunctionType) and is_test(class_name, key)
    return key not in _IGNORED_MEMBERS and not unused


def _is_method_call(steps: tuple[object, ...]) -> bool:
    return len(steps) > 1 and isinstance(steps[1], Call)


def _qualified(function: FunctionType) -> str:
    """The name in the source, which `functools.wraps` does not change."""
    code = function.__code__
    own = function.__qualname__ if function.__name__ == code.co_name else code.co_name
    return getattr(code, "co_qualname", own)


def _site_of(members: dict[str, object]) -> str | None:
    codes = [m.__code__ for m in members.values() if isinstance(m, FunctionType)]
    places = [(c.co_firstlineno, c.co_filename) for c in codes if c.co_filename[:1] != "<"]
    return site(min(places)[1], min(places)[0]) if places else None


def _absolute(module: str, scope: Scope) -> str:
    try:
        return importlib.util.resolve_name(module, scope.globals.get("__package__"))
    except ImportError:
        return module
