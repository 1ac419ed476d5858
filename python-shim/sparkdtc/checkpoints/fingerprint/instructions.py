"""Bytecode without what does not affect behaviour: lines, paths, local names and docstrings."""

from __future__ import annotations

import bisect
import dis
import hashlib
import inspect
import marshal
import sys
from dataclasses import dataclass
from types import CodeType
from typing import Any, NamedTuple

from sparkdtc.checkpoints.fingerprint.ordering import order_is_accidental

JUMPS = frozenset(dis.opname[code] for code in dis.hasjrel + dis.hasjabs)
_VARIABLES = frozenset(dis.opname[code] for code in dis.haslocal + dis.hasfree)
_CONSTANTS = frozenset(dis.opname[code] for code in dis.hasconst)
_NAMES = frozenset(dis.opname[code] for code in dis.hasname)
_PADDING = frozenset({"NOP", "EXTENDED_ARG", "CACHE", "MAKE_CELL", "PRECALL", "NOT_TAKEN"})
# The compiler fuses these pairs only when both halves are on one line.
_FUSED = {
    "LOAD_FAST_LOAD_FAST": ("LOAD_FAST", "LOAD_FAST"),
    "LOAD_FAST_BORROW_LOAD_FAST_BORROW": ("LOAD_FAST", "LOAD_FAST"),
    "STORE_FAST_LOAD_FAST": ("STORE_FAST", "LOAD_FAST"),
    "STORE_FAST_STORE_FAST": ("STORE_FAST", "STORE_FAST"),
}
_CELL = "LOAD_CLOSURE"
_CLASS_LABELS = frozenset({"__doc__", "__qualname__", "__firstlineno__"})
_FLAG_IN_ARG = {"LOAD_GLOBAL": (3, 11), "LOAD_ATTR": (3, 12), "LOAD_SUPER_ATTR": (3, 12)}
_READS_LOCAL_NAMES = frozenset({"locals", "vars", "dir"})
PYTEST_HELPERS = frozenset({"@pytest_ar", "@py_builtins"})


class Op(NamedTuple):
    """One instruction. `value` is its constant, name, variable or target offset."""

    name: str
    arg: int | None
    value: Any
    offset: int
    line: int


@dataclass(frozen=True)
class Shape:
    digest: bytes
    free: tuple[str, ...]
    """Captured variables in order of first use; the compiler's own order is alphabetical."""
    signatures: tuple[tuple[str, ...], ...]
    """Names of the parameters that a keyword can reach, here and in each nested function."""
    names: tuple[str, ...]
    docs: tuple[str, ...]


def read(code: CodeType) -> list[Op]:
    ops: list[Op] = []
    lines = dict(dis.findlinestarts(code))
    line = code.co_firstlineno
    for found in dis.get_instructions(code):
        line = lines.get(found.offset) or line
        name, arg, value = found.opname, found.arg, found.argval
        if name in _PADDING:
            continue
        if name in _FUSED:
            halves = zip(_FUSED[name], value)
            ops.extend(Op(half, 0, variable, found.offset, line) for half, variable in halves)
            continue
        if name in _CONSTANTS and arg is not None:
            value = code.co_consts[arg]
        elif name == "LOAD_SMALL_INT":
            name = "LOAD_CONST"
        elif name == "LOAD_FAST_BORROW":
            name = "LOAD_FAST"
        if isinstance(value, CodeType) and value.co_freevars:
            _mark_cells(ops, value.co_freevars)
        ops.append(Op(name, arg, value, found.offset, line))
    return ops


def _mark_cells(ops: list[Op], names: tuple[str, ...]) -> None:
    """From 3.13 a cell is handed to a closure by the instruction that reads a variable."""
    cells = slice(-len(names) - 1, -1)
    if tuple(op.value for op in ops[cells]) == names:
        ops[cells] = [op._replace(name=_CELL) for op in ops[cells]]


def parameters(code: CodeType) -> tuple[str, ...]:
    stars = bool(code.co_flags & inspect.CO_VARARGS) + bool(code.co_flags & inspect.CO_VARKEYWORDS)
    return code.co_varnames[: code.co_argcount + code.co_kwonlyargcount + stars]


