"""Answers for a function whose datasets are RDDs, as `frames` does for DataFrames."""

from __future__ import annotations

import json
import os
import typing
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark import RDD
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, Row, SparkSession
from pyspark.sql.types import StructType

from sparkdtc_generate import rows
from sparkdtc_generate.code.translator import Translator
from sparkdtc_generate.errors import UsageError
from sparkdtc_generate.flow import methods, tracer
from sparkdtc_generate.flow.capture import Capture
from sparkdtc_generate.flow.outline import outline
from sparkdtc_generate.flow.steps import Step
from sparkdtc_generate.results import crash_of, ddl_of, parts_of
from sparkdtc_generate.rows import Datum, Kind
from sparkdtc_generate.subject import Parameter, Subject, described, format_of

_SAMPLE_LINES = [separator.join(["1"] * n) for n in (1, 2, 3, 4, 5, 12) for separator in ",\t ;|:"]


class Rdds:
    def __init__(self, spark: SparkSession, project: str, subject: Subject) -> None:
        self._spark = spark
        self._project = project
        self._subject = subject
        self._notes: list[str] = []
        self._schemas: dict[str, StructType] = {}
        own = [one for one in subject.parameters if one.role == "rdd"]
        self._framed = {one.name for one in own if one.is_framed}
        self._kinds = {one.name: self._kind_of(one) for one in own}
        self._headers: dict[str, str] = {}
        self._steps: list[Step] = []
        self.orders: dict[str, bool] = {}
        """Whether each part of the result that is an RDD, or the rows of one, is sorted."""

    def describe(self, translator: Translator) -> dict[str, Any]:
        def rows_at(step: Step) -> list[Any]:
            samples = {name: self._samples(name) for name in self._kinds}
            _, found = tracer.follow(capture.behind([step]), self._kinds, samples)
            return [row.value for row in found]

        for kind in self._kinds.values():
            for one in kind.classes:
                translator.use_class(one)
        capture = Capture(self._spark.sparkContext, translator, rows_at, self._header)
        ends = self._ends(capture, self._called(capture))
        self._steps = capture.behind(ends)
        self._explain(capture)
        return {
            "parameters": [{"name": name, "row": kind.type} for name, kind in self._kinds.items()],
            "steps": [outline(step, translator) for step in self._steps],
            "functions": {},
            "sites": {},
            "notes": self._notes,
        }

    def trace(self, cases: list[tracer.Inputs]) -> list[dict[str, Any]]:
        return tracer.trace(self._spark.sparkContext, self._steps, self._kinds, cases)

    def survey(self, data: dict[str, str], witnesses: bool) -> dict[str, Any]:
        files = {name: self._file_for(name, data) for name in self._kinds}
        sources = {name: self._checked(name, file) for name, file in files.items()}
        ledger, read, unfit = tracer.survey(self._steps, self._kinds, sources, witnesses)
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
        header = [self._headers[name]] if name in self._headers else []
        return header + [self._kinds[name].value(one) for one in datums]

    def frame(self, name: str, datums: list[Datum]) -> RDD[Any] | DataFrame:
        made = self.rows(name, datums)
        if name in self._framed:
            return self._spark.createDataFrame(made, self._schemas[name]).coalesce(1)
        return self._spark.sparkContext.parallelize(made, 1)

    def ddl(self, name: str) -> str:
        return ddl_of(self._spark.createDataFrame([], self._schemas[name]))

    def _kind_of(self, parameter: Parameter) -> Kind:
        name, hint = parameter.name, parameter.hint
        origin = typing.get_origin(hint) or hint
        is_open = hint in (None, Any, Row, dict, tuple) or (origin is dict and Any in hint.__args__)
        schema = self._subject.option("schemas", name)
        if is_open and schema is None and hint not in (None, Any):
            schema = self._subject.option("data", name)
        try:
            if not is_open:
                return rows.of_annotation(hint)
            if schema is not None and not (os.path.exists(schema) and format_of(schema) == "text"):
                self._schemas[name] = self._schema(schema)
                row_class = origin if origin in (dict, tuple) else Row
                return rows.of_schema(self._schemas[name], row_class)
            if hint not in (None, Any):
                raise UsageError(f"A {origin.__name__} does not say what its fields are.")
        except UsageError as error:
            raise UsageError(
                f"{error} Annotate {name} with its type of row, as in RDD[tuple[str, int]], or "
                f'as RDD[Row] with --schema "{name}=id INT, name STRING".'
            ) from None
        self._notes.append(
            f"The rows of {name} are taken for lines of text. If they are not, annotate it, as in "
            "RDD[tuple[str, int]], or pass --schema."
        )
        return rows.TEXT

    def _schema(self, source: str) -> Any:
        if os.path.exists(source):
            return self._table(source).schema
        try:
            return self._spark.createDataFrame([], source).schema
        except PySparkException as error:
            reason = described(error, self._project)
            raise UsageError(f'"{source}" is neither a file nor a schema: {reason}.') from None

    def _table(self, file: str) -> DataFrame:
        form, reader = format_of(file), self._spark.read
        if form in ("csv", "tsv"):
            reader = reader.options(
                header=True, inferSchema=True, sep="," if form == "csv" else "\t"
            )
        options = self._subject.target["readOptions"]
        return reader.options(**options).format(form.replace("tsv", "csv")).load(_address(file))

    def _file_for(self, name: str, data: dict[str, str]) -> str:
        file = data.get(name, data.get("") if len(self._kinds) == 1 else None)
        if file is None:
            raise UsageError(f"There is no data for {name}. Give each input's as {name}=FILE.")
        return file

    def _checked(self, name: str, file: str) -> RDD[Any]:
        try:
            source = self._read(name, file)
            source.getNumPartitions()
        except (Py4JJavaError, PySparkException) as error:
            reason = crash_of(error).message
            raise UsageError(
                f"{file} cannot be read: {reason}. Check the data for {name}."
            ) from None
        return source

    def _read(self, name: str, file: str) -> RDD[Any]:
        kind = self._kinds[name]
        if kind is not rows.TEXT and format_of(file) in ("csv", "tsv", "parquet"):
            table = self._table(file).rdd
            is_record = kind.type["type"] == "record"
            return table if is_record else table.map(lambda row: row[0])
        lines = self._spark.sparkContext.textFile(_address(file))
        return lines if kind is rows.TEXT else lines.filter(bool).map(_parsed)

    def _header(self, name: str) -> str | None:
        if self._kinds[name] is rows.TEXT and name not in self._headers:
            file = self._subject.option("data", name) or self._subject.option("schemas", name)
            found = self._checked(name, file).take(1) if file else []
            self._headers[name] = found[0] if found else "header"
            self._notes.append(
                f"The first line of {name} is taken for a header. In each test it is "
                f"{self._headers[name]!r}; the data files have none."
            )
        return self._headers.get(name)

    def _samples(self, name: str) -> list[Datum]:
        kind = self._kinds[name]
        return _SAMPLE_LINES if kind is rows.TEXT else [kind.sample, kind.sample]

    def _called(self, capture: Capture) -> Any:
        inputs: dict[str, object] = {name: capture.input(name) for name in self._kinds}
        inputs.update({name: SimpleNamespace(rdd=inputs[name]) for name in self._framed})
        try:
            with capture.watching():
                return self._subject.call(self._spark, inputs)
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

    def _ends(self, capture: Capture, result: Any) -> list[Step]:
        ends = [step for step, _ in capture.actions]
        for accessor, part in parts_of(result):
            if step := capture.step_of(part):
                ends.append(step)
                self.orders[accessor] = step.is_sorted
            for action, value in capture.actions:
                if value is part and isinstance(part, list) and action.name != "histogram":
                    self.orders[accessor] = action.is_sorted
        if not ends:
            raise UsageError(
                f"{self._subject.target['name']} neither returns an RDD that is made from its "
                "parameters nor runs an action on one. Name a function that does."
            )
        read = {one for step in capture.behind(ends) for one in step.reads}
        return [capture.add("same", "return", [one]) if one.id in read else one for one in ends]

    def _explain(self, capture: Capture) -> None:
        def later(step: Step) -> Iterator[Step]:
            return (one for one in self._steps[self._steps.index(step) + 1 :] if one.code)

        for step, value in capture.actions:
            place = capture.place(step)
            if step.name == "toDF":
                self._notes.append(f"Paths end where the rows become a DataFrame, in {place}.")
            elif any(later(step)):
                self._notes.append(
                    f"For finding paths, {place} is taken to give {value!r:.60}. The tests use "
                    "what it really gives, so they may take other paths after it."
                )
        for step in self._steps:
            if step.name in methods.RANDOM:
                self._notes.append(f"{capture.place(step)} is taken to keep every row.")
        self._notes = list(dict.fromkeys(self._notes))


def _address(file: str) -> str:
    """A plain path is on this machine, whatever Hadoop's default is."""
    return file if "://" in file else f"file://{file}"


def _parsed(line: str) -> Any:
    try:
        return json.loads(line)
    except ValueError:
        return line
