"""Puts probes into a module's syntax tree. The translator reads that same tree, so the two agree.

Inside functions, each operation that can throw gets a made-up line number of its own. A traceback
then names the very operation, in every version of Python, and code that does not throw pays
nothing. Such a number is the real line plus a multiple of the file's length.
"""

from __future__ import annotations

import ast
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, Union

PROBES = "__dtc__"
"""The global through which probed code finds the module `probes`."""

Function = Union[ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda]
_Node = TypeVar("_Node", bound=ast.AST)
_Span = tuple[int, int, int, int]

_MAY_THROW = (ast.stmt, ast.Call, ast.Subscript, ast.BinOp, ast.Compare, ast.UnaryOp, ast.Lambda)
_MAX_TEXT = 100


class Module:
    def __init__(self, name: str, file: str, source: str) -> None:
        self.name = name
        self.file = file
        self._lines = [line.encode() for line in re.split(r"\r\n|\r|\n", source)]
        self.stride = len(self._lines) + 1
        self.spans: dict[int, _Span] = {}
        self.functions: dict[tuple[int, str], Function] = {}
        """By the first line and the name that their code objects have."""
        self.tree: ast.Module = _Prober(self).visit(ast.parse(source, file))

    def site(self, number: int) -> str:
        return f"{self.name}:{number}"

    def text(self, number: int) -> str:
        line, column, last_line, last_column = self.spans[number]
        lines = self._lines[line - 1 : last_line]
        lines[-1] = lines[-1][:last_column]
        lines[0] = lines[0][column:]
        text = " ".join(one.decode(errors="replace").strip() for one in lines).rstrip(":")
        return text if len(text) <= _MAX_TEXT else text[: _MAX_TEXT - 1] + "…"


