"""Cuts Python sources into units, and digests each without its comments and layout.

The command runs this file as a script, so it imports nothing of ours. It reads a JSON list of
``[is_test_file, source as Latin-1]``, and prints an outline for each, or null if it does not
compile; see ``harness/features/run/quick/python-code.ts``.
"""

from __future__ import annotations

import ast
import hashlib
import json
import sys
import warnings

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


class _Cutter(ast.NodeTransformer):
    """Takes the bodies out of the outermost functions, and leaves what an import runs."""

    def __init__(self, is_test_file: bool) -> None:
        self._is_test_file = is_test_file
        self._classes: list[str] = []
        self.functions: list[tuple[str, int, int | None, str]] = []
        self.tests: list[str] = []

    def visit(self, node: ast.AST) -> ast.AST | None:
        if isinstance(node, _FUNCTIONS):
            return self._cut(node)
        if isinstance(node, ast.expr):
            return node
        if not isinstance(node, ast.ClassDef):
            return self.generic_visit(node)
        self._classes.append(node.name)
        self.generic_visit(node)
        self._classes.pop()
        return node

    def _cut(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST | None:
        name = ".".join([*self._classes, node.name])
        first = min([node.lineno, *(one.lineno for one in node.decorator_list)])
        whole = ast.dump(node)
        self.functions.append((name, first, node.end_lineno, _digest(whole)))
        # Both show without a call: a generator's body does not run until it is iterated.
        shown = [ast.get_docstring(node, clean=False), "Yield(" in whole or "YieldFrom(" in whole]
        node.body = [ast.Expr(ast.Constant(repr(shown)))]
        is_test = self._is_test_file and node.name.startswith("test")
        if is_test and all(map(_is_mark, node.decorator_list)):
            # Its header is nothing to the other tests of the file.
            self.tests.append(name + ast.dump(node))
            return None
        return node


def outline(source: bytes, is_test_file: bool) -> dict[str, object] | None:
    try:
        tree = ast.parse(source)
        compile(tree, "<source>", "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError):
        return None
    cutter = _Cutter(is_test_file)
    cutter.visit(tree)
    module, tests = _digest(ast.dump(tree)), _digest("".join(cutter.tests))
    return {"module": module, "tests": tests, "functions": cutter.functions}


def _is_mark(decorator: ast.expr) -> bool:
    named = decorator.func if isinstance(decorator, ast.Call) else decorator
    return isinstance(named, ast.Attribute) and ast.unparse(named.value) == "pytest.mark"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()[:20]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sources = json.load(sys.stdin.buffer)
    json.dump([outline(text.encode("latin-1"), is_test) for is_test, text in sources], sys.stdout)
