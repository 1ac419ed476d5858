"""Follows known values into the functions they are passed to, to find two things that no table
of names can: writes to state that outlives a task, and seeds that turn out to be None.
"""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Iterator, MutableMapping, MutableSequence, MutableSet
from itertools import islice
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from sparkdtc.checkpoints.fingerprint import objects
from sparkdtc.checkpoints.fingerprint.context import Place, Scope, site
from sparkdtc.checkpoints.fingerprint.objects import MISSING, resolved
from sparkdtc.checkpoints.fingerprint.ordering import ATOMS
from sparkdtc.checkpoints.fingerprint.scanner import facts_of
from sparkdtc.checkpoints.fingerprint.shipped import Global, ShippedClass
from sparkdtc.checkpoints.fingerprint.uses import EACH, UNKNOWN, Call, Expr, Use, is_attribute
from sparkdtc.reflection import defaults_of

if TYPE_CHECKING:
    from sparkdtc.checkpoints.fingerprint.walk import Walk

_MUTATORS = frozenset(
    {"append", "appendleft", "extend", "extendleft", "insert", "remove", "discard", "clear", "add"}
    | {"pop", "popleft", "popitem", "update", "setdefault", "sort", "reverse", "rotate", "subtract"}
    | {"move_to_end", "put", "put_nowait", "fill", "resize", "write", "__setitem__", "__next__"}
    | {"difference_update", "intersection_update", "symmetric_difference_update"}
)
_PURE_IN_PANDAS = frozenset({"add", "subtract", "append"})
_MUTATES_ARGUMENT = frozenset(
    {"setattr", "delattr", "next", "setitem", "delitem", "shuffle", "insort", "copyto"}
    | {"heappush", "heappop", "heappushpop", "heapreplace", "heapify"}
)
_GIVES_A_MEMBER = frozenset({"get", "setdefault", "values", "items"})
_CONTAINERS = (MutableMapping, MutableSequence, MutableSet)
_MAX_FRAMES = 20_000
_SAMPLE = 50


class Known(NamedTuple):
    value: object = MISSING
    shared: str | None = None
    """The name of the state that this is part of, if it outlives the task."""
    kept: bool = False
    """Even reading can change it for later tasks, as each does not get a fresh copy."""
    instance: bool = False
    """Only its class is known, and is in `value`."""


class Frame(NamedTuple):
    scope: Scope
    arguments: dict[str, Known]


