"""Translates the body of one function."""

from __future__ import annotations

import ast
import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from sparkdtc_generate.code import ir
from sparkdtc_generate.code.expressions import YIELDED, Expressions
from sparkdtc_generate.code.ir import FALSE, NULL, TRUE, Expr
from sparkdtc_generate.code.patterns import matches
from sparkdtc_generate.probing.instrument import Function
from sparkdtc_generate.probing.probes import class_name

_NO_EFFECT = (ast.Pass, ast.Global, ast.Nonlocal, ast.Import, ast.ImportFrom)


class Statements(Expressions):
    _is_generator = False
    _error: str | None = None
    """The variable with the exception that is being handled."""
    _broke: str | None = None
    _finals: tuple[Expr, ...] = ()
    """The `finally` blocks around this place, the outermost first."""
    _finals_outside_loop = 0

    def body(self, node: Function) -> Expr:
        """A generator is read to its end at once, and gives a list."""
        scope = self.scope
        self._is_generator = any(isinstance(n, (ast.Yield, ast.YieldFrom)) for n in scope.nodes)
        start = [ir.put(name, ir.record("py.unbound", [])) for name in sorted(scope.variables)]
        if self._is_generator:
            start.append(ir.put(YIELDED, ir.list_of([])))
        if isinstance(node, ast.Lambda):
            return ir.do(*start, self.value(node.body))
        end = ir.get(YIELDED) if self._is_generator else NULL
        return ir.do(*start, *map(self._statement, node.body), end)

    def _block(self, statements: list[ast.stmt], first: Callable[[], Expr] | None = None) -> Expr:
        """One that may not run, so that what it assigns is not sure to be there after it."""
        assigned = set(self.scope.assigned)
        block = ir.do(*([first()] if first else []), *map(self._statement, statements))
        self.scope.assigned = assigned
        return block

    def _statement(self, node: ast.stmt) -> Expr:
        read: Callable[[Any], Expr] | None = getattr(self, f"_{type(node).__name__}", None)
        if read or isinstance(node, _NO_EFFECT):
            return read(node) if read else NULL
        unknown = ir.unknown(f"Python's {type(node).__name__}", self.site(node))
        name = getattr(node, "name", None)
        return self.bind(name, unknown) if isinstance(name, str) else unknown

    def _Expr(self, node: ast.Expr) -> Expr:
        return NULL if isinstance(node.value, ast.Constant) else self.value(node.value)

    def _Assign(self, node: ast.Assign) -> Expr:
        value = self.value(node.value)
        if len(node.targets) == 1:
            return self.assign(node.targets[0], value)
        held = self.scope.temporary()
        return ir.do(ir.put(held, value), *(self.assign(one, ir.get(held)) for one in node.targets))

    def _AnnAssign(self, node: ast.AnnAssign) -> Expr:
        return self.assign(node.target, self.value(node.value)) if node.value else NULL

    def _AugAssign(self, node: ast.AugAssign) -> Expr:
        def changed(old: Expr) -> Expr:
            return self.py(
                node, "update", old, self.value(node.value), detail=type(node.op).__name__
            )

        target = node.target
        if isinstance(target, ast.Name):
            return self.assign(target, changed(self.value(target)))
        owner, key = self.scope.temporary(), self.scope.temporary()
        steps = [ir.put(owner, self.value(target.value))]
        if isinstance(target, ast.Attribute):
            new = changed(self.py(node, "getattr", ir.get(owner), detail=target.attr))
            return ir.do(*steps, self.py(node, "setattr", ir.get(owner), new, detail=target.attr))
        steps.append(ir.put(key, self.value(target.slice)))
        place = (ir.get(owner), ir.get(key))
        new = changed(self.py(node, "getitem", *place))
        return ir.do(*steps, self.py(node, "setitem", *place, new))

    def _Delete(self, node: ast.Delete) -> Expr:
        items = [one for one in node.targets if isinstance(one, ast.Subscript)]
        return ir.do(*(self.py(n, "delitem", *map(self.value, (n.value, n.slice))) for n in items))

    def _FunctionDef(self, node: ast.FunctionDef) -> Expr:
        function = self.nested(node)
        for decorator in reversed(node.decorator_list):
            function = self.py(decorator, "call", self.value(decorator), function)
        return self.bind(node.name, function)

    def _Return(self, node: ast.Return) -> Expr:
        held = self.scope.temporary()
        value = ir.get(YIELDED) if self._is_generator else self.value(node.value)
        if not self._finals:
            return {"k": "return", "value": value}
        leave = {"k": "return", "value": ir.get(held)}
        return ir.do(ir.put(held, value), *reversed(self._finals), leave)

    def _If(self, node: ast.If) -> Expr:
        return ir.when(self.test(node.test), self._block(node.body), self._block(node.orelse))

    @contextlib.contextmanager
    def _loop(self) -> Iterator[str]:
        outer = (self._broke, self._finals_outside_loop)
        self._broke, self._finals_outside_loop = self.scope.temporary(), len(self._finals)
        yield self._broke
        self._broke, self._finals_outside_loop = outer

    def _with_else(self, loop: Expr, broke: str, orelse: list[ast.stmt]) -> Expr:
        return ir.do(ir.put(broke, FALSE), loop, ir.when(ir.get(broke), NULL, self._block(orelse)))

    def _For(self, node: ast.For) -> Expr:
        items, item = self.value(node.iter), self.scope.temporary()
        with self._loop() as broke:
            body = self._block(node.body, lambda: self.assign(node.target, ir.get(item)))
        return self._with_else(ir.each(item, items, body), broke, node.orelse)

    def _While(self, node: ast.While) -> Expr:
        with self._loop() as broke:
            body = ir.when(self.test(node.test), self._block(node.body), ir.BREAK)
        return self._with_else({"k": "loop", "body": body}, broke, node.orelse)

    def _Break(self, node: ast.Break) -> Expr:
        finals = reversed(self._finals[self._finals_outside_loop :])
        return ir.do(*finals, ir.put(str(self._broke), TRUE), ir.BREAK)

    def _Continue(self, node: ast.Continue) -> Expr:
        return ir.do(*reversed(self._finals[self._finals_outside_loop :]), {"k": "continue"})

    def _Raise(self, node: ast.Raise) -> Expr:
        if node.exc is None and self._error is None:
            return ir.unknown("a raise outside its handler", self.site(node))
        raised = self.value(node.exc) if node.exc else ir.get(str(self._error))
        error = self.py(node, "exception", raised)
        return {"k": "throw", "site": self.site(node), "value": error}

    def _Try(self, node: ast.Try) -> Expr:
        if node.finalbody:
            return self._finally(node)
        passed = self.scope.temporary()
        body = ir.do(self._block(node.body), ir.put(passed, TRUE))
        attempt = {"k": "try", "body": body, "catches": [*map(self._catch, node.handlers)]}
        after = ir.when(ir.get(passed), self._block(node.orelse))
        return ir.do(ir.put(passed, FALSE), attempt, after)

    def _finally(self, node: ast.Try) -> Expr:
        """`instrument` has made its body one `try` whose handler raises again."""
        final, outer = self._block(node.finalbody), self._finals
        watched = node.body[0]
        assert isinstance(watched, ast.Try)
        self._finals = (*outer, final)
        body = self._block(watched.body)
        self._finals = outer
        error = self.scope.temporary()
        again = {"k": "throw", "site": self.site(node), "value": ir.get(error)}
        catch = {"name": error, "body": ir.do(final, again)}
        return ir.do({"k": "try", "body": body, "catches": [catch]}, final)

    def _catch(self, handler: ast.ExceptHandler) -> Expr:
        outer, error = self._error, self.scope.temporary()
        self._error = error
        body = self._block(handler.body, lambda: self.bind(handler.name, ir.get(error)))
        self._error = outer
        return {
            **self._caught([handler.type] if handler.type else None),
            "name": error,
            "body": body,
        }

    def _caught(self, nodes: list[ast.expr] | None) -> Expr:
        """Lists the subclasses too, so that no model need know Python's hierarchy."""
        kinds: list[Any] = []
        for node in nodes or []:
            for one in node.elts if isinstance(node, ast.Tuple) else [node]:
                live = self.scope.constant(one)
                kinds += live if isinstance(live, tuple) else [live]
        if nodes is None or any(one is Exception or one is BaseException for one in kinds):
            return {}
        classes = [one for one in kinds if isinstance(one, type)]
        for kind in classes:
            below: list[type] = type.__subclasses__(kind)
            classes += [one for one in below if one not in classes]
        return {"types": sorted({class_name(one) for one in classes})}

    def _With(self, node: ast.With) -> Expr:
        steps, suppressed = [], None
        for item in node.items:
            made = item.context_expr
            if isinstance(made, ast.Call) and self.scope.constant(made.func) is contextlib.suppress:
                suppressed = made.args
                continue
            steps.append(self.value(made))
            if item.optional_vars is not None:
                entered = ir.unknown("what a `with` statement enters", self.site(node))
                steps.append(self.assign(item.optional_vars, entered))
        body = self._block(node.body)
        if suppressed is not None:
            body = {
                "k": "try",
                "body": body,
                "catches": [{**self._caught(suppressed), "body": NULL}],
            }
        return ir.do(*steps, body)

    def _Match(self, node: Any) -> Expr:
        subject = self.scope.temporary()
        start, arms = ir.put(subject, self.value(node.subject)), []
        for case in node.cases:
            test = matches(self, case.pattern, ir.get(subject))
            if case.guard is not None:
                test = ir.when(test, self.test(case.guard), FALSE)
            arms.append((test, self._block(case.body)))
        rest = NULL
        for test, body in reversed(arms):
            rest = ir.when(test, body, rest)
        return ir.do(start, rest)
