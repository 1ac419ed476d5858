"""STR: another set operation, one side alone, or the sides swapped. For RDDs and DataFrames."""

from __future__ import annotations

from sparkdtc_mutate.steps import Step
from sparkdtc_mutate.syntax import argument


def mutate(step: Step, others: list[str], commutes: bool) -> None:
    other = argument(step.call, 0, "other")
    if other is None:
        return
    source, operand = step.module.source(other), step.module.operand(other)
    for name in others:
        step.add("STR", f"{step.name} becomes {name}", step.replaced(f".{name}({source})"))
    step.add("STR", f"{step.name} keeps only its left side", step.deleted())
    step.add("STR", f"{step.name} keeps only its right side", (step.start, step.end, operand))
    if not commutes:
        receiver = step.module.text[step.start : step.dot]
        swapped = (step.start, step.end, f"{operand}.{step.name}({receiver})")
        step.add("STR", f"{step.name} has its sides swapped", swapped)