class Flow:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._pending: deque[Frame] = deque()
        self._calls: dict[int, list[Frame]] = {}
        self._seeds: list[tuple[Scope, Expr, Callable[[], None]]] = []
        self._count = 0
        self._unset_fields: set[object] = set()

    def check(self, scope: Scope) -> None:
        defaults = self._defaults(scope)
        shared = {name: known for name, known in defaults.items() if known.shared}
        self._pending.append(Frame(scope, shared))

    def unless_none(self, scope: Scope, seed: Expr, doubt: Callable[[], None]) -> None:
        self._seeds.append((scope, seed, doubt))

    def state(self, state: object) -> None:
        """Notes the fields that are None in an object, which any `self.seed` may turn out to be."""
        for fields in state if type(state) is tuple else (state,):
            if type(fields) is dict:
                self._unset_fields.update(name for name, value in fields.items() if value is None)

    def method(self, function: FunctionType, owner: object, on_class: bool, place: Place) -> None:
        known = Known(owner, "its class" if on_class else None, instance=not on_class)
        self.call(function, [known], {}, place, complete=False)

    def bound_method(self, receiver: object, name: str, place: Place) -> None:
        """A method that is passed as a value, such as `seen.append`, will be called."""
        if (place.imported or self._walk.on_driver) and objects.address(receiver) is None:
            owner = Known(receiver, place.part.name, True)
            method = self._attribute(owner, name)
            if self._invoke(method, owner, name, Call(spread=True), None, place):
                self._doubt(str(place.part), place.part.name)

    def call(
        self,
        function: FunctionType,
        args: list[Known],
        keywords: dict[str, Known],
        place: Place,
        complete: bool = True,
    ) -> None:
        code = function.__code__
        if self._walk.origins.library_of_file(code.co_filename):
            return
        if self._count > _MAX_FRAMES:
            cause = f"{place.part} leads to more than {_MAX_FRAMES:,} different calls to check"
            self._walk.evidence.doubt("opaque", cause, "Add its libraries to trustedLibraries")
            return
        place = place._replace(imported=place.imported or objects.address(function) is not None)
        scope = Scope.of(function, place)
        arguments = self._defaults(scope) if complete else {}
        arguments.update(zip(code.co_varnames[: code.co_argcount], args), **keywords)
        key = [(n, id(k.value), bool(k.shared), k.kept, k.instance) for n, k in arguments.items()]
        if self._walk.first("call", id(function), place.at_import, *key):
            self._count += complete
            if code.co_name == "__init__":
                self.state({name: known.value for name, known in arguments.items()})
            self._pending.append(Frame(scope, arguments))
            self._calls.setdefault(id(function), []).append(Frame(scope, arguments))

    def finish(self) -> None:
        while self._pending:
            frame = self._pending.popleft()
            for use in frame.scope.facts.uses:
                self._check_use(use, frame)
        for scope, seed, doubt in self._seeds:
            calls = self._calls.get(id(scope.function), [])
            if not any(seed.name in frame.arguments for frame in calls):
                calls = [*calls, Frame(scope, self._defaults(scope))]
            values = [self._evaluate(seed, frame).value for frame in calls]
            field = seed.steps[-1] if seed.steps and isinstance(seed.steps[-1], str) else ""
            unset = not self._unset_fields.isdisjoint((field, field.lstrip("_")))
            if unset or any(value is None for value in values):
                doubt()

    def _defaults(self, scope: Scope) -> dict[str, Known]:
        defaults = defaults_of(scope.function) if scope.function else {}
        return {n: self._held(v, f"the default of {n}", scope) for n, v in defaults.items()}

    def _held(self, value: object, name: str, scope: Scope) -> Known:
        kept = scope.place.imported or self._walk.on_driver
        return Known(resolved(value), name if kept and type(value) not in ATOMS else None, kept)

    def _root(self, expr: Expr, frame: Frame) -> Known:
        scope, name = frame.scope, expr.name
        if expr.root == "global" and scope.module and scope.module not in sys.modules:
            return Known(self._walk.modules.stand_in(scope.module, name), name, True)
        if expr.root == "global":
            kept = scope.place.imported or self._walk.on_driver
            return Known(resolved(scope.globals.get(name, MISSING)), name, kept)
        if expr.root == "import" and not self._walk.origins.of(scope.absolute(name)).by_name:
            name = scope.absolute(name)
            return Known(sys.modules.get(name) or Global(name), name, True)
        if expr.root == "free" and name in scope.cells:
            return self._held(scope.cells[name], name, scope)
        if expr.root == "param":
            return frame.arguments.get(name, Known())
        return Known(name) if expr == Expr("const", None) else Known()

    def _attribute(self, owner: Known, name: str) -> Known:
        if isinstance(owner.value, Global):
            return owner._replace(value=self._walk.modules.stand_in(owner.value.module, name))
        made_by = objects.class_address(owner.value)
        if name == "value" and made_by and made_by.module.endswith(".broadcast"):
            return Known(MISSING, "a broadcast value", True)
        if made_by and made_by.module.startswith("pyspark."):
            return Known()
        if name == "__class__":
            return Known(MISSING, "its class", True)
        value = objects.attribute(owner.value, name)
        if owner.instance and isinstance(value, _CONTAINERS) and not _assigns(owner.value, name):
            return Known(value, f"the class attribute {name}")
        if owner.instance and not isinstance(objects.unwrapped(value)[0], FunctionType):
            return Known()
        return Known(value, owner.shared, owner.kept or isinstance(owner.value, ModuleType))

    def _evaluate(self, expr: Expr, frame: Frame) -> Known:
        known = self._root(expr, frame)
        for step in expr.steps:
            if isinstance(step, Call):
                return Known()
            known = self._attribute(known, step) if is_attribute(step) else _member(known)
        return known

    def _check_use(self, use: Use, frame: Frame) -> None:
        scope, steps = frame.scope, use.expr.steps
        place = scope.place
        if scope.function is None and not use.scope:
            place = place._replace(at_import=True)
        known, owner, name = self._root(use.expr, frame), Known(), str(use.expr.name)
        changed: str | None = None
        for step in steps[:-1] if use.action == "write" else steps:
            if isinstance(step, Call):
                changed = changed or self._invoke(known, owner, name, step, frame, place)
                own_class = Known(MISSING, "a class") if name == "type" else Known()
                known = _member(owner) if name in _GIVES_A_MEMBER else own_class
                owner, name = Known(), ""
            elif is_attribute(step):
                known, owner, name = self._attribute(known, step), known, step
            else:
                if step == EACH and known.kept and isinstance(known.value, Iterator):
                    changed = changed or known.shared
                known, owner, name = _member(known), Known(), ""
        if use.action == "write":
            kept = scope.place.imported or self._walk.on_driver
            changed = changed or known.shared or (name if kept and not steps else None)
        elif use.action == "update" and isinstance(known.value, _CONTAINERS):
            changed = changed or known.shared
        if changed and not place.at_import:
            who = scope.function.__qualname__ if scope.function else place.part.name
            self._doubt(f"{who.replace('<locals>.', '')} ({site(scope.file, use.line)})", changed)

    def _invoke(
        self, callee: Known, owner: Known, name: str, call: Call, frame: Frame | None, place: Place
    ) -> str | None:
        """Follows a call of project code. For any other, gives the shared state it changes."""
        args = [self._evaluate(argument, frame) for argument in call.args] if frame else []
        keywords = {k: self._evaluate(v, frame) for k, v in call.keywords} if frame else {}
        function, wrapper = objects.unwrapped(callee.value)
        if isinstance(function, (type, ShippedClass)):
            args, function = [Known(), *args], objects.attribute(function, "__init__")
        elif isinstance(function, FunctionType):
            on_instance = owner.value is not MISSING and not _is_namespace(owner)
            if wrapper == "classmethod" or (on_instance and wrapper != "staticmethod"):
                args = [owner, *args]
        elif isinstance(objects.attribute(function, "__call__"), FunctionType):
            args, function = [callee, *args], objects.attribute(function, "__call__")
        library_of = self._walk.origins.library_of_file
        if isinstance(function, FunctionType) and not library_of(function.__code__.co_filename):
            place = place._replace(imported=callee.kept)
            for layer in objects.layers(function):
                self.call(layer, args, keywords, place, complete=not call.spread)
            return None
        if name in _MUTATES_ARGUMENT and args and args[0].shared:
            return args[0].shared
        return owner.shared if _mutates(owner, name, call) else None

    def _doubt(self, where: str, state: str) -> None:
        self._walk.evidence.doubt("effect", f"{where} changes {state}, which outlives the call")


