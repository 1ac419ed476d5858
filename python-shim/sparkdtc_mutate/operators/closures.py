"""Ordinary mutants, in the functions that are given to Spark and in what those call."""

from __future__ import annotations

import ast
import json
from collections.abc import Iterator

from sparkdtc_mutate.module import Edit, Module
from sparkdtc_mutate.operators.columns import BOUNDARIES, is_column
from sparkdtc_mutate.steps import Step
from sparkdtc_mutate.syntax import FUNCTIONS, is_docstring, name_of, names_in, string_of

_NEGATIONS = {
    "<": ">=",
    "<=": ">",
    ">": "<=",
    ">=": "<",
    "==": "!=",
    "!=": "==",
    "in": "not in",
    "not in": "in",
    "is": "is not",
    "is not": "is",
}
_ARITHMETIC = {"+": "-", "-": "+", "*": "+", "/": "*", "//": "*", "%": "//"}
_TAKE_FUNCTIONS = {
    *("udf", "pandas_udf", "arrow_udf", "register", "applyInPandas", "mapInPandas", "mapInArrow")
}
_TALK = {"print", "debug", "info", "warn", "warning", "error", "exception"}


def mutate(module: Module, steps: list[Step]) -> None:
    closures = _closures(module, steps)
    for node in module.nodes:
        if isinstance(node, (ast.expr, ast.AugAssign)) and _counts(module, node, closures):
            for operator, description, edits in _changes(module, node):
                # A constant alone would not tell one mutant's id from another's.
                named = module.parents[node] if isinstance(node, ast.Constant) else node
                span = module.span(named if isinstance(named, ast.expr) else node)
                module.add(operator, description, span, edits, node)


def _closures(module: Module, steps: list[Step]) -> set[ast.AST]:
    """Those that a worker ran, and those that the source shows to be meant for one."""
    functions = [one for one in module.nodes if isinstance(one, FUNCTIONS)]
    found: list[ast.AST] = [
        module.scope_of(node)
        for node in module.nodes
        if isinstance(node, (ast.stmt, ast.expr))
        and module.place_of(node) in module.journal.in_workers
    ]
    calls = [step.call for step in steps if step.kind == "rdd"]
    for node in module.nodes if module.uses_spark else ():
        if isinstance(node, ast.Call) and _takes_functions(module, node.func):
            calls.append(node)
        elif isinstance(node, FUNCTIONS):
            decorators = (getattr(one, "func", one) for one in node.decorator_list)
            found += [node] if any(_takes_functions(module, one) for one in decorators) else []
    for given in (one for call in calls for one in call.args):
        if isinstance(given, ast.Lambda):
            found.append(given)
        elif isinstance(given, ast.Name):
            found += [one for one in functions if one.name == given.id]
    closures: set[ast.AST] = set()
    at_top = [one for one in functions if module.parents[one] is module.tree]
    while found:
        closure = found.pop()
        if closure not in closures and closure is not module.tree:
            closures.add(closure)
            named = names_in(closure)
            found += [one for one in at_top if one.name in named]
    return closures


def _takes_functions(module: Module, callee: ast.AST) -> bool:
    name = module.spark_function(callee) or name_of(callee)
    if name == "register":
        return isinstance(callee, ast.Attribute) and name_of(callee.value) == "udf"
    return name in _TAKE_FUNCTIONS


def _counts(module: Module, node: ast.AST, closures: set[ast.AST]) -> bool:
    """Not in a signature, a decorator or a message."""
    below = node
    for one in module.above(node):
        is_talk = isinstance(one, ast.Call) and name_of(one.func) in _TALK
        if is_talk or is_docstring(one) or isinstance(one, (ast.Raise, ast.Assert, ast.arguments)):
            return False
        if one in closures and below not in getattr(one, "decorator_list", ()):
            return True
        below = one
    return False


def _changes(module: Module, node: ast.AST) -> Iterator[tuple[str, str, list[Edit]]]:
    if isinstance(node, ast.Compare) and not is_column(module, node):
        for left, right in zip([node.left, *node.comparators], node.comparators):
            start, end = module.between(left, right)
            old = " ".join(module.text[start:end].split())
            for new in filter(None, (BOUNDARIES.get(old), _NEGATIONS.get(old))):
                yield "Comparison", f"{old} becomes {new}", [(start, end, new)]
    elif isinstance(node, (ast.BinOp, ast.AugAssign)):
        sides = (
            (node.left, node.right) if isinstance(node, ast.BinOp) else (node.target, node.value)
        )
        start, end = module.between(*sides)
        old = module.text[start:end]
        symbol = _ARITHMETIC.get(old.rstrip("="))
        if symbol and _is_numeric(module, node, sides):
            new = symbol + "=" * old.endswith("=")
            yield "Arithmetic", f"{old} becomes {new}", [(start, end, new)]
    elif isinstance(node, ast.BoolOp):
        old, new = ("and", "or") if isinstance(node.op, ast.And) else ("or", "and")
        gaps = map(module.between, node.values, node.values[1:])
        yield "Boolean", f"{old} becomes {new}", [(*gap, new) for gap in gaps]
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        yield "Boolean", "not is deleted", [module.replace(node, module.operand(node.operand))]
    elif isinstance(node, ast.Constant):
        other = _other_constant(module, node)
        if other is not None:
            operator = "Boolean" if isinstance(node.value, bool) else "Constant"
            description = f"{module.brief(node)} becomes {other[:40]}"
            yield operator, description, [module.replace(node, other)]


def _is_numeric(module: Module, node: ast.AST, sides: tuple[ast.expr, ast.expr]) -> bool:
    """To subtract texts or lists is only a TypeError."""
    seen = module.facts(node, "value")
    if seen:
        return seen == ["number"]
    return not any(
        string_of(side) is not None or isinstance(side, (ast.List, ast.Tuple, ast.JoinedStr))
        for side in sides
    )


def _other_constant(module: Module, node: ast.Constant) -> str | None:
    value = node.value
    if isinstance(value, bool):
        return str(not value)
    # An index past the end, or another field's name, is only an error.
    is_key = isinstance(module.parents[node], ast.Subscript)
    if isinstance(value, (int, float)):
        other = value - 1 if is_key and value > 0 else value + 1
        return repr(other) if other != value else None
    if isinstance(value, str) and not is_key:
        return json.dumps(f"{value}X") if value.isascii() else ascii(f"{value}X")
    return None
