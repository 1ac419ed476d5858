"""Answers for a function whose datasets are RDDs, as `frames.datasets` does for DataFrames."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

from pyspark import RDD, SparkContext
from pyspark.sql import DataFrame, SparkSession

from sparkdtc_generate.code.translator import Translator
from sparkdtc_generate.errors import UsageError, described
from sparkdtc_generate.rdds import methods, tracer
from sparkdtc_generate.rdds.capture import Capture
from sparkdtc_generate.rdds.held import Held, HeldBroadcast
from sparkdtc_generate.rdds.outline import outline
from sparkdtc_generate.rdds.sources import Sources
from sparkdtc_generate.rdds.steps import Step, behind
from sparkdtc_generate.results import Part, collected, ddl_of, parts_of
from sparkdtc_generate.rows import TEXT, Datum, Inputs
from sparkdtc_generate.subject import Subject

_SAMPLE_LINES = [separator.join(["1"] * n) for n in (1, 2, 3, 4, 5, 12) for separator in ",\t ;|:"]
_SECONDS_FOR_RERUNS = 20

_RowsAt = Callable[[list[Step]], RDD[Any]]


class Rdds:
    def __init__(
        self, spark: SparkSession, project: str, subject: Subject, translator: Translator
    ) -> None:
        self._spark = spark
        self._project = project
        self._subject = subject
        self._translator = translator
        self._sources = Sources(spark, project, subject)
        self._kinds = self._sources.kinds
        self._notes = self._sources.notes
        self._empty = spark.sparkContext.emptyRDD()
        self._steps: list[Step] = []
        self._feeds: list[tuple[Step, Any]] = []
        """The actions whose values later closures may capture, with those for sample rows."""
        self._orders: dict[str, bool] = {}
        """Whether each part of the result that is an RDD, or the rows of one, is sorted."""

    def describe(self) -> dict[str, Any]:
        kinds = self._kinds
        for one in (one for kind in kinds.values() for one in kind.classes):
            self._translator.use_class(one)
        samples = {n: _SAMPLE_LINES if k is TEXT else [k.sample] * 2 for n, k in kinds.items()}
        capture = self._capture(self._held(samples))
        ends = self._ends(capture, self._first_call(capture))
        self._steps = behind(list(capture.steps.values()), ends)
        self._feeds = [
            (step, value)
            for step, value in capture.actions
            if step.name != "toDF" and any(one.code for one in self._after(step))
        ]
        self._explain(capture)
        guesses = {
            one.id: capture.place(step) for step, _ in self._feeds for one in self._after(step)
        }
        return {
            "parameters": [{"name": name, "row": kind.type} for name, kind in kinds.items()],
            "steps": [outline(one, self._translator, guesses.get(one.id)) for one in self._steps],
            "functions": {},
            "sites": {},
            "notes": list(dict.fromkeys(self._notes)),
        }

    def trace(self, cases: list[Inputs]) -> list[dict[str, Any]]:
        flows = [self._steps] * len(cases)
        if self._feeds:
            end = time.monotonic() + _SECONDS_FOR_RERUNS
            with patch.object(SparkContext, "broadcast", HeldBroadcast):
                flows = [
                    self._rerun(self._held(c)) if time.monotonic() < end else [] for c in cases
                ]
        return tracer.trace(self._spark.sparkContext, flows, self._kinds, cases)

    def survey(self, data: dict[str, str], witnesses: bool) -> dict[str, Any]:
        files = {name: self._sources.file_for(name, data) for name in self._kinds}
        sources = {name: self._sources.read(name, file) for name, file in files.items()}
        steps = self._steps
        if self._feeds:
            steps = self._rerun(lambda earlier: tracer.values(earlier, self._kinds, sources))
        ledger, read, unfit = tracer.survey(steps, self._kinds, sources, witnesses)
        for name in filter(unfit.get, unfit):
            raise UsageError(
                f"{unfit[name]} of the {read[name]} rows of {files[name]} do not fit the type of "
                f"{name}. Give a file whose rows do, or mark fields as Optional."
            )

        def inputs(origins: list[tuple[str, int, Any]]) -> dict[str, list[Datum]]:
            return {
                name: [kind.datum(kind.value(item)) for own, _, item in origins if own == name]
                for name, kind in self._kinds.items()
            }

        paths = [
            {"marks": sorted(path), "count": count}
            | {"witnesses": [*map(inputs, ledger.witnesses.get(path, []))]}
            for path, count in ledger.counts.items()
        ]
        return {"rows": read, "paths": paths}

    def rows(self, name: str, datums: list[Datum]) -> list[Any]:
        header = [self._sources.headers[name]] if name in self._sources.headers else []
        return header + [self._kinds[name].value(one) for one in datums]

    def argument(self, name: str, datums: list[Datum]) -> RDD[Any] | DataFrame:
        made = self.rows(name, datums)
        if name in self._sources.framed:
            return self._spark.createDataFrame(made, self._sources.schemas[name]).coalesce(1)
        return self._spark.sparkContext.parallelize(made, 1)

    def ddl(self, name: str) -> str:
        return ddl_of(self._spark.createDataFrame([], self._sources.schemas[name]))

    def collected(self, result: object) -> list[Part]:
        return collected(result, self._orders, is_sorted=lambda frame: False)

    def _after(self, step: Step) -> list[Step]:
        return self._steps[self._steps.index(step) + 1 :]

    def _held(self, case: Inputs) -> _RowsAt:
        def rows_at(steps: list[Step]) -> RDD[Any]:
            headers = self._sources.headers
            whole = {n: [headers[n], *own] if n in headers else own for n, own in case.items()}
            _, found = tracer.follow(steps, self._kinds, whole)
            return Held([row.value for row in found], self._spark.sparkContext)

        return rows_at

    def _capture(self, rows_at: _RowsAt) -> Capture:
        return Capture(self._empty, self._translator, rows_at, self._sources.header, self._steps)

    def _call(self, capture: Capture) -> Any:
        inputs: dict[str, object] = {name: capture.input(name) for name in self._kinds}
        inputs.update({name: SimpleNamespace(rdd=inputs[name]) for name in self._sources.framed})
        with capture.watching():
            return self._subject.call(self._spark, inputs)

    def _first_call(self, capture: Capture) -> Any:
        try:
            return self._call(capture)
        except UsageError:
            raise
        except Exception as error:
            reason = described(error, self._project)
            if not capture.actions:
                raise UsageError(
                    f"{self._subject.target['name']} failed before it read any row: {reason}. "
                    "Check its code, and the values and types of its parameters."
                ) from None
            last = capture.place(capture.actions[-1][0])
            self._notes.append(f"Any step after {last} is left out: sample rows gave {reason}.")
            return None

    def _rerun(self, rows_at: _RowsAt) -> list[Step]:
        """The steps with the closures that other rows give, as far as the function makes them."""
        capture = self._capture(rows_at)
        with contextlib.suppress(Exception):
            self._call(capture)
        made: dict[str, Step] = {}
        for old in self._steps:
            new = capture.steps.get(old.id) if old.name != "return" else old
            if new and (new.site, new.reads) == (old.site, old.reads) and {*new.reads} <= {*made}:
                made[new.id] = new
        read = {one for step in self._steps for one in step.reads}
        return behind(list(made.values()), [one for one in made.values() if one.id not in read])

    def _ends(self, capture: Capture, result: Any) -> list[Step]:
        ends = [step for step, _ in capture.actions]
        for accessor, part in parts_of(result):
            if step := capture.step_of(part):
                ends.append(step)
                self._orders[accessor] = step.is_sorted
            for action, value in capture.actions:
                if value is part and isinstance(part, list) and action.name != "histogram":
                    self._orders[accessor] = action.is_sorted
        if not ends:
            raise UsageError(
                f"{self._subject.target['name']} neither returns an RDD that is made from its "
                "parameters nor runs an action on one. Name a function that does."
            )
        read = {one for step in behind(list(capture.steps.values()), ends) for one in step.reads}
        return [capture.add("same", "return", [one]) if one.id in read else one for one in ends]

    def _explain(self, capture: Capture) -> None:
        for step, value in self._feeds:
            self._notes.append(
                f"Paths after {capture.place(step)} are solved as if it gave {value!r:.60}, and "
                "then checked with what it gives for each case."
            )
        for step in self._steps:
            if step.name == "toDF":
                self._notes.append(f"Paths end at {capture.place(step)}.")
            elif step.name in methods.RANDOM:
                self._notes.append(f"{capture.place(step)} is taken to keep every row.")
