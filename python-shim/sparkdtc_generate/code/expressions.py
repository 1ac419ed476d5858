"""Translates the expressions of one function, as `instrument` has left them."""

from __future__ import annotations

import ast
import builtins
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from sparkdtc_generate.code import ir
from sparkdtc_generate.code.ir import FALSE, NULL, TRUE, Expr
from sparkdtc_generate.code.scope import MISSING, Scope
from sparkdtc_generate.probing.instrument import Function, Module, probe_of

if TYPE_CHECKING:
    from sparkdtc_generate.code.translator import Translator

YIELDED = "#yielded"
_HELD = "#held"


class Expressions:
    def __init__(self, translator: Translator, module: Module, scope: Scope) -> None:
        self.translator = translator
        self.module = module
        self.scope = scope

    def site(self, node: Any) -> str:
        return self.translator.site(self.module, node.lineno)

    def py(self, node: ast.AST, name: str, *args: Expr, detail: object = None) -> Expr:
        return ir.py(name, *args, site=self.site(node), detail=detail)

    def value(self, node: ast.AST | None) -> Expr:
        if node is None:
            return NULL
        constant = self.scope.constant(node)
        if constant is not MISSING:
            return self.translator.constant(constant)
        read: Callable[[Any], Expr] | None = getattr(self, f"_{type(node).__name__}", None)
        return (
            read(node) if read else ir.unknown(f"Python's {type(node).__name__}", self.site(node))
        )

    def test(self, node: ast.expr) -> Expr:
        """Gives a bool."""
        if isinstance(node, ast.BoolOp):
            *first, rest = map(self.test, node.values)
            for one in reversed(first):
                is_and = isinstance(node.op, ast.And)
                rest = ir.when(one, rest, FALSE) if is_and else ir.when(one, TRUE, rest)
            return rest
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            return ir.negated(self.test(node.operand))
        name, args = probe_of(node) or ("", [])
        if name == "hit":
            return self._decided(node, self.value(args[0]))
        return self.value(node) if name == "link" else self.py(node, "bool", self.value(node))

    def bind(self, name: str | None, value: Expr) -> Expr:
        if name is None:
            return NULL
        self.scope.assigned.add(name)
        return ir.put(self.scope.variable(name), value)

    def assign(self, target: ast.expr, value: Expr) -> Expr:
        if isinstance(target, ast.Name):
            if self.scope.is_own(target.id):
                return self.bind(target.id, value)
            return ir.do(value, ir.unknown("a change to an outer variable", self.site(target)))
        if isinstance(target, ast.Starred):
            return self.assign(target.value, value)
        held = self.scope.temporary()
        if isinstance(target, (ast.Tuple, ast.List)):
            stars = (at for at, one in enumerate(target.elts) if isinstance(one, ast.Starred))
            star = next(stars, None)
            is_idle = star is not None and ast.unparse(target.elts[star]) == "*_"
            shape = {"count": len(target.elts), "star": star, "isIdle": is_idle}
            parts = [
                self.assign(one, {"k": "field", "of": ir.get(held), "name": str(at)})
                for at, one in enumerate(target.elts)
            ]
            return ir.do(ir.put(held, self.py(target, "unpack", value, detail=shape)), *parts)
        if isinstance(target, ast.Attribute):
            operands = [self.value(target.value), ir.get(held)]
            change = self.py(target, "setattr", *operands, detail=target.attr)
        else:
            assert isinstance(target, ast.Subscript)
            operands = [self.value(target.value), self.value(target.slice), ir.get(held)]
            change = self.py(target, "setitem", *operands)
        return ir.do(ir.put(held, value), change)

    def nested(self, node: Function) -> Expr:
        """A lambda or an inner function, which takes the values that its captures have now."""
        inner = Scope(node, self.scope.live, self.scope)
        routine = self.translator.define(self.module, node, inner)
        code = ir.closure(routine, [ir.get(self.scope.variable(name)) for name in inner.captured])
        args = node.args
        positional = [one.arg for one in (*args.posonlyargs, *args.args)]
        defaults = [*zip(reversed(positional), reversed(args.defaults))]
        defaults += [(a.arg, one) for a, one in zip(args.kwonlyargs, args.kw_defaults) if one]
        return signed(code, args, [(name, self.value(one)) for name, one in defaults])

    def _decided(self, probe: ast.expr, value: Expr) -> Expr:
        return ir.when(self.py(probe, "bool", value), TRUE, FALSE, self.site(probe))

    def _Constant(self, node: ast.Constant) -> Expr:
        return self.translator.constant(node.value)

    def _Name(self, node: ast.Name) -> Expr:
        scope = self.scope
        if not scope.is_variable(node.id):
            return ir.unknown(f"the name {node.id}", self.site(node))
        value = ir.get(scope.variable(node.id))
        is_sure = node.id in scope.assigned or node.id not in scope.variables
        return value if is_sure else self.py(node, "bound", value)

    def _NamedExpr(self, node: ast.NamedExpr) -> Expr:
        assigned = self.assign(node.target, self.value(node.value))
        return ir.do(assigned, self.value(node.target))

    def _Attribute(self, node: ast.Attribute) -> Expr:
        self.translator.use_member(node.attr)
        return self.py(node, "getattr", self.value(node.value), detail=node.attr)

    def _Subscript(self, node: ast.Subscript) -> Expr:
        return self.py(node, "getitem", self.value(node.value), self.value(node.slice))

    def _Slice(self, node: ast.Slice) -> Expr:
        return ir.record("slice", [(name, self.value(one)) for name, one in _bounds(node)])

    def _BinOp(self, node: ast.BinOp) -> Expr:
        return self.py(node, type(node.op).__name__, self.value(node.left), self.value(node.right))

    def _UnaryOp(self, node: ast.UnaryOp) -> Expr:
        return self.py(node, type(node.op).__name__, self.value(node.operand))

    def _Compare(self, node: ast.Compare) -> Expr:
        operands = map(self.value, (node.left, node.comparators[0]))
        return self.py(node, type(node.ops[0]).__name__, *operands)

    def _IfExp(self, node: ast.IfExp) -> Expr:
        return ir.when(self.test(node.test), self.value(node.body), self.value(node.orelse))

    def _BoolOp(self, node: ast.BoolOp) -> Expr:
        held = self.scope.temporary()
        return ir.do(self._chosen(node, held, is_last=True), ir.get(held))

    def _chosen(self, node: ast.expr, held: str, is_last: bool = False) -> Expr:
        """Leaves the value in `held`, and gives its truth unless it `is_last`."""
        if isinstance(node, ast.BoolOp):
            parts = [self._chosen(one, held) for one in node.values[:-1]]
            rest = self._chosen(node.values[-1], held, is_last)
            for one in reversed(parts):
                is_and = isinstance(node.op, ast.And)
                rest = ir.when(one, rest, FALSE) if is_and else ir.when(one, TRUE, rest)
            return rest
        if is_last:
            return ir.put(held, self.value(node))
        name, args = probe_of(node) or ("", [])
        if name == "hit":
            return ir.do(ir.put(held, self.value(args[0])), self._decided(node, ir.get(held)))
        return ir.do(ir.put(held, self.test(node)), ir.get(held))

    def _JoinedStr(self, node: ast.JoinedStr) -> Expr:
        return self.py(node, "concat", *map(self.value, node.values))

    def _FormattedValue(self, node: ast.FormattedValue) -> Expr:
        value = self.value(node.value)
        if node.conversion > 0:
            name = {"s": "str", "r": "repr", "a": "ascii"}[chr(node.conversion)]
            value = self.py(node, "call", ir.library(name), value)
        spec = self.value(node.format_spec) if node.format_spec else ir.text("")
        return self.py(node, "call", ir.library("format"), value, spec)

    def _Tuple(self, node: ast.Tuple) -> Expr:
        is_plain = not any(isinstance(one, ast.Starred) for one in node.elts)
        return ir.tuple_of(map(self.value, node.elts)) if is_plain else self._display(node, "tuple")

    def _List(self, node: ast.List) -> Expr:
        return self._display(node, "list")

    def _Set(self, node: ast.Set) -> Expr:
        return self._display(node, "set")

    def _display(self, node: ast.Tuple | ast.List | ast.Set, kind: str) -> Expr:
        args, roles = self._arguments(node.elts, [])
        return self.py(node, "display", *args, detail={"kind": kind, "roles": roles})

    def _Dict(self, node: ast.Dict) -> Expr:
        held = self.scope.temporary()
        steps = [ir.put(held, ir.map_of([]))]
        for key, value in zip(node.keys, node.values):
            if key is None:
                steps.append(self._method(node, ir.get(held), "update", self.value(value)))
            else:
                steps.append(self.py(node, "setitem", ir.get(held), *map(self.value, (key, value))))
        return ir.do(*steps, ir.get(held))

    def _method(self, node: ast.AST, owner: Expr, name: str, *args: Expr) -> Expr:
        return self.py(node, "call", self.py(node, "getattr", owner, detail=name), *args)

    def _ListComp(self, node: ast.ListComp | ast.GeneratorExp) -> Expr:
        return self._gathered(node, "list", "append")

    _GeneratorExp = _ListComp

    def _SetComp(self, node: ast.SetComp) -> Expr:
        return self._gathered(node, "set", "add")

    def _gathered(
        self, node: ast.ListComp | ast.GeneratorExp | ast.SetComp, kind: str, add: str
    ) -> Expr:
        held = self.scope.temporary()
        loops = self._loops(
            node.generators, lambda: self._method(node, ir.get(held), add, self.value(node.elt))
        )
        return ir.do(ir.put(held, ir.list_of([], kind)), loops, ir.get(held))

    def _DictComp(self, node: ast.DictComp) -> Expr:
        held = self.scope.temporary()

        def add() -> Expr:
            return self.py(node, "setitem", ir.get(held), *map(self.value, (node.key, node.value)))

        return ir.do(ir.put(held, ir.map_of([])), self._loops(node.generators, add), ir.get(held))

    def _loops(
        self, clauses: Sequence[ast.comprehension], body: Callable[[], Expr], until: Expr = FALSE
    ) -> Expr:
        if not clauses:
            return body()
        scope, clause = self.scope, clauses[0]
        items, item = self.value(clause.iter), scope.temporary()
        outer = (dict(scope.renamed), set(scope.assigned))
        names = (one.id for one in ast.walk(clause.target) if isinstance(one, ast.Name))
        scope.renamed.update({name: scope.temporary(name) for name in names})
        assigned = self.assign(clause.target, ir.get(item))
        tests = [self.test(one) for one in clause.ifs]
        inner = self._loops(clauses[1:], body, until)
        for test in reversed(tests):
            inner = ir.when(test, inner)
        scope.renamed, scope.assigned = outer
        stop = [] if until is FALSE else [ir.when(until, ir.BREAK)]
        return ir.each(item, items, ir.do(assigned, inner, *stop))

    def _Lambda(self, node: ast.Lambda) -> Expr:
        return self.nested(node)

    def _Yield(self, node: ast.Yield) -> Expr:
        return self._method(node, ir.get(YIELDED), "append", self.value(node.value))

    def _YieldFrom(self, node: ast.YieldFrom) -> Expr:
        return self._method(node, ir.get(YIELDED), "extend", self.value(node.value))

    def _Call(self, node: ast.Call) -> Expr:
        if probe := probe_of(node):
            return self._probe(node, *probe)
        callee = self.scope.constant(node.func)
        is_lazy = node.args and isinstance(node.args[0], ast.GeneratorExp)
        if is_lazy and any(callee is one for one in (builtins.any, builtins.all, builtins.next)):
            return self._search(node, callee.__name__)
        function = self.value(node.func)
        args, roles = self._arguments(node.args, node.keywords)
        return self.py(node, "call", function, *args, detail=roles if any(roles) else None)

    def _arguments(
        self, args: list[ast.expr], keywords: list[ast.keyword]
    ) -> tuple[list[Expr], list[str]]:
        """A role is a keyword, ``*``, ``**``, or nothing for an argument by position."""
        given = [(a.value, "*") if isinstance(a, ast.Starred) else (a, "") for a in args]
        given += [(one.value, one.arg or "**") for one in keywords]
        return [self.value(one) for one, _ in given], [role for _, role in given]

    def _search(self, node: ast.Call, name: str) -> Expr:
        """These read a generator no further than they must, so its later conditions do not run."""
        source = node.args[0]
        assert isinstance(source, ast.GeneratorExp)
        found, held = self.scope.temporary(), self.scope.temporary()

        def judge() -> Expr:
            item = self.value(source.elt)
            if name == "next":
                return ir.do(ir.put(held, item), ir.put(found, TRUE))
            truth = self.py(node, "bool", item)
            return ir.when(truth if name == "any" else ir.negated(truth), ir.put(found, TRUE))

        loops = ir.do(ir.put(found, FALSE), self._loops(source.generators, judge, ir.get(found)))
        if name != "next":
            return ir.do(loops, ir.get(found) if name == "any" else ir.negated(ir.get(found)))
        rest = map(self.value, node.args[1:])
        none = self.py(node, "call", ir.library("next"), ir.list_of([]), *rest)
        return ir.do(loops, ir.when(ir.get(found), ir.get(held), none))

    def _probe(self, node: ast.Call, name: str, args: list[ast.expr]) -> Expr:
        if name == "hit":
            return self.py(node, "enter")
        if name == "link":
            left, right = self.scope.temporary(), self.scope.temporary()
            compared = self.py(node, ast.literal_eval(args[0]), ir.get(left), ir.get(right))
            operands = [ir.put(left, self.value(args[1])), ir.put(right, self.value(args[2]))]
            return ir.do(*operands, ir.put(_HELD, ir.get(right)), self._decided(node, compared))
        if name == "over":
            return self.py(node, "over", self.value(args[0]))
        return ir.get(_HELD) if name == "held" else NULL


def signed(code: Expr, args: ast.arguments, defaults: list[tuple[str, Expr]]) -> Expr:
    positional = [one.arg for one in (*args.posonlyargs, *args.args)]
    takes = (args.vararg is not None, args.kwarg is not None)
    return ir.function(code, positional, [one.arg for one in args.kwonlyargs], defaults, takes)


def _bounds(node: ast.Slice) -> list[tuple[str, ast.expr | None]]:
    return [("start", node.lower), ("stop", node.upper), ("step", node.step)]
