"""Applies every operator. ``harness/features/mutate/python.ts`` reads the result."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from typing import Any

from sparkdtc_mutate.journal import Journal
from sparkdtc_mutate.module import Module, Mutation
from sparkdtc_mutate.operators import closures, columns, data_flow, frames, rdds
from sparkdtc_mutate.sql_literals import pieces_of, sql_literals
from sparkdtc_mutate.steps import steps_in

Fields = dict[str, Any]


def find(sources: dict[str, str], journal: Journal) -> Fields:
    mutations: list[Fields] = []
    queries: list[Fields] = []
    left_out = {}
    for file, text in sources.items():
        if file in journal.bypassed:
            left_out[file] = "it is imported by a loader of its own, such as pytest's"
            continue
        try:
            module = Module(file, text, journal)
        except (SyntaxError, ValueError, RecursionError) as error:
            left_out[file] = f"Python cannot parse it ({error})"
            continue
        steps = list(steps_in(module))
        data_flow.mutate([step for step in steps if step.kind == "rdd"])
        for step in steps:
            (rdds if step.kind == "rdd" else frames).mutate(step)
        columns.mutate(module)
        closures.mutate(module, steps)
        mutations += [_described(module, one) for one in module.mutations]
        queries += [_query(module, one) for one in sql_literals(module, steps)]
    return {"mutations": mutations, "queries": queries, "leftOut": left_out}


def _in_utf16(module: Module, start: int, end: int) -> Fields:
    before = (module.text[:at].encode("utf-16-le") for at in (start, end))
    return dict(zip(("start", "end"), (len(one) // 2 for one in before)))


def _whereabouts(module: Module, nodes: Sequence[ast.AST]) -> Fields:
    tests = module.journal.tests_reaching(map(module.place_of, nodes))
    return {"file": module.file, "scope": module.scope_name(nodes[0]), "reachedBy": tests}


def _query(module: Module, literal: ast.AST) -> Fields:
    found = pieces_of(module, literal)
    pieces = [{**_in_utf16(module, *span), "isRaw": is_raw} for span, is_raw in found]
    return {**_whereabouts(module, [literal]), "pieces": pieces}


def _described(module: Module, mutation: Mutation) -> Fields:
    fields = {
        **_whereabouts(module, mutation.nodes),
        "operator": mutation.operator,
        "description": mutation.description,
        "range": _in_utf16(module, *mutation.span),
        "edits": [{**_in_utf16(module, a, b), "text": text} for a, b, text in mutation.edits],
    }
    if mutation.trait:
        fields["trait"] = mutation.trait
    if not fields["reachedBy"]:
        return fields
    edited = module.text
    for start, end, new in sorted(mutation.edits, reverse=True):
        edited = edited[:start] + new + edited[end:]
    try:
        ast.parse(edited)
    except SyntaxError as error:
        fields["invalid"] = f"SyntaxError: {error.msg}"
    return fields
