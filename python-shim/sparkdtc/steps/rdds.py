"""Steps on Python RDDs. PySpark fuses them before the JVM sees any, so their graph is kept here."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from pyspark import RDD

_SHOWN = 10


@dataclass
class _Step:
    id: int
    inputs: list[RDD[Any]]
    result: RDD[Any]
    is_due: bool = True
    is_pickled: bool = False
    summary: Any = None


class RddSteps:
    def __init__(self) -> None:
        self._by_result: dict[int, _Step] = {}

    def add(self, step_id: int, inputs: list[RDD[Any]], result: RDD[Any]) -> None:
        self._by_result[id(result)] = _Step(step_id, inputs, result)

    def clear(self) -> None:
        self._by_result.clear()

    def nearest(self, inputs: Iterable[RDD[Any]]) -> list[int]:
        return [step.id for step in map(self._maker, inputs) if step]

    def due(self, acted_on: RDD[Any] | None) -> list[_Step]:
        """Those behind an action's RDD, or all."""
        steps = self._by_result.values() if acted_on is None else self._behind(acted_on)
        return [step for step in steps if step.is_due]

    def snapshot(self, pickled: RDD[Any]) -> None:
        """PySpark has just pickled these functions for the job. A variable that they capture may
        change before they are measured, as a loop's does, so ours are pickled now too."""
        steps = [step for step in self.due(pickled) if not step.is_pickled]
        for step in steps:
            step.is_pickled = True
        for step in steps:
            with contextlib.suppress(Exception):
                step.summary = _summary(step.result)

    def hand_over(self, engine: Any, steps: list[_Step]) -> None:
        restored = self._restored(json.loads(engine.restoredRdds())["all"], steps)
        summaries: dict[int, Any] = {}
        for step in steps:
            step.is_due = False
            name = restored.get(step.id)
            rdds = [] if name or step.result.ctx._jsc is None else [*step.inputs, step.result]
            try:
                for rdd in rdds:
                    if id(rdd) not in summaries:
                        summaries[id(rdd)] = self._summary_of(rdd)
            except Exception:
                # A function that cannot be pickled: the JVM says that the step has no count.
                continue
            about = {"id": step.id, "from": self.nearest(step.inputs), "restoredFrom": name}
            engine.supply(json.dumps(about), [summaries[id(rdd)] for rdd in rdds])

    def _summary_of(self, rdd: RDD[Any]) -> Any:
        step = self._by_result.get(id(rdd))
        # A checkpoint is marked after its functions are pickled, and must not be gone round.
        if step is None or step.summary is None or rdd.is_checkpointed:
            return _summary(rdd)
        return step.summary

    def _restored(self, hits: list[dict[str, Any]], steps: list[_Step]) -> dict[int, str]:
        """By each step's id, the checkpoint that took its place."""
        found: dict[int, str] = {}
        for hit in hits:
            for step in self._by_result.values():
                if _jvm_id(vars(step.result).get("_jrdd_val")) == hit["id"]:
                    found.update((one.id, hit["name"]) for one in self._behind(step.result))
            # Injection marks an RDD that Python never holds, so this goes by where a step starts.
            for step in steps:
                fields = map(vars, [*step.inputs, step.result])
                starts = (one.get("_prev_jrdd") or one.get("_jrdd") for one in fields)
                if hit["behind"] and any(_jvm_id(start) in hit["behind"] for start in starts):
                    found[step.id] = hit["name"]
        return found

    def _maker(self, rdd: RDD[Any] | None) -> _Step | None:
        while rdd is not None and id(rdd) not in self._by_result:
            rdd = vars(rdd).get("prev")
        return self._by_result.get(id(rdd))

    def _behind(self, rdd: RDD[Any]) -> list[_Step]:
        found: dict[int, _Step] = {}
        waiting = [rdd]
        while waiting:
            step = self._maker(waiting.pop())
            if step is not None and step.id not in found:
                found[step.id] = step
                waiting += step.inputs
        return list(found.values())


def _jvm_id(handle: Any) -> int | None:
    return None if handle is None else int(handle.id())


def _summary(rdd: RDD[Any]) -> Any:
    """A JVM RDD with one JSON text for each partition; see `RddSteps.scala`."""
    shown = _SHOWN

    # Nested, so that it is pickled by value, for workers that lack this package.
    def sum_up(elements: Iterable[Any]) -> Iterator[bytes]:
        import json
        import reprlib

        printer = reprlib.Repr()
        printer.maxstring = printer.maxother = 200
        printer.maxtuple = printer.maxlist = printer.maxdict = 20
        head: list[str] = []
        rows = 0
        for rows, element in enumerate(elements, 1):
            if rows <= shown:
                head.append(printer.repr(element))
        yield json.dumps({"rows": rows, "head": head}).encode()

    summed: Any = rdd.mapPartitions(sum_up)
    summed._bypass_serializer = True
    return summed._jrdd
