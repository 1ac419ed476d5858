"""The RDD parameters of a function: the types of their rows, and where real rows come from."""

from __future__ import annotations

import json
import os
import typing
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark import RDD
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, Row, SparkSession
from pyspark.sql.types import StructType

from sparkdtc_generate import rows
from sparkdtc_generate.errors import UsageError, described
from sparkdtc_generate.results import crash_of
from sparkdtc_generate.rows import Kind
from sparkdtc_generate.subject import Parameter, Subject, format_of


class Sources:
    def __init__(self, spark: SparkSession, project: str, subject: Subject) -> None:
        self._spark = spark
        self._project = project
        self._subject = subject
        self.notes: list[str] = []
        self.schemas: dict[str, StructType] = {}
        self.headers: dict[str, str] = {}
        own = [one for one in subject.parameters if one.role == "rdd"]
        self.framed = {one.name for one in own if one.is_framed}
        self.kinds = {one.name: self._kind_of(one) for one in own}

    def file_for(self, name: str, data: dict[str, str]) -> str:
        file = data.get(name, data.get("") if len(self.kinds) == 1 else None)
        if file is None:
            raise UsageError(f"There is no data for {name}. Give each input's as {name}=FILE.")
        return file

    def read(self, name: str, file: str) -> RDD[Any]:
        try:
            source = self._read(name, file)
            source.getNumPartitions()
        except (Py4JJavaError, PySparkException) as error:
            reason = crash_of(error).message
            raise UsageError(
                f"{file} cannot be read: {reason}. Check the data for {name}."
            ) from None
        return source

    def header(self, name: str) -> str | None:
        """For a function that asks for its input's first line."""
        if self.kinds[name] is rows.TEXT and name not in self.headers:
            file = self._subject.option("data", name) or self._subject.option("schemas", name)
            found = self.read(name, file).take(1) if file else []
            self.headers[name] = found[0] if found else "header"
            self.notes.append(
                f"The first line of {name} is taken for a header. In each test it is "
                f"{self.headers[name]!r}; the data files have none."
            )
        return self.headers.get(name)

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
                self.schemas[name] = self._schema(schema)
                row_class = origin if origin in (dict, tuple) else Row
                return rows.of_schema(self.schemas[name], row_class)
            if hint not in (None, Any):
                raise UsageError(f"A {origin.__name__} does not say what its fields are.")
        except UsageError as error:
            raise UsageError(
                f"{error} Annotate {name} with its type of row, as in RDD[tuple[str, int]], or "
                f'as RDD[Row] with --schema "{name}=id INT, name STRING".'
            ) from None
        self.notes.append(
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

    def _read(self, name: str, file: str) -> RDD[Any]:
        kind = self.kinds[name]
        if kind is not rows.TEXT and format_of(file) in ("csv", "tsv", "parquet"):
            table = self._table(file).rdd
            is_record = kind.type["type"] == "record"
            return table if is_record else table.map(lambda row: row[0])
        lines = self._spark.sparkContext.textFile(_address(file))
        return lines if kind is rows.TEXT else lines.filter(bool).map(_parsed)


def _address(file: str) -> str:
    """A plain path is on this machine, whatever Hadoop's default is."""
    return file if "://" in file else f"file://{file}"


def _parsed(line: str) -> Any:
    try:
        return json.loads(line)
    except ValueError:
        return line
