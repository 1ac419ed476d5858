"""Finds SQL text, which ``harness/features/mutate/sql`` then mutates for every language."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator

from sparkdtc_mutate import methods
from sparkdtc_mutate.module import Module, Span
from sparkdtc_mutate.steps import Step
from sparkdtc_mutate.syntax import name_of, string_of

_PIECE = re.compile(
    r"""(?:\s|\\\r?\n|\#.*\n)*([a-zA-Z]*)('{3}|"{3}|'|")((?:\\[\s\S]|(?!\2)[^\\])*)\2"""
)


def sql_literals(module: Module, steps: list[Step]) -> list[ast.AST]:
    """Those that go to `spark.sql`, `expr`, `selectExpr` and `filter`."""
    given = [
        one
        for step in steps
        if (step.kind, step.name) == ("session", "sql")
        or (step.kind == "frame" and step.name in ("selectExpr", *methods.FILTERS))
        for one in (step.call.args if step.name == "selectExpr" else step.call.args[:1])
    ]
    for node in module.nodes:
        if isinstance(node, ast.Call) and module.spark_function(node.func) == "expr":
            given += node.args[:1]
    seen: set[ast.AST] = set()
    return [literal for one in given for literal in _literals(module, one, seen)]


def pieces_of(module: Module, literal: ast.AST) -> list[tuple[Span, bool]]:
    """What stands between each pair of quotes, and whether it is raw."""
    at, end = module.span(literal)
    pieces = []
    while at < end:
        piece = _PIECE.match(module.text, at, end)
        if piece is None:
            return []
        pieces.append((piece.span(3), "r" in piece[1].lower()))
        at = piece.end()
    return pieces


def _literals(module: Module, node: ast.AST, seen: set[ast.AST]) -> Iterator[ast.AST]:
    """Through variables of the same function or module, `format`, `%` and `dedent`."""
    if node in seen:
        return
    seen.add(node)
    sources: list[ast.AST] = []
    if string_of(node) is not None or isinstance(node, ast.JoinedStr):
        yield node
    elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mod):
        sources = [node.left]
    elif isinstance(node, ast.Call) and name_of(node.func) == "dedent":
        sources = [*node.args[:1]]
    elif isinstance(node, ast.Call) and name_of(node.func) in ("format", "strip"):
        sources = [node.func.value] if isinstance(node.func, ast.Attribute) else []
    elif isinstance(node, ast.Name):
        for scope in (module.scope_of(node), module.tree):
            sources = sources or list(_values_of(module, node.id, scope))
    for source in sources:
        yield from _literals(module, source, seen)


def _values_of(module: Module, name: str, scope: ast.AST) -> Iterator[ast.AST]:
    for node in module.nodes:
        if isinstance(node, (ast.Assign, ast.AnnAssign)) and node.value is not None:
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if getattr(target, "id", None) == name and module.scope_of(node) is scope:
                yield node.value
