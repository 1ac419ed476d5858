"""Notes the RDD calls of one run of the user's function. PySpark would fuse them out of sight."""

from __future__ import annotations

import contextlib
import functools
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

import pyspark
from pyspark import RDD, Broadcast, SparkContext

from sparkdtc_generate.code.translator import Translator
from sparkdtc_generate.errors import UsageError
from sparkdtc_generate.probing import hook
from sparkdtc_generate.rdds import methods
from sparkdtc_generate.rdds.steps import Step, behind

_PYSPARK = os.path.dirname(pyspark.__file__) + os.sep
_MAX_OWN_ROWS = 10_000


class _Enough(Exception):
    """No step comes after this action, so its value is not needed."""


class Capture:
    def __init__(
        self,
        empty: RDD[Any],
        translator: Translator,
        rows_at: Callable[[list[Step]], RDD[Any]],
        header_of: Callable[[str], str | None],
        earlier: list[Step],
    ) -> None:
        """`rows_at` gives the rows of the last of some steps, and `header_of` a first line.

        `earlier` has the steps of the first call, if this is a later one.
        """
        self._sc = empty.context
        self._earlier = {one.id: one for one in earlier}
        self._translator = translator
        self._rows_at = rows_at
        self._header_of = header_of
        self._empty = empty
        self._steps_of: dict[int, tuple[RDD[Any], Step]] = {}
        self._is_inside = False
        self.steps: dict[str, Step] = {}
        self.actions: list[tuple[Step, Any]] = []
        """Each with what it gave to the function."""

    def input(self, parameter: str) -> RDD[Any]:
        return self.stand_in(self.add("input", parameter, [], facts={"parameter": parameter}))

    def add(self, op: str, name: str, reads: list[Step], **more: Any) -> Step:
        step = Step(f"r{len(self.steps) + 1}", op, name, [one.id for one in reads], **more)
        step.site = None if op == "input" else self._callers_site()
        step.is_sorted = op == "sort" or (methods.keeps_order(step) and reads[0].is_sorted)
        self.steps[step.id] = step
        return step

    def stand_in(self, step: Step) -> RDD[Any]:
        rdd: RDD[Any] = RDD(self._empty._jrdd, self._sc)
        self._steps_of[id(rdd)] = (rdd, step)
        return rdd

    def step_of(self, value: object) -> Step | None:
        return self._steps_of[id(value)][1] if id(value) in self._steps_of else None

    def place(self, step: Step) -> str:
        site = self._translator.sites.get(step.site or "")
        return f"{step.name} at {site['file']}:{site['line']}" if site else step.name

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        own = [name for name in dir(RDD) if inspect.isfunction(getattr(RDD, name))]
        names = [name for name in own if not name.startswith("_") or name == "__add__"]
        patches: list[tuple[type, str, Any]] = [
            (RDD, name, self._watched(name, getattr(RDD, name))) for name in names
        ]
        patches.append((SparkContext, "union", self._watched("union", SparkContext.union)))
        # The function's closures run again, after it has let go of its broadcasts.
        patches += [(Broadcast, name, lambda *_, **__: None) for name in ("destroy", "unpersist")]
        originals = [(owner, name, getattr(owner, name)) for owner, name, _ in patches]
        try:
            for owner, name, patch in patches:
                setattr(owner, name, patch)
            yield
        finally:
            for owner, name, original in originals:
                setattr(owner, name, original)

    def _watched(self, name: str, original: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(original)
        def watched(*args: Any, **kwargs: Any) -> Any:
            given = [one for arg in (*args, *kwargs.values()) for one in _spread(arg)]
            if self._is_inside or not any(map(self.step_of, given)):
                return original(*args, **kwargs)
            call = inspect.signature(original).bind(*args, **kwargs)
            call.apply_defaults()
            self._is_inside = True
            try:
                reads = [self._source(one) for one in given if isinstance(one, RDD)]
                return self._called(name, original, call, reads)
            finally:
                self._is_inside = False

        return watched

    def _called(
        self,
        name: str,
        original: Callable[..., Any],
        call: inspect.BoundArguments,
        reads: list[Step],
    ) -> Any:
        if name in methods.UNSEEN:
            return call.args[0] if methods.UNSEEN[name] else original(*call.args, **call.kwargs)
        if methods.has_effects(name):
            raise UsageError(
                f"The function calls {name}, which would pass made-up rows to the world outside. "
                "Name a function that returns the RDD."
            )
        if name == "toDF" or _is_called_by_pyspark():
            return self._act(self.add("same", "toDF", reads), reads[0], original, call)
        if name == "randomSplit":
            parts = (self.add("same", name, reads) for _ in call.arguments["weights"])
            return [self.stand_in(one) for one in parts]
        if name == "first" or (name == "take" and call.arguments["num"] == 1):
            header = self._header(reads[0])
            if header is not None:
                return header if name == "first" else [header]
        step = methods.captured(self.add, name, reads, call.arguments)
        is_action = name in methods.ACTIONS
        return self._act(step, reads[0], original, call) if is_action else self.stand_in(step)

    def _act(
        self, step: Step, read: Step, original: Callable[..., Any], call: inspect.BoundArguments
    ) -> Any:
        self.actions.append((step, None))
        if step.id == next(reversed(self._earlier), None):
            raise _Enough
        rows = self._rows_at(behind(list(self.steps.values()), [read]))
        if step.name == "toDF":
            rows = self._sc.parallelize(rows.take(_MAX_OWN_ROWS), 1)
        value = getattr(rows, original.__name__)(*call.args[1:])
        self.actions[-1] = (step, value)
        return value

    def _header(self, step: Step) -> str | None:
        while step.op == "same":
            step = self.steps[step.reads[0]]
        return self._header_of(step.facts["parameter"]) if step.op == "input" else None

    def _source(self, rdd: RDD[Any]) -> Step:
        """An RDD that the function has made itself gives the same rows in every case."""
        if (step := self.step_of(rdd)) is None:
            same = self._earlier.get(f"r{len(self.steps) + 1}")
            rows = (
                same.run(None) if same and same.run and not same.reads else rdd.take(_MAX_OWN_ROWS)
            )
            step = self.add("opaque", "an RDD that the function makes", [], run=lambda _: rows)
            self._steps_of[id(rdd)] = (rdd, step)
        return step

    def _callers_site(self) -> str | None:
        frame: FrameType | None = sys._getframe()
        while frame is not None:
            module = hook.modules.get(frame.f_globals.get("__name__", ""))
            if module is not None:
                return self._translator.site(module, frame.f_lineno)
            frame = frame.f_back
        return None


def _spread(arg: object) -> list[object]:
    return list(arg) if isinstance(arg, (list, tuple)) else [arg]


def _is_called_by_pyspark() -> bool:
    """As by `createDataFrame`. What it does with the rows is not the user's code."""
    frame = sys._getframe()
    while frame.f_code.co_filename == __file__ and frame.f_back is not None:
        frame = frame.f_back
    return frame.f_code.co_filename.startswith(_PYSPARK)
