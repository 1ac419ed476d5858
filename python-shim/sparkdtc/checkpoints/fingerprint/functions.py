"""Writes functions, and follows every name that their code uses."""

from __future__ import annotations

import builtins
from types import FunctionType
from typing import TYPE_CHECKING

from sparkdtc.checkpoints.fingerprint.context import Place, Scope, Spot, site
from sparkdtc.checkpoints.fingerprint.instructions import PYTEST_HELPERS
from sparkdtc.checkpoints.fingerprint.scanner import facts_of
from sparkdtc.checkpoints.fingerprint.uses import Call, Use
from sparkdtc.reflection import cells_of

if TYPE_CHECKING:
    from sparkdtc.checkpoints.fingerprint.walk import Walk

_BOOKKEEPING = PYTEST_HELPERS | {"__annotations__"}


class Functions:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk

    def write(self, function: FunctionType, place: Place) -> None:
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
        self.scan(Scope.of(function, place))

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
        walk.spark.plain(scope.facts.texts, scope.place)
        for use in scope.facts.uses:
            if use.expr.root != "global" or use.expr.name not in _BOOKKEEPING:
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
            walk.names.follow_import(scope.absolute(name), steps, spot)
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
            (walk.judge.own_method if own_method else walk.judge.methods)(steps, spot)


def _is_method_call(steps: tuple[object, ...]) -> bool:
    return len(steps) > 1 and isinstance(steps[1], Call)


def _qualified(function: FunctionType) -> str:
    """The name in the source, which `functools.wraps` does not change."""
    code = function.__code__
    own = function.__qualname__ if function.__name__ == code.co_name else code.co_name
    return getattr(code, "co_qualname", own)