def _member(container: Known) -> Known:
    """Any one member may be meant, so this stands for the one that gives most cause for doubt."""
    value: Any = container.value
    if type(value).__module__.startswith("pandas"):
        return container
    members = value.values() if type(value) is dict else value
    known = type(value) in (dict, list, tuple)
    sample = [resolved(member) for member in islice(members, _SAMPLE)] if known else []
    worst = min(sample, key=_harmlessness, default=MISSING)
    return Known(worst, container.shared, container.kept)


def _harmlessness(value: object) -> tuple[bool, ...]:
    return not isinstance(value, _CONTAINERS), value is not None, type(value) in ATOMS


def _is_namespace(owner: Known) -> bool:
    return isinstance(owner.value, (ModuleType, type, ShippedClass, Global)) and not owner.instance


def _mutates(owner: Known, method: str, call: Call) -> bool:
    if not owner.shared or _is_namespace(owner):
        return False
    if objects.is_generator(owner.value):
        return owner.kept
    made_by = objects.class_address(owner.value)
    if made_by and made_by.module.startswith("pandas") and method in _PURE_IN_PANDAS:
        return False
    is_console = owner.value is sys.stdout or owner.value is sys.stderr
    if is_console or (made_by and made_by.module.startswith(("pyspark", "decimal"))):
        return False
    return method in _MUTATORS or (call.argument(None, "inplace") or UNKNOWN).name is True


def _assigns(owner: object, name: str) -> bool:
    """Whether instances replace this class attribute with one of their own."""
    initializer = objects.attribute(owner, "__init__")
    uses = facts_of(initializer.__code__).uses if isinstance(initializer, FunctionType) else []
    return any(use.action == "write" and use.expr.steps == (name,) for use in uses)
