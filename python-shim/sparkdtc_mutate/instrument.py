"""Puts probes into a module for the unmutated run. Lines stay as they are."""

from __future__ import annotations

import ast
from typing import Any

from sparkdtc_mutate import methods, probes
from sparkdtc_mutate.syntax import (
    FUNCTIONS,
    INERT_FIELDS,
    is_docstring,
    locals_of,
    name_of,
    site_of,
)

_CONSTRUCTORS = ("__init__", "__post_init__")
_STORING = ("update", "setdefault", "append", "extend", "insert", "add", "put", "set")


def instrumented(text: str, file: str, found_as: str) -> ast.Module:
    """`file` is the real path, and `found_as` the one that frames will have."""
    tree = ast.parse(text, file)
    keepers = [one.name for one in ast.walk(tree) if isinstance(one, FUNCTIONS) and _remembers(one)]
    probes.remembering.update((found_as, name) for name in ("<module>", *keepers))
    _Prober(file).descend(tree)
    return ast.fix_missing_locations(tree)


def _remembers(function: Any) -> bool:
    """Whether it has a caching decorator, or stores into something that is not its own."""
    if any(word in ast.dump(one) for one in function.decorator_list for word in ("cache", "memo")):
        return True
    # A parameter is on line 0. A constructor's `self` is new, so it holds nothing from before.
    own = {name for name, line in locals_of(function).items() if line > 0}
    own |= {"self"} if function.name in _CONSTRUCTORS else set()
    for node in ast.walk(function):
        if isinstance(node, (ast.Global, ast.Nonlocal)):
            return True
        root = _stored_into(node)
        while isinstance(root, (ast.Subscript, ast.Attribute)):
            root = root.value
        if isinstance(root, ast.Name) and root.id not in own:
            return True
    return False


def _stored_into(node: ast.AST) -> ast.expr | None:
    if isinstance(node, (ast.Subscript, ast.Attribute)) and isinstance(node.ctx, ast.Store):
        return node
    if isinstance(node, ast.Call) and name_of(node.func) in ("setattr", "__setattr__"):
        return next(iter(node.args), None)
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        return node.func.value if node.func.attr in _STORING else None
    return None


class _Prober:
    def __init__(self, file: str) -> None:
        self._file = file

    def descend(self, node: ast.AST) -> None:
        for field, held in ast.iter_fields(node):
            if field in INERT_FIELDS:
                continue
            if isinstance(held, ast.AST):
                setattr(node, field, self._visit(held))
            elif isinstance(held, list):
                held[:] = [new for old in held for new in self._with_reach(old)]

    def _with_reach(self, node: object) -> list[object]:
        if not isinstance(node, ast.AST):
            return [node]
        is_future = isinstance(node, ast.ImportFrom) and node.module == "__future__"
        if not isinstance(node, ast.stmt) or is_docstring(node) or is_future:
            return [self._visit(node)]
        return [ast.copy_location(ast.Expr(self._probe("reach", node)), node), self._visit(node)]

    def _visit(self, node: ast.AST) -> ast.AST:
        if isinstance(node, ast.JoinedStr):
            return node
        self.descend(node)
        if isinstance(node, ast.Lambda):
            node.body = ast.BoolOp(ast.Or(), [self._probe("reach", node), node.body])
        elif isinstance(node, (ast.Compare, ast.BinOp)):
            return self._probe("value", node, node)
        elif isinstance(node, ast.AugAssign):
            node.value = self._probe("value", node, node.value)
        elif isinstance(node, ast.Call):
            method = node.func
            if isinstance(method, ast.Attribute) and method.attr in methods.ALL:
                node.func = self._probe("step", node, method.value, ast.Constant(method.attr))
        return node

    def _probe(self, name: str, at: ast.AST, *more: ast.expr) -> ast.expr:
        place: list[ast.expr] = [ast.Constant(self._file), ast.Constant(site_of(at))]
        call = ast.Call(ast.Name(f"__dtc_{name}__", ast.Load()), [*place, *more], [])
        return ast.copy_location(call, at)
