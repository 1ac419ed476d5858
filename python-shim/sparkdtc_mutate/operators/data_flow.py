"""UTD, UTS, UTR, BTS and BTR: whole RDD steps are moved, wherever the types allow it."""

from __future__ import annotations

import ast
import itertools

from sparkdtc_mutate import methods
from sparkdtc_mutate.shapes import are_alike
from sparkdtc_mutate.steps import Step
from sparkdtc_mutate.syntax import locals_of, names_in

_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def mutate(steps: list[Step]) -> None:
    steps = sorted(steps, key=lambda step: step.dot)
    unary = [step for step in steps if step.name in methods.RDD_UNARY]
    for step in unary:
        keeps_type = step.name in methods.RDD_KEEPERS or step.name == "reduceByKey"
        if keeps_type or are_alike(step.shape_at("in"), step.shape_at("out")):
            step.add("UTD", f"{step.name} is deleted", step.deleted())
    for first, second in itertools.combinations(unary, 2):
        if _are_peers(first, second, "in", "out") and first.end <= second.dot:
            _exchange_unary(first, second)
    binary = [one for one in steps if one.name in methods.RDD_BINARY and _has_one_argument(one)]
    for first, second in itertools.combinations(binary, 2):
        if first.name != second.name and _are_peers(first, second, "in", "other", "out"):
            _exchange_binary(first, second)


def _has_one_argument(step: Step) -> bool:
    return len(step.call.args) == 1 and not step.call.keywords


def _are_peers(first: Step, second: Step, *sides: str) -> bool:
    module = first.module
    return module.scope_of(first.call) is module.scope_of(second.call) and all(
        are_alike(first.shape_at(side), second.shape_at(side)) for side in sides
    )


def _exchange_unary(first: Step, second: Step) -> None:
    if first.text.split() == second.text.split():
        return
    pairs = ((first, second), (second, first))
    movable = [(old, new) for old, new in pairs if _can_move(new, to=old)]
    for old, new in movable:
        old.add("UTR", f"{old.name} becomes {_brief(new)}", old.replaced(new.text))
    if len(movable) == len(pairs):
        edits = [old.replaced(new.text) for old, new in pairs]
        description = f"{first.name} changes places with {_brief(second)}"
        first.module.add("UTS", description, first.span, edits, first.call, second.call)


def _exchange_binary(first: Step, second: Step) -> None:
    """The operands stay where they are."""
    pairs = ((first, second), (second, first))
    for old, new in pairs:
        old.add("BTR", f"{old.name} becomes the function's {new.name}", old.renamed(new.name))
    edits = [old.renamed(new.name) for old, new in pairs]
    description = f"{first.name} changes places with {second.name}"
    first.module.add("BTS", description, first.span, edits, first.call, second.call)


def _brief(step: Step) -> str:
    return f"{step.name}({', '.join(map(step.module.brief, step.call.args))})"


def _can_move(step: Step, to: Step) -> bool:
    """Whether each local variable that it names has a value by then."""
    module = step.module
    if any(isinstance(one, _COMPREHENSIONS) for one in module.above(step.call)):
        return False
    bound = locals_of(module.scope_of(step.call))
    given = [*step.call.args, *step.call.keywords]
    own = {one.arg for part in given for one in ast.walk(part) if isinstance(one, ast.arg)}
    named = {name for part in given for name in names_in(part)} - own
    return all(bound.get(name, 0) < to.call.lineno for name in named)
