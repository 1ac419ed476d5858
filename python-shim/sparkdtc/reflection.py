"""Small questions about functions and running code."""

from __future__ import annotations

import contextlib
import dis
from types import FrameType, FunctionType
from typing import Any


def cells_of(function: FunctionType) -> dict[str, Any]:
    """The variables that it captures, but for those that have no value yet."""
    found = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
        with contextlib.suppress(ValueError):
            found[name] = cell.cell_contents
    return found


def defaults_of(function: FunctionType) -> dict[str, Any]:
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    positional = dict(zip(reversed(names), reversed(function.__defaults__ or ())))
    return {**positional, **(function.__kwdefaults__ or {})}


def next_instruction(caller: FrameType) -> dis.Instruction | None:
    """It shows what the caller will do with the value that it is waiting for."""
    later = (op for op in dis.get_instructions(caller.f_code) if op.offset > caller.f_lasti)
    return next((op for op in later if op.opname != "EXTENDED_ARG"), None)
