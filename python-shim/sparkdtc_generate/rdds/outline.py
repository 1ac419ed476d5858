"""Puts captured steps into the path language."""

from __future__ import annotations

from typing import Any

from sparkdtc_generate.code import ir
from sparkdtc_generate.code.ir import Expr
from sparkdtc_generate.code.translator import Translator
from sparkdtc_generate.rdds.methods import OfKey, OneKey, numbered
from sparkdtc_generate.rdds.steps import Step

_MAX_OWN_ROWS = 20
_FINISH = {"filter": "bool", "flatMap": "items", "flatMapValues": "items"}


def outline(step: Step, translator: Translator, guessed: str | None) -> dict[str, Any]:
    """`guessed` names an earlier action, whose value for sample rows its code may have captured."""
    fields: dict[str, Any] = {"id": step.id, "op": step.op, "name": step.name, "reads": step.reads}
    if step.site is not None:
        fields["site"] = step.site
    for role, live in step.code.items():
        is_data = role == "zero"
        fields[role] = (
            translator.constant(live) if is_data else _closure(step, role, translator, guessed)
        )
    if step.run is numbered:
        pair = ir.tuple_of([ir.get("a"), ir.unknown(step.name, step.site, "int")])
        fields["like"] = translator.routine(step.name, ["a"], ir.list_of([pair]))
    elif step.run is not None and not step.reads:
        rows = step.run(None)[:_MAX_OWN_ROWS]
        fields["like"] = translator.routine("rows", [], translator.constant(rows))
    return {**fields, **step.facts}


def _closure(step: Step, role: str, translator: Translator, guessed: str | None) -> Expr:
    live = step.code[role]
    names = ["a", "b"] if role == "merge" or step.op.startswith("reduce") else ["a"]
    args = [ir.get(name) for name in names]
    if step.by_partition:
        args = [ir.list_of(args)]
    if isinstance(live, OfKey):
        live, args = live.function, [ir.py("getitem", *args, ir.number(0), site=step.site)]
    if isinstance(live, OneKey):
        return translator.routine(step.name, names, ir.NULL)
    body = ir.py("call", translator.constant(live), *args, site=step.site)
    if step.op in _FINISH:
        body = ir.py(_FINISH[step.op], body, site=step.site)
    if guessed is not None:
        body = ir.do(ir.py("narrowed", detail=f"it may depend on what {guessed} gives"), body)
    return translator.routine(step.name, names, body)
