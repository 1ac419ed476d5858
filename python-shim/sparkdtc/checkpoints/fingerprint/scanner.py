"""Finds the uses in a code object by running its stack machine on symbols.

Every load starts a use, and only an attribute, call or subscript applied to it replaces it by a
longer one. So an instruction that is not modelled costs precision, and never hides a name.
"""

from __future__ import annotations

import dis
import inspect
import sys
from dataclasses import dataclass, field, replace
from functools import lru_cache
from types import CodeType

from sparkdtc.checkpoints.fingerprint.instructions import (
    JUMPS,
    Op,
    Shape,
    parameters,
    read,
    shape_of,
)
from sparkdtc.checkpoints.fingerprint.uses import (
    EACH,
    ITEM,
    UNKNOWN,
    Action,
    Call,
    Expr,
    Step,
    Steps,
    Use,
)

_NULL = Use(UNKNOWN, 0)
_SLICE = Expr("unknown", "slice")
_NO_RESULT = (
    *("STORE_", "DELETE_", "POP_", "JUMP_", "RETURN_", "RAISE_", "RERAISE", "SETUP_", "END_FOR"),
    *("LIST_APPEND", "LIST_EXTEND", "SET_ADD", "SET_UPDATE", "MAP_ADD", "DICT_UPDATE"),
    *("DICT_MERGE", "RESUME", "COPY_FREE_VARS", "GEN_START", "IMPORT_STAR", "END_ASYNC_FOR"),
)
_ENDS = frozenset(
    {"RETURN_VALUE", "RETURN_CONST", "RAISE_VARARGS", "RERAISE", "JUMP_FORWARD", "JUMP_ABSOLUTE"}
    | {"JUMP_BACKWARD", "JUMP_BACKWARD_NO_INTERRUPT"}
)
_CALLS = frozenset({"CALL", "CALL_KW", "CALL_FUNCTION", "CALL_FUNCTION_KW", "CALL_METHOD"})
_LOADS = ("LOAD_FAST", "LOAD_DEREF", "LOAD_CLASSDEREF", "LOAD_FROM_DICT_OR_DEREF")
_ROTATIONS = {"ROT_TWO": 2, "ROT_THREE": 3, "ROT_FOUR": 4}
_BLIND_TO_ORDER = frozenset({"len", "bool"})
_KEEPS_IDENTITY = ("get", "setdefault", "values", "items")
_FIRST_IN_PLACE_OPERATOR = 13
_SUBSCRIPT_OPERATOR = 26
_ALIAS_DEPTH = 3


@dataclass
class Facts:
    """All that is known of a code object, including the code nested in it."""

    shape: Shape
    uses: list[Use] = field(default_factory=list)
    keywords: set[str] = field(default_factory=set)
    spreads_keywords: bool = False
    """Some call passes keywords that are not in the code, as in `f(**options)`."""
    texts: list[str] = field(default_factory=list)


def facts_of(code: CodeType) -> Facts:
    return _facts(code, _beyond_equality(code))


def _beyond_equality(code: CodeType) -> tuple[object, ...]:
    """Equal code objects can differ in the order of a set, and in early 3.11 in their handlers."""
    sets = [tuple(value) for value in code.co_consts if type(value) is frozenset]
    inner = [_beyond_equality(value) for value in code.co_consts if type(value) is CodeType]
    return (getattr(code, "co_exceptiontable", b""), *sets, *inner)


@lru_cache(maxsize=8192)
def _facts(code: CodeType, _rest_of_key: object) -> Facts:
    found = _Found(Facts(shape_of(code)))
    variables = {name: Expr("free", name) for name in code.co_freevars}
    variables.update({name: Expr("param", name) for name in parameters(code)})
    _Machine(code, found, variables, scope=0).run()
    for use in found.uses.values():
        found.facts.uses += [replace(use, expr=expr) for expr in found.meanings(use)]
    return found.facts


