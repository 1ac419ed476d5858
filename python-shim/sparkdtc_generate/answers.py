"""The answers to the command's questions; see `Questions` in ``generation.ts``."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NoReturn, Protocol
from unittest.mock import patch

from pyspark import RDD
from pyspark.sql import DataFrame, SparkSession

from sparkdtc import compat
from sparkdtc_generate import results
from sparkdtc_generate.code.translator import Translator
from sparkdtc_generate.errors import UsageError, described
from sparkdtc_generate.frames.datasets import Frames
from sparkdtc_generate.rdds.datasets import Rdds
from sparkdtc_generate.results import Outcome, Part
from sparkdtc_generate.rows import Datum, Inputs
from sparkdtc_generate.subject import Subject
from sparkdtc_generate.writing.literals import NoLiteral
from sparkdtc_generate.writing.writer import STEADY, Writer

_AT_ONCE = 4


class Datasets(Protocol):
    """What differs between a function of RDDs and one of DataFrames."""

    def describe(self) -> dict[str, Any]: ...

    def trace(self, cases: list[Inputs]) -> list[dict[str, Any]]: ...

    def survey(self, data: dict[str, str], witnesses: bool) -> dict[str, Any]: ...

    def rows(self, name: str, datums: list[Datum]) -> list[Any]:
        """Of a parameter, as a test spells them."""

    def argument(self, name: str, datums: list[Datum]) -> RDD[Any] | DataFrame: ...

    def ddl(self, name: str) -> str: ...

    def collected(self, result: object) -> list[Part]: ...


class Answers:
    def __init__(self, target: dict[str, Any], project: str, session: Callable[[], Any]) -> None:
        self._project = project
        self._translator = Translator(project)
        # As in a test file, the imports come before the fixtures.
        self._subject = Subject(target, self._translator, project, session)
        self._spark: SparkSession = session()
        if compat.is_of_connect(self._spark):
            raise UsageError("Spark Connect hides what generate follows. Run it without --remote.")
        self._frames = self._subject.named("frame")
        framed = (one.name for one in self._subject.parameters if one.is_framed)
        self._with_schemas = [*self._frames, *framed]
        kind = Frames if self._frames else Rdds
        self._datasets: Datasets = kind(self._spark, project, self._subject, self._translator)
        self._recorded: list[Outcome] = []
        self._hangs: set[str] = set()
        self._makes_views = False

    def describe(self) -> dict[str, Any]:
        translator, subject = self._translator, self._subject
        views = self._views()
        refusal = property(_refuse_to_write)
        with patch.multiple(compat.classic_frame(), write=refusal, writeTo=refusal):
            flow = self._datasets.describe()
        self._makes_views = self._views() > views
        return {
            **flow,
            "functions": {**flow["functions"], **translator.functions},
            "sites": {**flow["sites"], **translator.sites},
            "notes": [*subject.notes, *flow.get("notes", [])],
        }

    def trace(self, cases: list[Inputs]) -> list[dict[str, Any]]:
        answers = self._datasets.trace(cases)
        for case, answer in zip(cases, answers):
            if any(mark.endswith("|throws Hang") for path in answer["paths"] for mark in path):
                self._hangs.add(json.dumps(case, sort_keys=True))
        return answers

    def survey(self, data: dict[str, str], witnesses: bool) -> dict[str, Any]:
        return self._datasets.survey(data, witnesses)

    def record(self, cases: list[Inputs]) -> list[dict[str, Any]]:
        # Cases that ran side by side would read each other's temporary views.
        threads = ThreadPoolExecutor(
            1 if self._makes_views else _AT_ONCE, initializer=self._activate
        )
        with self._steady(), threads:
            outcomes = list(threads.map(self._outcome, cases))
        self._recorded += outcomes
        return [_behaviour(one) for one in outcomes]

    def write(self, tests: list[dict[str, Any]], header: list[str]) -> dict[str, str]:
        writer = self._writer()
        pairs = [(test, self._recorded[test["recorded"]]) for test in tests]
        text = writer.text(header, [pair for pair in pairs if pair[1].unstated is None])
        return {"file": f"{tests_folder(self._project)}/{writer.file_name()}", "text": text}

    def _writer(self) -> Writer:
        return Writer(
            self._subject, {name: self._datasets.ddl(name) for name in self._with_schemas}
        )

    def _views(self) -> int:
        if not self._frames and not self._subject.named("spark"):
            return 0
        catalog = self._spark._jsparkSession.sessionState().catalog()
        return int(
            catalog.getTempViewNames().size()
            + catalog.globalTempViewManager().listViewNames("*").size()
        )

    def _activate(self) -> None:
        jvm: Any = self._spark._jvm
        getattr(jvm, "org.apache.spark.sql.SparkSession").setActiveSession(
            self._spark._jsparkSession
        )

    @contextlib.contextmanager
    def _steady(self) -> Iterator[None]:
        conf, wanted = self._spark.conf, STEADY if self._with_schemas else {}
        before: dict[str, Any] = {key: conf.get(key) for key in wanted}
        try:
            for key, value in wanted.items():
                conf.set(key, value)
            yield
        finally:
            for key, value in before.items():
                conf.set(key, value)

    def _outcome(self, case: Inputs) -> Outcome:
        try:
            rows = {name: self._datasets.rows(name, datums) for name, datums in case.items()}
        except Exception as error:
            return Outcome(
                {}, unstated=f"its rows cannot be made: {described(error, self._project)}"
            )
        hangs = json.dumps(case, sort_keys=True) in self._hangs
        outcome = Outcome(rows, crash=results.HANG) if hangs else self._run(case, rows)
        try:
            self._writer().body(outcome)
        except NoLiteral as reason:
            return dataclasses.replace(outcome, unstated=str(reason))
        return outcome

    def _run(self, case: Inputs, rows: dict[str, list[Any]]) -> Outcome:
        inputs = {name: self._datasets.argument(name, datums) for name, datums in case.items()}
        result = None
        try:
            result = self._subject.call(self._spark, inputs)
            return Outcome(rows, self._datasets.collected(result))
        except Exception as error:
            parts = results.parts_of(result)
            lazy = [Part(at, "rdd", None) for at, one in parts if isinstance(one, (RDD, DataFrame))]
            return Outcome(rows, lazy, results.crash_of(error))


def tests_folder(project: str) -> str:
    folders = ("tests", "test", "src/tests", "src/test/python")
    return next((one for one in folders if os.path.isdir(os.path.join(project, one))), "tests")


def _refuse_to_write(frame: DataFrame) -> NoReturn:
    raise UsageError(
        "The function writes a DataFrame, which would pass made-up rows to the world outside. Name "
        "a function that returns it."
    )


def _behaviour(outcome: Outcome) -> dict[str, Any]:
    behaviour: dict[str, Any] = {}
    if outcome.crash is not None:
        behaviour["threw"] = {"type": outcome.crash.type, "message": outcome.crash.message}
    elif [part.form in ("rdd", "frame") for part in outcome.parts] == [True]:
        behaviour["rowsOut"] = len(outcome.parts[0].content)
    return behaviour if outcome.unstated is None else {**behaviour, "unstated": outcome.unstated}
