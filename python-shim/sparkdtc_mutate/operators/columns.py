"""Faults in column expressions, wherever they are built."""

from __future__ import annotations

import ast
import json
import re

from sparkdtc_mutate.module import Module
from sparkdtc_mutate.syntax import is_spread, string_of

AGGREGATES = {
    "sum": "max",
    "avg": "max",
    "mean": "max",
    "min": "max",
    "max": "min",
    "count": "count_distinct",
    "countDistinct": "count",
    "count_distinct": "count",
    "first": "last",
    "last": "first",
    "collect_list": "collect_set",
    "collect_set": "collect_list",
    "row_number": "rank",
    "rank": "dense_rank",
    "dense_rank": "rank",
    "lag": "lead",
    "lead": "lag",
}
BOUNDARIES = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
_NULL_TESTS = {"isNull": "isNotNull", "isNotNull": "isNull"}
_NULL_ORDER = re.compile("(asc|desc)_nulls_(first|last)")


def mutate(module: Module) -> None:
    for node in module.nodes:
        if isinstance(node, ast.Compare) and len(node.ops) == 1 and is_column(module, node):
            start, end = module.between(node.left, node.comparators[0])
            old = module.text[start:end]
            if old in BOUNDARIES:
                edit = (start, end, BOUNDARIES[old])
                module.add(
                    "ColumnBoundary", f"{old} becomes {edit[2]}", module.span(node), [edit], node
                )
        elif isinstance(node, ast.Call):
            function = module.spark_function(node.func)
            if function is not None:
                _mutate_function(module, node, function)
            elif isinstance(node.func, ast.Attribute):
                _mutate_method(module, node, node.func)


def is_column(module: Module, node: ast.Compare) -> bool:
    seen = module.facts(node, "value")
    if seen:
        return seen == ["column"]
    calls = (one for one in ast.walk(node) if isinstance(one, ast.Call))
    return any(module.spark_function(call.func) in ("col", "lit") for call in calls)


def _other_null_order(name: str) -> str | None:
    found = _NULL_ORDER.fullmatch(name)
    return found and f"{found[1]}_nulls_{'last' if found[2] == 'first' else 'first'}"


def _mutate_function(module: Module, call: ast.Call, name: str) -> None:
    span = module.span(call)
    new = AGGREGATES.get(name) or _other_null_order(name)
    if new and not (new == "count" and len(call.args) != 1):
        edits = [module.replace(call.func, module.function_named(new))]
        column = string_of(call.args[0]) if len(call.args) == 1 else None
        is_unnamed = not isinstance(module.parents[call], ast.Attribute)
        if is_unnamed and column and name in ("sum", "avg", "min", "max", "count"):
            # Under another name, the change would be noticed for that alone.
            label = json.dumps(f"{name}({'1' if column == '*' else column})")
            edits.append((span[1] - 1, span[1], f").alias({label})"))
        operator = "ATR" if name in AGGREGATES else "NullHandling"
        module.add(operator, f"{name} becomes {new}", span, edits, call)
    elif name in ("coalesce", "nvl", "ifnull") and len(call.args) > 1 and not is_spread(call):
        edit = module.replace(call.args[-1], f"{module.function_named('lit')}(None)")
        module.add("NullHandling", f"{name} loses its last fallback", span, [edit], call)
    elif name == "isnull":
        edit = module.replace(call, f"(~{module.source(call)})")
        module.add("NullHandling", "isnull is negated", span, [edit], call)


def _mutate_method(module: Module, call: ast.Call, method: ast.Attribute) -> None:
    name, span = method.attr, module.span(call)
    new = _NULL_TESTS.get(name) or _other_null_order(name)
    if new:
        module.add(
            "NullHandling", f"{name} becomes {new}", span, [module.rename(method, new)], call
        )
    elif name == "eqNullSafe" and len(call.args) == 1:
        text = f"({module.operand(method.value)} == {module.operand(call.args[0])})"
        edit = module.replace(call, text)
        module.add("NullHandling", "eqNullSafe becomes ==", span, [edit], call)