@dataclass
class _Found:
    facts: Facts
    uses: dict[int, Use] = field(default_factory=dict)
    aliases: dict[Expr, list[Expr]] = field(default_factory=dict)
    codes: int = 0

    def meanings(self, use: Use) -> list[Expr]:
        """The use as written, and with its variable replaced by whatever it was set to."""
        found = latest = [use.expr]
        if use.action == "write" and not use.expr.steps:
            return found
        for _ in range(_ALIAS_DEPTH):
            latest = [
                alias.then(*expr.steps)
                for expr in latest
                if expr.root in ("local", "param", "free")
                for alias in self.aliases.get(Expr(expr.root, expr.name), ())
            ]
            found = found + latest
        return [expr for expr in found if expr.steps or expr.root not in ("const", "unknown")]


class _Machine:
    def __init__(self, code: CodeType, found: _Found, variables: dict[str, Expr], scope: int):
        self.code, self.found, self.variables, self.scope = code, found, variables, scope
        self.number = found.codes
        self.stack: list[Use] = []
        self.arriving: dict[int, list[Use]] = {}
        """The stacks that jumps bring to instructions further on."""
        self.keywords: tuple[str, ...] = ()
        self.line = code.co_firstlineno

    def run(self) -> None:
        arriving = self.arriving
        reachable = True
        for op in read(self.code):
            for target in [offset for offset in arriving if offset <= op.offset]:
                other = arriving.pop(target)
                self.stack = self.merged(self.stack, other) if reachable else other
                reachable = True
            self.line = op.line
            if op.name in JUMPS and op.value > op.offset:
                change = dis.stack_effect(dis.opmap[op.name], op.arg, jump=True)
                taken = self.stack[: max(0, len(self.stack) + change)]
                taken += [Use(UNKNOWN, op.line) for _ in range(change)]
                arriving[op.value] = self.merged(taken, arriving.get(op.value, taken))
            if not (self.load(op) or self.store(op) or self.apply(op) or self.shuffle(op)):
                self.other(op)
            reachable = op.name not in _ENDS
            if not reachable:
                self.stack = []

    def merged(self, one: list[Use], other: list[Use]) -> list[Use]:
        pairs = zip(reversed(one), reversed(other))
        return [a if a is b else Use(UNKNOWN, self.line) for a, b in pairs][::-1]

    def record(self, expr: Expr, action: Action = "read") -> Use:
        use = Use(expr, self.line, self.scope, action)
        self.found.uses[id(use)] = use
        return use

    def push(self, expr: Expr) -> None:
        self.stack.append(self.record(expr))

    def pop(self) -> Use:
        return self.stack.pop() if self.stack else Use(UNKNOWN, self.line)

    def take(self, use: Use, *steps: Step) -> Expr:
        self.found.uses.pop(id(use), None)
        return use.expr.then(*steps)

    def variable(self, name: str) -> Expr:
        return self.variables.setdefault(name, Expr("local", f"{name}#{self.number}"))

    def load(self, op: Op) -> bool:
        if op.name.startswith("LOAD_FROM_DICT"):
            self.pop()
        if op.name in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"):
            self.push(Expr("global", op.value))
            if op.name == "LOAD_GLOBAL" and sys.version_info >= (3, 11) and (op.arg or 0) & 1:
                self.stack.insert(len(self.stack) - (sys.version_info < (3, 13)), _NULL)
        elif op.name in ("LOAD_FAST_AND_CLEAR", "LOAD_CLOSURE"):
            self.push(UNKNOWN)
        elif op.name.startswith(_LOADS):
            self.push(self.variable(op.value))
        elif op.name == "LOAD_CONST":
            if isinstance(op.value, CodeType):
                self.nested(op.value)
            elif isinstance(op.value, (str, tuple)):
                self.found.facts.texts.append(str(op.value))
            self.push(Expr("const", op.value))
        elif op.name == "IMPORT_NAME":
            names, level = self.pop().expr.name, self.pop().expr.name
            module = "." * (level if isinstance(level, int) else 0) + op.value
            self.record(Expr("import", module), "import")
            self.push(Expr("import", module if names else module.partition(".")[0]))
        elif op.name == "IMPORT_FROM" and self.stack:
            self.push(self.take(self.stack[-1], op.value))
        else:
            return False
        return True

    def nested(self, code: CodeType) -> None:
        self.found.codes += 1
        inline = code.co_name.endswith(("comp>", "<genexpr>"))
        later = bool(code.co_flags & inspect.CO_NEWLOCALS) and not inline
        variables = {name: self.variable(name) for name in code.co_freevars}
        _Machine(code, self.found, variables, self.found.codes if later else self.scope).run()

    def store(self, op: Op) -> bool:
        verb, _, target = op.name.partition("_")
        if verb not in ("STORE", "DELETE"):
            return False
        if target in ("ATTR", "SUBSCR", "SLICE"):
            for _ in range({"ATTR": 0, "SUBSCR": 1, "SLICE": 2}[target]):
                self.pop()
            self.record(self.take(self.pop(), op.value if target == "ATTR" else ITEM), "write")
        elif target == "GLOBAL":
            self.record(Expr("global", op.value), "write")
        elif target == "DEREF" and self.variable(op.value).root == "free":
            self.record(self.variable(op.value), "write")
        if verb == "STORE":
            value = self.pop()
            is_parameter = target == "FAST" and self.variable(op.value).root == "param"
            if is_parameter and not self.arriving and _is_fresh(value.expr.steps):
                # After `options = dict(options)` on every path, it is no longer the caller's.
                self.variables[op.value] = Expr("local", f"{op.value}#{self.number}")
            elif target in ("FAST", "DEREF"):
                self.alias(self.variable(op.value), value)
            elif self.code.co_name == "<module>" and value.expr.root == "import":
                self.take(value)
        return True

    def alias(self, variable: Expr, value: Use) -> None:
        fresh = _is_fresh(value.expr.steps)
        known = self.found.aliases.setdefault(variable, [])
        itself = (value.expr.root, value.expr.name) == (variable.root, variable.name)
        if value.expr.root in ("const", "unknown") or fresh or itself:
            return
        if value.expr not in known:
            known.append(value.expr)
        if value.expr.root == "import" and variable.root != "free":
            self.take(value)

    def apply(self, op: Op) -> bool:
        arg = op.arg or 0
        if op.name in ("LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR"):
            if op.name == "LOAD_SUPER_ATTR":
                self.stack[-3:] = [Use(Expr("global", "super", (Call(),)), self.line)]
            self.push(self.take(self.pop(), op.value))
            if op.name == "LOAD_METHOD" or (sys.version_info >= (3, 12) and arg & 1):
                self.stack.append(_NULL)
        elif op.name == "BINARY_SUBSCR" or (op.name, arg) == ("BINARY_OP", _SUBSCRIPT_OPERATOR):
            index, container = self.pop(), self.pop()
            self.push(UNKNOWN if index.expr is _SLICE else self.take(container, ITEM))
        elif op.name == "GET_ITER":
            self.push(self.take(self.pop(), EACH))
        elif op.name == "FOR_ITER" and self.stack:
            self.push(self.stack[-1].expr)
        elif op.name == "KW_NAMES":
            self.keywords = op.value
        elif op.name in _CALLS:
            self.call(op)
        elif op.name == "CALL_FUNCTION_EX":
            self.spread_call(has_keywords=bool(arg & 1) or sys.version_info >= (3, 14))
        else:
            return False
        return True

    def callee(self, two_slots: bool) -> tuple[Use, list[Use]]:
        upper = self.pop()
        if not two_slots:
            return upper, []
        lower = self.pop()
        if lower is _NULL or upper is _NULL:
            return (upper if lower is _NULL else lower), []
        return lower, [upper]

    def call(self, op: Op) -> None:
        names = self.pop().expr.name if op.name.endswith("_KW") else self.keywords
        names, self.keywords = names if isinstance(names, tuple) else (), ()
        given = [self.pop() for _ in range(op.arg or 0)][::-1]
        target, first = self.callee(not op.name.startswith("CALL_FUNCTION"))
        given = first + given
        values = [use.expr for use in given]
        count = len(values) - len(names)
        call = Call(tuple(values[:count]), tuple(zip(names, values[count:])))
        self.found.facts.keywords.update(names)
        builtin = target.expr.name if target.expr.root == "global" else None
        if builtin in _BLIND_TO_ORDER and len(given) == 1 and not target.expr.steps:
            given[0].action = "lookup"
        result = self.take(target, call)
        if builtin == "getattr" and count >= 2 and values[1].text and not target.expr.steps:
            self.record(result)
            result = self.take(given[0], values[1].text)
        self.push(result)

    def spread_call(self, has_keywords: bool) -> None:
        if has_keywords and self.pop().expr.name != "forwarded":
            self.found.facts.spreads_keywords = True
        self.pop()
        target, _ = self.callee(sys.version_info >= (3, 11))
        self.push(self.take(target, Call(spread=True)))

    def shuffle(self, op: Op) -> bool:
        arg = op.arg or 0
        depth = _ROTATIONS.get(op.name, arg if op.name == "ROT_N" else 0)
        if op.name == "PUSH_NULL":
            self.stack.append(_NULL)
        elif depth and len(self.stack) >= depth:
            self.stack.insert(len(self.stack) - depth, self.stack.pop())
        elif op.name == "SWAP" and len(self.stack) >= arg:
            self.stack[-1], self.stack[-arg] = self.stack[-arg], self.stack[-1]
        elif op.name == "COPY" and len(self.stack) >= arg:
            self.push(self.stack[-arg].expr)
        elif op.name in ("DUP_TOP", "DUP_TOP_TWO"):
            for use in self.stack[-1 if op.name == "DUP_TOP" else -2 :]:
                self.push(use.expr)
        else:
            return False
        return True

    def other(self, op: Op) -> None:
        change = dis.stack_effect(dis.opmap[op.name], op.arg, jump=False)
        results = max(0 if op.name.startswith(_NO_RESULT) else 1, change)
        taken = [self.pop() for _ in range(results - change)]
        in_place = op.name == "BINARY_OP" and (op.arg or 0) >= _FIRST_IN_PLACE_OPERATOR
        result = _SLICE if op.name == "BUILD_SLICE" else UNKNOWN
        if op.name == "CONTAINS_OP":
            taken[0].action = "lookup"
        elif in_place or op.name.startswith("INPLACE_"):
            taken[1].action = "update"
        elif op.name in ("MAKE_FUNCTION", "SET_FUNCTION_ATTRIBUTE"):
            result = Expr("const", CodeType)
        elif op.name == "BUILD_MAP" and not op.arg:
            result = Expr("unknown", "empty")
        elif op.name == "DICT_MERGE" and self.stack:
            self.merge_keywords(taken[0].expr)
        self.stack += [Use(result, self.line) for _ in range(results)]

    def merge_keywords(self, merged: Expr) -> None:
        """A wrapper that passes on its own `**kwargs` adds no keywords to those of its callers."""
        own = parameters(self.code)[-1:] if self.code.co_flags & inspect.CO_VARKEYWORDS else ()
        untouched = self.stack[-1].expr == Expr("unknown", "empty")
        forwarded = untouched and any(merged == self.variable(name) for name in own)
        self.stack[-1] = Use(Expr("unknown", "forwarded" if forwarded else None), self.line)


def _is_fresh(steps: Steps) -> bool:
    """Whether a call makes a new object of it, where `table.get(key)` gives one that is held."""
    pairs = zip((None, *steps), steps)
    return any(isinstance(step, Call) and before not in _KEEPS_IDENTITY for before, step in pairs)
