"""Calls of Spark's methods, and the edits that all operators make to them."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import Any

from sparkdtc_mutate import methods
from sparkdtc_mutate.module import Edit, Module
from sparkdtc_mutate.shapes import Shape, merged
from sparkdtc_mutate.syntax import FUNCTIONS, argument, name_of

_ONLY_RDDS = {name for name in methods.RDD if name.endswith(("Key", "Values", "OuterJoin"))} | {
    *("flatMap", "sortBy", "keyBy", "mapPartitions", "rdd", "textFile", "parallelize")
}
_ONLY_FRAMES = {
    *("withColumn", "withColumnRenamed", "select", "selectExpr", "orderBy", "groupBy", "toDF"),
    *("dropDuplicates", "unionByName", "exceptAll", "createDataFrame", "read", "table", "sql"),
}


class Step:
    """``.name(arguments)``, without its receiver."""

    def __init__(self, module: Module, call: ast.Call, method: ast.Attribute, kind: str) -> None:
        self.module, self.call, self.method, self.kind = module, call, method, kind
        self.name = method.attr
        self.start, self.end = module.span(call)
        self.dot = module.text.rindex(".", 0, module.span(method)[1])
        self.span = (self.dot, self.end)
        self.text = module.text[self.dot : self.end]

    def add(self, operator: str, description: str, *edits: Edit, trait: str | None = None) -> None:
        self.module.add(operator, description, self.span, list(edits), self.call, trait=trait)

    def facts(self, name: str) -> list[Any]:
        return self.module.facts(self.call, name)

    def shape_at(self, side: str) -> Shape:
        """Of an RDD's rows. `side` is "in", "out" or, for a binary step, "other"."""
        keeps_type = self.name in methods.RDD_KEEPERS or self.name in methods.RDD_SETS
        sides = ("in", "other", "out") if keeps_type else (side,)
        return merged(shape for one in sides for shape in self.facts(one))

    def kind_of(self, value: ast.expr) -> str | None:
        """What one of its arguments always was."""
        given = [*self.call.args, *(one.value for one in self.call.keywords)]
        seen = self.facts("arguments") if value in given else []
        kinds = {kinds[given.index(value)] for kinds in seen if len(kinds) == len(given)}
        return kinds.pop() if len(kinds) == 1 else None

    @property
    def following(self) -> str | None:
        parent = self.module.parents[self.call]
        return parent.attr if isinstance(parent, ast.Attribute) else None

    def deleted(self) -> Edit:
        receiver_end = self.module.span(self.method.value)[1]
        is_blank = not self.module.text[receiver_end : self.dot].strip(" \t\r\n\\")
        return receiver_end if is_blank else self.dot, self.end, ""

    def replaced(self, text: str) -> Edit:
        return self.dot, self.end, text

    def renamed(self, name: str) -> Edit:
        return self.module.rename(self.method, name)

    def followed_by(self, text: str) -> Edit:
        return self.end - 1, self.end, f"){text}"

    def with_argument(self, position: int | None, name: str, text: str) -> Edit:
        old = argument(self.call, position, name)
        if old is not None:
            return self.module.replace(old, text)
        given = [*self.call.args, *self.call.keywords]
        if not given:
            return self.end - 1, self.end, f"{name}={text})"
        last = max(self.module.span(one)[1] for one in given)
        rest = self.module.text[last : self.end - 1]
        # The last argument's own brackets come first.
        at = last + rest.partition("#")[0].rfind(")") + 1
        return at, at, f", {name}={text}"

    def inverted(self, position: int | None) -> Edit:
        """Of a sort, with the position of its `ascending`."""
        old = argument(self.call, position, "ascending")
        if old is None or isinstance(old, ast.Constant):
            return self.with_argument(position, "ascending", str(old is not None and not old.value))
        return self.module.replace(old, f"not {self.module.operand(old)}")


def steps_in(module: Module) -> Iterator[Step]:
    for call in module.nodes:
        if not isinstance(call, ast.Call) or not isinstance(call.func, ast.Attribute):
            continue
        if call.func.attr in methods.ALL:
            kinds = module.facts(call, "receiver") or [_guess(module, call, call.func)]
            # An edit that suits one kind of receiver would only break the other.
            if len(kinds) == 1:
                yield Step(module, call, call.func, kinds[0])


def _guess(module: Module, call: ast.Call, method: ast.Attribute) -> str:
    """For code that no test runs, whose mutants must still count against the score."""
    if not module.uses_spark:
        return "other"
    if method.attr == "sql":
        return "session"
    link: ast.expr = method
    words = []
    while isinstance(link, (ast.Attribute, ast.Call)):
        words += [link.attr] if isinstance(link, ast.Attribute) else []
        link = link.value if isinstance(link, ast.Attribute) else link.func
    if "Window" in (name_of(link), *words):
        return "window"
    if words[1:2] == ["na"]:
        return "nulls"
    if method.attr == "between":
        return "column"
    for word in words:
        if word in _ONLY_RDDS or word in _ONLY_FRAMES:
            return "rdd" if word in _ONLY_RDDS else "frame"
    scope = module.scope_of(call)
    for parameter in scope.args.args if isinstance(scope, FUNCTIONS) else ():
        if parameter.arg == name_of(link) and parameter.annotation is not None:
            hint = module.source(parameter.annotation)
            is_frame = "DataFrame" in hint and not hint.startswith(("pd.", "pandas."))
            return "rdd" if "RDD" in hint else "frame" if is_frame else "other"
    if method.attr in ("filter", "map") and call.args and isinstance(call.args[0], ast.Lambda):
        return "rdd"
    return "frame" if method.attr in (*methods.FILTERS, "distinct") else "other"