def shape_of(code: CodeType) -> Shape:
    ops = _without_labels(read(code))
    offsets = [op.offset for op in ops]
    slots = {name: index for index, name in enumerate(parameters(code))}
    # The first parameter of a comprehension, ".0", is not a name anyone can pass.
    signatures = [code.co_varnames[code.co_posonlyargcount : code.co_argcount]]
    names = [code.co_name]
    docs = [text for text in code.co_consts[:1] if isinstance(text, str)]
    tokens: list[object] = []
    quoted = _quoted_by_pytest(code, ops)
    for index, op in enumerate(ops):
        operand: object = op.arg
        if isinstance(op.value, CodeType):
            inner = shape_of(op.value)
            signatures += inner.signatures
            names += inner.names
            docs += inner.docs
            operand = inner.digest, [slots.setdefault(name, len(slots)) for name in inner.free]
        elif op.name in _CONSTANTS:
            looked_up = index + 1 < len(ops) and ops[index + 1].name == "CONTAINS_OP"
            operand = None if index in quoted else _constant(op.value, looked_up)
        elif op.name in _VARIABLES:
            operand = slots.setdefault(op.value, len(slots))
        elif op.name in JUMPS:
            operand = bisect.bisect_left(offsets, op.value)
        elif op.name in _NAMES:
            flagged = sys.version_info >= _FLAG_IN_ARG.get(op.name, (9,))
            operand = op.value, (op.arg or 0) & 1 if flagged else 0
        tokens.append((op.name, operand))
    if not code.co_flags & inspect.CO_NEWLOCALS:
        docs += [text for text in code.co_consts if isinstance(text, str)]
    free = sorted(code.co_freevars, key=lambda name: slots.setdefault(name, len(slots)))
    header = (
        code.co_argcount,
        code.co_posonlyargcount,
        code.co_varnames[code.co_argcount : code.co_argcount + code.co_kwonlyargcount],
        code.co_flags & ~inspect.CO_NESTED,
        [slots[name] for name in free],
        _handlers(code, offsets),
        list(slots) if _reads_local_names(ops) else None,
    )
    digest = hashlib.sha256(marshal.dumps((header, tokens), 2)).digest()
    return Shape(digest, tuple(free), tuple(signatures), tuple(names), tuple(docs))


def _reads_local_names(ops: list[Op]) -> bool:
    return any(op.name == "LOAD_GLOBAL" and op.value in _READS_LOCAL_NAMES for op in ops)


def _without_labels(ops: list[Op]) -> list[Op]:
    """Drops a class body's bookkeeping, and the alphabetical list of cells given to a closure."""
    kept: list[Op] = []
    for op in ops:
        after_constant = bool(kept) and kept[-1].name == "LOAD_CONST"
        if op.name == "STORE_NAME" and op.value in _CLASS_LABELS and after_constant:
            kept.pop()
            continue
        if op.name == "MAKE_FUNCTION" and after_constant and isinstance(kept[-1].value, str):
            kept.pop()
        elif isinstance(op.value, CodeType) and op.value.co_freevars:
            cells = kept[-len(op.value.co_freevars) - 1 : -1]
            if cells and all(cell.name == _CELL for cell in cells):
                del kept[-len(cells) - 1 :]
        kept.append(op)
    return kept


def _quoted_by_pytest(code: CodeType, ops: list[Op]) -> set[int]:
    """Where a rewritten `assert` spells out a local's name, for its failure message only."""
    if PYTEST_HELPERS.isdisjoint(code.co_names):
        return set()
    local_names = {*code.co_varnames, *code.co_cellvars, *code.co_freevars}
    quoted: set[int] = set()
    explaining = False
    for index, op in enumerate(ops[:-1]):
        following = ops[index + 1]
        if following.name == "LOAD_GLOBAL" and following.value in PYTEST_HELPERS:
            explaining = True
        elif op.name == "RAISE_VARARGS":
            explaining = False
        if explaining and isinstance(op.value, str) and op.value in local_names:
            quoted.add(index)
    return quoted


def _constant(value: object, looked_up: bool) -> object:
    if isinstance(value, frozenset):
        members = [marshal.dumps(member, 2) for member in value]
        return ["set", sorted(members) if looked_up or order_is_accidental(value) else members]
    if isinstance(value, slice):
        return ["slice", value.start, value.stop, value.step]
    return value


def _handlers(code: CodeType, offsets: list[int]) -> list[tuple[int, ...]]:
    def position(offset: int) -> int:
        return bisect.bisect_left(offsets, offset)

    entries = [
        (position(entry.start), position(entry.end), position(entry.target), entry.depth)
        for entry in getattr(dis.Bytecode(code), "exception_entries", ())
    ]
    return [entry for entry in entries if entry[0] < entry[1]]