class _Prober(ast.NodeTransformer):
    def __init__(self, module: Module) -> None:
        self._module = module
        self._on_line: Counter[int] = Counter()
        self._site = 0
        """Zero outside functions, where nothing is changed."""
        self._callee: ast.AST | None = None

    def visit(self, node: ast.AST) -> Any:
        if not self._site and not isinstance(node, ast.Lambda):
            return super().visit(node)
        with self._at(self._site_for(node)):
            return self._placed(super().visit(node))

    def _site_for(self, node: ast.AST) -> int:
        # Versions of Python differ on whether a method's call is on its own line or its name's.
        is_attribute = isinstance(node, ast.Attribute) and node is not self._callee
        unpacks = isinstance(node, (ast.Tuple, ast.List)) and isinstance(node.ctx, ast.Store)
        if is_attribute or unpacks or isinstance(node, _MAY_THROW):
            return self._new_site(node)
        return self._site

    def _new_site(self, node: ast.AST) -> int:
        span = _span_of(node)
        self._on_line[span[0]] += 1
        number = span[0] + self._module.stride * self._on_line[span[0]]
        self._module.spans[number] = span
        return number

    @contextmanager
    def _at(self, site: int) -> Iterator[None]:
        outer, self._site = self._site, site
        yield
        self._site = outer

    def _placed(self, node: _Node) -> _Node:
        if "lineno" in node._attributes:
            vars(node).update(lineno=self._site, end_lineno=self._site)
            vars(node).update(col_offset=0, end_col_offset=0)
        return node

    def _probe(self, name: str, *args: ast.expr | str | bool) -> ast.expr:
        given = (self._module.site(self._site), *args)
        values = [a if isinstance(a, ast.expr) else self._placed(ast.Constant(a)) for a in given]
        probes = self._placed(ast.Name(PROBES, ast.Load()))
        callee = self._placed(ast.Attribute(probes, name, ast.Load()))
        return self._placed(ast.Call(callee, values, []))

    def _note(self, name: str, *args: bool) -> ast.stmt:
        return self._placed(ast.Expr(self._probe(name, *args)))

    def _test(self, node: ast.expr) -> ast.expr:
        """Each condition in it gets a probe."""
        if isinstance(node, ast.BoolOp):
            return self._placed(ast.BoolOp(node.op, [self._test(one) for one in node.values]))
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            return self._placed(ast.UnaryOp(node.op, self._test(node.operand)))
        if isinstance(node, ast.Compare) and len(node.ops) > 1:
            return self._chain(node, is_test=True)
        with self._at(self._new_site(node)):
            return self._probe("hit", self.visit(node))

    def _chain(self, node: ast.Compare, is_test: bool) -> ast.expr:
        """`a < b < c` is `a < b and b < c`, with `b` evaluated once."""
        operands = [node.left, *node.comparators]
        sites = [self._new_site(_from_to(a, b)) for a, b in zip(operands, operands[1:])]
        links: list[ast.expr] = []
        for site, op, operand in zip(sites, node.ops, node.comparators):
            with self._at(site):
                left = self._probe("held") if links else self.visit(node.left)
                if site != sites[-1]:
                    links.append(self._probe("link", type(op).__name__, left, self.visit(operand)))
                    continue
                last = self._placed(ast.Compare(left, [op], [self.visit(operand)]))
                links.append(self._probe("hit", last) if is_test else last)
        return self._placed(ast.BoolOp(ast.And(), links))

    def _block(self, statements: list[ast.stmt]) -> list[ast.stmt]:
        return [self.visit(one) for one in statements]

    def _watched(self, body: list[ast.stmt]) -> list[ast.stmt]:
        """What comes after may swallow an exception, so it is marked as it leaves `body`."""
        notes = [self._note("caught"), self._placed(ast.Raise(None, None))]
        return [
            self._placed(
                ast.Try(body, [self._placed(ast.ExceptHandler(None, None, notes))], [], [])
            )
        ]

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        node.decorator_list = [self.visit(one) for one in node.decorator_list]
        node.args = self.visit(node.args)
        first = node.decorator_list[0].lineno if node.decorator_list else self._site or node.lineno
        self._module.functions[first, node.name] = node
        with self._at(self._site or self._new_site(node)):
            node.body = self._block(node.body)
        return node

    visit_AsyncFunctionDef = visit_FunctionDef

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        self._module.functions[self._site, "<lambda>"] = node
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self._callee = node.func
        return self.generic_visit(node)

    def visit_If(self, node: ast.If | ast.While) -> ast.AST:
        if not self._site:
            return self.generic_visit(node)
        node.test = self._test(node.test)
        node.body, node.orelse = self._block(node.body), self._block(node.orelse)
        return node

    visit_While = visit_If

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        if not self._site:
            return self.generic_visit(node)
        return ast.IfExp(self._test(node.test), self.visit(node.body), self.visit(node.orelse))

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        if not self._site:
            return self.generic_visit(node)
        *deciding, last = node.values
        return ast.BoolOp(node.op, [*map(self._test, deciding), self.visit(last)])

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        is_chain = self._site and len(node.ops) > 1
        return self._chain(node, is_test=False) if is_chain else self.generic_visit(node)

    def visit_comprehension(self, node: ast.comprehension) -> ast.AST:
        if not self._site:
            return self.generic_visit(node)
        source = self._iterated(node.iter) if not node.is_async else self.visit(node.iter)
        target = self.visit(node.target)
        return ast.comprehension(target, source, [*map(self._test, node.ifs)], node.is_async)

    def _iterated(self, node: ast.expr) -> ast.expr:
        with self._at(self._new_site(node)):
            return self._probe("over", self.visit(node))

    def visit_For(self, node: ast.For) -> ast.AST:
        if not self._site:
            return self.generic_visit(node)
        source, target = self._iterated(node.iter), self.visit(node.target)
        body = [self._note("hit", True), *self._block(node.body)]
        return ast.For(target, source, body, self._block(node.orelse), None)

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        self.generic_visit(node)
        if self._site:
            self._placed(node.target)
        return node

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        if not self._site:
            return self.generic_visit(node)
        fails = self._placed(ast.UnaryOp(ast.Not(), self._test(node.test)))
        kind = self._placed(ast.Name("AssertionError", ast.Load()))
        error = self._placed(ast.Call(kind, [self.visit(node.msg)] if node.msg else [], []))
        return ast.If(fails, [self._placed(ast.Raise(error, None))], [])

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> ast.AST:
        self.generic_visit(node)
        if self._site:
            node.body.insert(0, self._note("caught"))
        return node

    def visit_Try(self, node: ast.Try) -> ast.AST:
        self.generic_visit(node)
        if not self._site or not node.finalbody:
            return node
        inner = self._placed(ast.Try(node.body, node.handlers, node.orelse, []))
        return ast.Try(
            self._watched([inner] if node.handlers else node.body), [], [], node.finalbody
        )

    def visit_With(self, node: ast.With) -> ast.AST:
        self.generic_visit(node)
        if self._site:
            node.body = self._watched(node.body)
        return node

    def visit_match_case(self, node: Any) -> ast.AST:
        if not self._site:
            return self.generic_visit(node)
        with self._at(self._new_site(node.pattern)):
            node.pattern = self.visit(node.pattern)
            node.guard = node.guard and self._test(node.guard)
            node.body = [self._note("hit", True), *self._block(node.body)]
        case: ast.AST = node
        return case


def probe_of(node: ast.AST) -> tuple[str, list[ast.expr]] | None:
    """The name of the probe that `node` calls, and its arguments after the site."""
    if not isinstance(node, ast.Call) or not isinstance(node.func, ast.Attribute):
        return None
    owner = node.func.value
    is_probe = isinstance(owner, ast.Name) and owner.id == PROBES
    return (node.func.attr, node.args[1:]) if is_probe else None


def _from_to(first: ast.expr, last: ast.expr) -> ast.expr:
    both = ast.copy_location(ast.Constant(None), first)
    both.end_lineno, both.end_col_offset = last.end_lineno, last.end_col_offset
    return both


def _span_of(node: Any) -> _Span:
    callee = getattr(node, "func", None)
    if isinstance(callee, ast.Attribute) and callee.end_lineno != node.lineno:
        # One call of a chain that has a line for each.
        start = max(0, (callee.end_col_offset or 0) - len(callee.attr.encode()))
        return (callee.end_lineno or node.lineno, start, node.end_lineno, node.end_col_offset)
    body = getattr(node, "body", None)
    if isinstance(body, list) and body[0].lineno > node.lineno:
        return (node.lineno, node.col_offset, node.lineno, 10_000)
    return (node.lineno, node.col_offset, node.end_lineno, node.end_col_offset)
