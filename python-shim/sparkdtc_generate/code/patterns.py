"""Translates the patterns of `match`. Python 3.9 has no such nodes, so they go by name."""

from __future__ import annotations

import ast
from typing import Any

from sparkdtc_generate.code import ir
from sparkdtc_generate.code.expressions import Expressions
from sparkdtc_generate.code.ir import FALSE, TRUE, Expr


def matches(code: Expressions, pattern: Any, subject: Expr) -> Expr:
    """Gives a bool, and binds the pattern's names."""
    kind = type(pattern).__name__
    if kind == "MatchValue":
        return code.py(pattern, "Eq", subject, code.value(pattern.value))
    if kind == "MatchSingleton":
        return code.py(pattern, "Is", subject, code.translator.constant(pattern.value))
    if kind in ("MatchAs", "MatchStar"):
        inner = getattr(pattern, "pattern", None)
        bound = ir.do(code.bind(pattern.name, subject), TRUE)
        return _all([matches(code, inner, subject), bound]) if inner else bound
    if kind == "MatchOr":
        return ir.negated(_all([ir.negated(matches(code, p, subject)) for p in pattern.patterns]))
    if kind == "MatchSequence":
        return _sequence(code, pattern, subject)
    if kind == "MatchClass":
        return _instance(code, pattern, subject)
    tests = [_is_a(code, pattern, subject, ir.library("dict"))]
    for key, inner in zip(map(code.value, pattern.keys), pattern.patterns):
        tests.append(code.py(pattern, "In", key, subject))
        tests.append(matches(code, inner, code.py(pattern, "getitem", subject, key)))
    rest = code.bind(pattern.rest, ir.unknown("the rest of a mapping pattern"))
    return _all([*tests, ir.do(rest, TRUE)])


def _sequence(code: Expressions, pattern: Any, subject: Expr) -> Expr:
    parts, held = pattern.patterns, code.scope.temporary()
    star = next((at for at, one in enumerate(parts) if type(one).__name__ == "MatchStar"), None)
    length = code.py(pattern, "call", ir.library("len"), subject)
    least = ir.number(len(parts) - (star is not None))
    unpacked = code.py(pattern, "unpack", subject, detail={"count": len(parts), "star": star})
    fields = [{"k": "field", "of": ir.get(held), "name": str(at)} for at in range(len(parts))]
    return _all(
        [
            _is_a(code, pattern, subject, ir.tuple_of(map(ir.library, ("list", "tuple")))),
            code.py(pattern, "Eq" if star is None else "GtE", length, least),
            ir.do(ir.put(held, unpacked), TRUE),
            *(matches(code, one, field) for one, field in zip(parts, fields)),
        ]
    )


def _instance(code: Expressions, pattern: Any, subject: Expr) -> Expr:
    tests = [_is_a(code, pattern, subject, code.value(pattern.cls))]
    names = getattr(code.scope.constant(pattern.cls), "__match_args__", None)
    if names is None:
        tests += [matches(code, one, subject) for one in pattern.patterns]
    named = [*zip(names or (), pattern.patterns), *zip(pattern.kwd_attrs, pattern.kwd_patterns)]
    for name, inner in named:
        code.translator.use_member(name)
        tests.append(matches(code, inner, code.py(pattern, "getattr", subject, detail=name)))
    return _all(tests)


def _is_a(code: Expressions, pattern: ast.AST, subject: Expr, kind: Expr) -> Expr:
    return code.py(pattern, "call", ir.library("isinstance"), subject, kind)


def _all(tests: list[Expr]) -> Expr:
    return ir.when(tests[0], _all(tests[1:]), FALSE) if tests else TRUE
