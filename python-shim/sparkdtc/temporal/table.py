"""Prints a stream by batch, to fit a terminal and the lines that it shows of a message."""

from __future__ import annotations

import itertools
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

_CELL_WIDTH, _CELL_LINES, _MOST_LINES = 40, 6, 60


@dataclass(frozen=True)
class Side:
    """A batch's first records, in print, and how many it has."""

    first: Sequence[str]
    count: int


@dataclass
class Line:
    input: Side
    output: Side | None = None
    follows_restart: bool = False


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def show(value: object) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{show(key)}: {show(one)}" for key, one in value.items()) + "}"
    if isinstance(value, (tuple, list)):
        inner = ", ".join(map(show, value))
        return f"({inner})" if isinstance(value, tuple) else f"[{inner}]"
    return str(value)


def print_table(lines: Sequence[Line], mark: str) -> str:
    """`mark` stands beside the last line."""
    cells = [(_cell(one.input), _cell(one.output) if one.output else ["?"]) for one in lines]
    # Equal batches in a row share a line.
    starts = [
        at
        for at, line in enumerate(lines)
        if at in (0, len(lines) - 1) or cells[at] != cells[at - 1] or line.follows_restart
    ]
    rows: list[tuple[str, ...]] = []
    for at, end in zip(starts, [*starts[1:], len(lines)]):
        if lines[at].follows_restart:
            rows.append(("", "(restart)", "", ""))
        label = f"{at + 1}-{end}" if end - at > 1 else f"{at + 1}"
        note = mark if end == len(lines) else ""
        rows += itertools.zip_longest([label], *cells[at], [note], fillvalue="")
    if len(rows) > _MOST_LINES:
        rows[_MOST_LINES // 3 : -_MOST_LINES * 2 // 3] = [("…", "", "", "")]
    rows.insert(0, ("batch", "input", "output", ""))
    first, second, third, _ = (max(map(len, column)) for column in zip(*rows))
    return "\n".join(
        f"{label:>{first}} │ {given:<{second}} │ {got:<{third}}  {note}".rstrip()
        for label, given, got, note in rows
    )


def _cell(side: Side) -> list[str]:
    lines: list[str] = []
    left = side.count
    for text, count in Counter(side.first).items():
        if len(lines) >= _CELL_LINES:
            break
        item = f"{text} \N{MULTIPLICATION SIGN}{count}" if count > 1 else text
        left -= count
        if lines and len(lines[-1]) + 2 + len(item) <= _CELL_WIDTH:
            lines[-1] += f", {item}"
        else:
            lines += [item[at : at + _CELL_WIDTH] for at in range(0, len(item), _CELL_WIDTH)]
    if len(lines) > 2 * _CELL_LINES:
        lines[2 * _CELL_LINES :] = ["…"]
    return [*lines, f"and {left} more"] if left else lines or ["-"]
