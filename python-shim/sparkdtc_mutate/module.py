"""One source file, what the unmutated run saw in it, and the mutations found so far."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sparkdtc_mutate import methods
from sparkdtc_mutate.journal import Journal
from sparkdtc_mutate.syntax import FUNCTIONS, children_of, name_of, site_of

Span = tuple[int, int]
Edit = tuple[int, int, str]

_FUNCTIONS_MODULE = "pyspark.sql.functions"
_BRIEF = 40


@dataclass(frozen=True)
class Mutation:
    operator: str
    description: str
    span: Span
    edits: list[Edit]
    nodes: Sequence[ast.AST]
    """Where it acts. The first gives its scope."""
    trait: str | None


class Module:
    def __init__(self, file: str, text: str, journal: Journal) -> None:
        self.file, self.text, self.journal = file, text, journal
        self.tree = ast.parse(text, file)
        self.mutations: list[Mutation] = []
        self._made: set[tuple[object, ...]] = set()
        self.parents: dict[ast.AST, ast.AST] = {}
        self.nodes = list(self._walk(self.tree))
        self._lines = [0, *(found.end() for found in re.finditer(r"\r\n|\r|\n", text)), len(text)]
        self._imports = dict(_imports_in(self.nodes))
        imports_spark = any(one.startswith("pyspark") for one in self._imports.values())
        self.uses_spark = imports_spark or any(map(_is_sparks_word, self.nodes))

    def _walk(self, node: ast.AST) -> Iterator[ast.AST]:
        yield node
        for child in children_of(node):
            self.parents[child] = node
            yield from self._walk(child)

    def add(
        self,
        operator: str,
        description: str,
        span: Span,
        edits: list[Edit],
        *nodes: ast.AST,
        trait: str | None = None,
    ) -> None:
        is_new = (operator, *edits) not in self._made
        self._made.add((operator, *edits))
        if is_new and any(self.text[start:end] != text for start, end, text in edits):
            self.mutations.append(Mutation(operator, description, span, edits, nodes, trait))

    def span(self, node: Any) -> Span:
        start = self._offset(node.lineno, node.col_offset)
        return start, self._offset(node.end_lineno, node.end_col_offset)

    def _offset(self, line: int, byte: int) -> int:
        start, end = self._lines[line - 1 : line + 1]
        return start + len(self.text[start:end].encode()[:byte].decode())

    def source(self, node: ast.AST) -> str:
        return self.text[slice(*self.span(node))]

    def operand(self, node: ast.AST) -> str:
        """Its source, fit to stand before a dot or a bracket."""
        text = self.source(node)
        is_tight = isinstance(node, (ast.Name, ast.Attribute, ast.Call, ast.Subscript))
        return text if is_tight and "\n" not in text else f"({text})"

    def brief(self, node: ast.AST) -> str:
        text = " ".join(self.source(node).split())
        return text if len(text) <= _BRIEF else f"{text[: _BRIEF - 1]}…"

    def replace(self, node: ast.AST, text: str) -> Edit:
        return (*self.span(node), text)

    def rename(self, callee: ast.Attribute, name: str) -> Edit:
        end = self.span(callee)[1]
        return end - len(callee.attr), end, name

    def between(self, left: ast.AST, right: ast.AST) -> Span:
        """Of the operator, without the brackets and comments around it."""
        start, end = self.span(left)[1], self.span(right)[0]
        gap = re.sub(r"#.*|[()\\]", lambda found: " " * len(found[0]), self.text[start:end])
        return start + len(gap) - len(gap.lstrip()), start + len(gap.rstrip())

    def facts(self, node: ast.AST, name: str) -> list[Any]:
        return self.journal.facts(self.file, site_of(node), name)

    def above(self, node: ast.AST) -> Iterator[ast.AST]:
        while node in self.parents:
            node = self.parents[node]
            yield node

    def scope_of(self, node: ast.AST) -> ast.AST:
        return next(
            one for one in self.above(node) if isinstance(one, (*FUNCTIONS, ast.Lambda, ast.Module))
        )

    def scope_name(self, node: ast.AST) -> str:
        holders = [one for one in self.above(node) if isinstance(one, (*FUNCTIONS, ast.ClassDef))]
        return ".".join(one.name for one in reversed(holders))

    def place_of(self, node: ast.AST) -> tuple[str, str]:
        """That of the probe which runs just before it."""
        below = node
        for one in (node, *self.above(node)):
            if isinstance(one, ast.stmt) or (isinstance(one, ast.Lambda) and below is one.body):
                return self.file, site_of(one)
            below = one
        raise ValueError("The node is in no statement.")

    def spark_function(self, callee: ast.AST) -> str | None:
        """Its name in `pyspark.sql.functions`, under whichever name it was imported."""
        path: list[str] = []
        while isinstance(callee, ast.Attribute):
            path.insert(0, callee.attr)
            callee = callee.value
        if not isinstance(callee, ast.Name):
            return None
        is_starred = f"{_FUNCTIONS_MODULE}.*" in self._imports.values()
        unknown = f"{_FUNCTIONS_MODULE}.{callee.id}" if is_starred else ""
        module, _, name = ".".join([self._imports.get(callee.id, unknown), *path]).rpartition(".")
        return name if module == _FUNCTIONS_MODULE else None

    def function_named(self, name: str) -> str:
        """An expression for one of `pyspark.sql.functions` that holds anywhere in the file."""
        at_top = dict(_imports_in(self.tree.body))
        for alias, target in at_top.items():
            if target == _FUNCTIONS_MODULE:
                return f"{alias}.{name}"
            if target == f"{_FUNCTIONS_MODULE}.{name}":
                return alias
        return f'__import__("{_FUNCTIONS_MODULE}").sql.functions.{name}'


def _imports_in(nodes: Sequence[ast.AST]) -> Iterator[tuple[str, str]]:
    for node in nodes:
        if isinstance(node, ast.Import):
            for one in node.names:
                top = one.name.partition(".")[0]
                yield (one.asname, one.name) if one.asname else (top, top)
        elif isinstance(node, ast.ImportFrom):
            for one in node.names:
                target = f"{node.module}.{one.name}"
                yield target if one.name == "*" else one.asname or one.name, target


def _is_sparks_word(node: ast.AST) -> bool:
    """A helper that is given its DataFrame imports nothing, but Python seldom has camel case."""
    if not isinstance(node, ast.Attribute):
        return False
    return name_of(node.value) == "spark" or (node.attr in methods.ALL and not node.attr.islower())
