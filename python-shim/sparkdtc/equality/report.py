"""Turns findings into the facts that are shown."""

from __future__ import annotations

import decimal
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from sparkdtc.equality.diff import Cell, Mismatch, RowDiff
from sparkdtc.equality.findings import Finding, Findings, entry_of, kind_of
from sparkdtc.equality.hints import hint_for_rows
from sparkdtc.equality.judge import Judge
from sparkdtc.equality.matching import Change
from sparkdtc.equality.natives import native
from sparkdtc.equality.options import describe_options
from sparkdtc.equality.printer import plain, record, seconds, show, show_float
from sparkdtc.equality.rules import Criteria
from sparkdtc.equality.values import DATE, MONTHS, NUMBER, SINGLE, TIME, Value, is_finite

_MOST_CELLS = 20


def report(findings: Findings, sizes: Iterable[int], criteria: Criteria) -> RowDiff:
    actual_rows, expected_rows = sizes
    hint, code = hint_for_rows(findings.all(), criteria)
    return RowDiff(
        "differ" if findings.found else "equal",
        actual_rows,
        expected_rows,
        findings.rows["missing"],
        findings.rows["unexpected"],
        findings.rows["changed"],
        describe_options(criteria.options),
        rows=_mismatches(findings.shown(), criteria),
        columns=dict(sorted(findings.columns.items(), key=lambda one: (-one[1], one[0]))),
        hint=hint,
        hint_code=code,
    )


def _mismatches(shown: list[Finding], criteria: Criteria) -> list[Mismatch]:
    judge, limit = Judge(criteria), criteria.options.truncate
    subjects = [f[0] if kind_of(f) == "changed" else entry_of(f)[0] for f in shown]
    by_column = defaultdict(list)
    for row in filter(None, subjects):
        for name, value in zip(row[2], row[1]):
            by_column[name].append(value)
    texts = {name: excerpts(values, limit) for name, values in by_column.items()}

    mismatches = []
    for finding, subject in zip(shown, subjects):
        (_, actual, expected), (_, position, count) = finding, entry_of(finding)
        parts = [f"row {position + 1}"] if position >= 0 else []
        if subject:
            parts.append(record(subject, (texts[n][v] for n, v in zip(subject[2], subject[1]))))
        cells = _cells(list(judge.changes(actual, expected)), limit) if actual and expected else []
        ours, theirs = (native(entry[0]) if entry else None for entry in (actual, expected))
        mismatches.append(Mismatch(kind_of(finding), " ".join(parts), count, ours, theirs, cells))
    return mismatches


def _cells(changes: list[Change], limit: int) -> list[Cell]:
    cells = []
    for path, actual, expected in changes[:_MOST_CELLS]:
        texts = excerpts([actual, expected], limit)
        cells.append(Cell(path or "(row)", texts[actual], texts[expected], _gap(actual, expected)))
    if len(changes) > _MOST_CELLS:
        cells.append(Cell(f"({len(changes) - _MOST_CELLS} more cells)", "...", "..."))
    return cells


def _gap(a: Value, e: Value) -> str | None:
    if a[0] == e[0] == NUMBER and is_finite(a) and is_finite(e):
        if a[2] >= SINGLE and e[2] >= SINGLE and math.isfinite(a[1] - e[1]):
            return show_float(abs(a[1] - e[1]))
        context = decimal.Context(prec=40, rounding=decimal.ROUND_HALF_UP)
        return plain(context.subtract(decimal.Decimal(a[1]), decimal.Decimal(e[1])).copy_abs())
    if a[0] == e[0] == TIME and a[1] == e[1]:
        amount = abs(a[2] - e[2])
        return {DATE: f"{amount} days", MONTHS: f"{amount} months"}.get(a[1], f"{seconds(amount)}s")
    return None


def excerpts(values: Iterable[Value], limit: int) -> dict[Value, str]:
    """Prints values that are shown together, so that unequal ones never look alike."""
    whole = _unless_alike({value: show(value) for value in values}, lambda v: show(v, typed=True))
    texts = sorted(set(whole.values()))
    # A text shares its longest beginning with a neighbour in sorted order.
    shared = [0, *(_shared(a, b) for a, b in zip(texts, texts[1:])), 0]
    cut = {text: _excerpt(text, max(shared[i : i + 2]), limit) for i, text in enumerate(texts)}
    return _unless_alike({value: cut[text] for value, text in whole.items()}, whole.__getitem__)


def _shared(a: str, b: str) -> int:
    return next((i for i, (x, y) in enumerate(zip(a, b)) if x != y), min(len(a), len(b)))


def _unless_alike(texts: dict[Value, str], longer: Callable[[Value], str]) -> dict[Value, str]:
    uses = Counter(texts.values())
    return {value: text if uses[text] == 1 else longer(value) for value, text in texts.items()}


def _excerpt(text: str, differs_at: int, limit: int) -> str:
    def part(start: int, count: int) -> str:
        return text[start : start + count] + ("..." if start + count < len(text) else "")

    if not limit or len(text) <= limit:
        return text
    if differs_at < limit * 3 // 4:
        return part(0, limit)
    return part(0, limit // 4) + part(differs_at - limit // 4, limit - limit // 4)
