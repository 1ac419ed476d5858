"""Small questions about syntax trees."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import Any

FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
INERT_FIELDS = ("annotation", "returns", "pattern", "type_params")
"""They describe, and do not compute."""


def site_of(node: Any) -> str:
    """The kind tells a statement from the expression that is all of it."""
    place = f"{node.lineno}:{node.col_offset}-{node.end_lineno}:{node.end_col_offset}"
    return f"{type(node).__name__} {place}"


def children_of(node: ast.AST) -> Iterator[ast.AST]:
    """Before Python 3.12, the parts of an f-string have no true positions."""
    for field, held in () if isinstance(node, ast.JoinedStr) else ast.iter_fields(node):
        if field not in INERT_FIELDS:
            many = held if isinstance(held, list) else [held]
            yield from (one for one in many if isinstance(one, ast.AST))


def string_of(node: ast.AST | None) -> str | None:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def is_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and string_of(node.value) is not None


def name_of(callee: ast.AST) -> str:
    """The last word of `name` or `some.name`."""
    if isinstance(callee, ast.Attribute):
        return callee.attr
    return callee.id if isinstance(callee, ast.Name) else ""


def names_in(node: ast.AST) -> set[str]:
    return {one.id for one in ast.walk(node) if isinstance(one, ast.Name)}


def argument(call: ast.Call, position: int | None, name: str) -> ast.expr | None:
    """Without a `position`, it can be given only by name."""
    if position is not None and position < len(call.args):
        return call.args[position]
    return next((one.value for one in call.keywords if one.arg == name), None)


def is_spread(call: ast.Call) -> bool:
    """Whether `*` or `**` hides which argument is which."""
    return any(isinstance(one, ast.Starred) for one in call.args) or any(
        one.arg is None for one in call.keywords
    )


def locals_of(scope: ast.AST) -> dict[str, int]:
    """The names that a function or module binds, each with the line on which that first ends."""
    found: dict[str, int] = {}

    def visit(node: Any, line: int) -> None:
        is_simple = isinstance(node, ast.stmt) and not hasattr(node, "body")
        line = node.end_lineno if is_simple else max(line, getattr(node, "lineno", 0))
        if isinstance(node, ast.arg):
            found[node.arg] = 0
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            found.setdefault(node.id, line)
        elif isinstance(node, ast.alias):
            found.setdefault(node.asname or node.name.partition(".")[0], line)
        elif isinstance(node, (*FUNCTIONS, ast.ClassDef)):
            found.setdefault(node.name, node.end_lineno or line)
        elif not isinstance(node, ast.Lambda):
            for child in children_of(node):
                visit(child, line)

    for child in children_of(scope):
        visit(child, 0)
    return found
