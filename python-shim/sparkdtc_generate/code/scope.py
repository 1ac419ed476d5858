"""Says what the names in one function stand for."""

from __future__ import annotations

import ast
import builtins
import importlib
import inspect
import itertools
from collections.abc import Iterator, Mapping
from types import ModuleType
from typing import Any

from sparkdtc_generate.probing.instrument import Function

MISSING = object()

_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.ClassDef)


class Scope:
    def __init__(self, node: Function, live: Mapping[str, Any], outer: Scope | None = None) -> None:
        """`live` has the values of the globals, and of what a live function has captured."""
        self._outer = outer
        self._counter = itertools.count(1)
        self.renamed: dict[str, str] = {}
        """The variables of the comprehensions that are being read."""
        self.captured: dict[str, None] = {}
        body: list[Any] = node.body if isinstance(node.body, list) else [node.body]
        self.nodes = [inner for one in body for inner in own_nodes(one)]
        self.live = {**live, **_imports(self.nodes, live.get("__package__"))}
        declared = [n for n in self.nodes if isinstance(n, (ast.Global, ast.Nonlocal))]
        assigned = {name for one in self.nodes for name in _bound_by(one)}
        assigned -= {name for one in declared for name in one.names}
        self.parameters = parameters_of(node.args)
        self.variables = assigned - set(self.parameters)
        self.assigned = set(self.parameters)
        """Those that are sure to have a value at the place that is being read."""

    def temporary(self, hint: str = "") -> str:
        return f"{hint}#{next(self._counter)}"

    def is_own(self, name: str) -> bool:
        return name in self.renamed or name in self.variables or name in self.parameters

    def is_variable(self, name: str) -> bool:
        return self.is_own(name) or (self._outer is not None and self._outer.is_variable(name))

    def variable(self, name: str) -> str:
        """Its name in the routine."""
        if not self.is_own(name):
            self.captured[name] = None
        return self.renamed.get(name, name)

    def constant(self, node: ast.AST) -> Any:
        """The live value of a name such as ``LIMIT`` or ``math.pi``, or else `MISSING`."""
        if isinstance(node, ast.Name) and not self.is_variable(node.id):
            return self.live.get(node.id, getattr(builtins, node.id, MISSING))
        if not isinstance(node, ast.Attribute):
            return MISSING
        owner = self.constant(node.value)
        if isinstance(owner, (ModuleType, type)):
            return getattr(owner, node.attr, MISSING)
        fields = getattr(owner, "__dict__", None)
        is_plain = isinstance(fields, dict) and not inspect.isroutine(owner)
        return fields.get(node.attr, MISSING) if fields and is_plain else MISSING


def parameters_of(args: ast.arguments) -> list[str]:
    every = [*args.posonlyargs, *args.args, *args.kwonlyargs, args.vararg, args.kwarg]
    return [one.arg for one in every if one is not None]


def own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Without the insides of nested functions, and the variables of comprehensions."""
    yield node
    if not isinstance(node, _SCOPES):
        skipped = node.target if isinstance(node, ast.comprehension) else None
        for child in ast.iter_child_nodes(node):
            if child is not skipped:
                yield from own_nodes(child)


def _bound_by(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Name):
        return [] if isinstance(node.ctx, ast.Load) else [node.id]
    # Definitions, handlers and the patterns of `match` all call it one of these.
    names = (getattr(node, field, None) for field in ("name", "rest"))
    return [] if isinstance(node, ast.alias) else [one for one in names if isinstance(one, str)]


def _imports(nodes: list[ast.AST], package: str | None) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for node in nodes:
        if not isinstance(node, (ast.Import, ast.ImportFrom)):
            continue
        for alias in node.names:
            name = alias.asname or alias.name.partition(".")[0]
            try:
                found[name] = _imported(node, alias, package)
            except Exception:
                # It may be installed only where the workers are.
                found[name] = MISSING
    return found


def _imported(node: ast.Import | ast.ImportFrom, alias: ast.alias, package: str | None) -> Any:
    if isinstance(node, ast.Import):
        return importlib.import_module(alias.name) if alias.asname else __import__(alias.name)
    module = __import__(node.module or "", {"__package__": package}, {}, [alias.name], node.level)
    return getattr(module, alias.name)
