"""Names, docstrings and hints: they count only when the reachable code can read them."""

from __future__ import annotations

from types import FunctionType
from typing import TYPE_CHECKING

from sparkdtc.checkpoints.fingerprint.context import Place
from sparkdtc.checkpoints.fingerprint.scanner import Facts
from sparkdtc.checkpoints.fingerprint.uses import Call, Steps

if TYPE_CHECKING:
    from sparkdtc.checkpoints.fingerprint.walk import Walk

# pandas and Spark name a column after the function that made it.
_READS_NAMES = frozenset(
    {"__name__", "__qualname__", "agg", "aggregate", "transform", "apply", "pivot_table"}
    | {"udf", "pandas_udf"}
)
_READS_LINES = frozenset({"format_exc", "format_exception", "format_tb", "format_stack"})
_READS_DOCS = frozenset({"__doc__", "getdoc"})
_READS_HINTS = frozenset({"__annotations__", "pandas_udf", "udf"})


class Labels:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self.attributes: set[str] = set()
        self.keywords: set[str] = set()
        self._any_keyword = False
        self._code: list[tuple[Facts, Place]] = []
        self._docs: list[tuple[object, Place]] = []
        self._functions: list[tuple[FunctionType, Place]] = []
        self._hinted = 0

    def saw(self, steps: Steps) -> None:
        for index, step in enumerate(steps):
            before = steps[index - 1] if index else None
            of_a_class = before == "__class__" or isinstance(before, Call)
            if isinstance(step, str) and not (of_a_class and step.endswith("name__")):
                self.attributes.add(step)

    def code(self, facts: Facts, place: Place) -> None:
        self._code.append((facts, place))
        self.keywords |= facts.keywords
        self._any_keyword |= facts.spreads_keywords

    def function(self, function: FunctionType, place: Place) -> None:
        self._functions.append((function, place))
        self.doc(function.__doc__, place)

    def doc(self, text: object, place: Place) -> None:
        self._docs.append((text if isinstance(text, str) else None, place))

    def defined_names(self) -> set[str]:
        return {name for facts, _ in self._code for name in facts.shape.names}

    def add_hints(self) -> bool:
        """Hints are values that can lead to more code. Returns whether there were new ones."""
        if _READS_HINTS.isdisjoint(self.attributes):
            return False
        fresh, self._hinted = self._functions[self._hinted :], len(self._functions)
        for function, place in fresh:
            self._walk.values.add(function.__annotations__, place)
        return bool(fresh)

    def finish(self) -> None:
        write = self._walk.evidence.write
        for index, (facts, place) in enumerate(self._code):
            for names in facts.shape.signatures:
                reached = [n if self._any_keyword or n in self.keywords else None for n in names]
                if any(reached):
                    self._walk.evidence.write_position(index)
                    write(place.part, "keywords", reached)
        if not _READS_NAMES.isdisjoint(self.attributes):
            qualified = "__qualname__" in self.attributes
            for function, place in self._functions:
                write(place.part, function.__qualname__ if qualified else function.__name__)
            for facts, place in self._code:
                write(place.part, facts.shape.names)
        if not _READS_LINES.isdisjoint(self.attributes):
            for facts, place in self._code:
                write(place.part, place.part.site, [use.line for use in facts.uses])
        if not _READS_DOCS.isdisjoint(self.attributes):
            for text, place in self._docs + [(f.shape.docs, place) for f, place in self._code]:
                write(place.part, text)
