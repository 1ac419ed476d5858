"""Answers for a function whose datasets are DataFrames. The JVM does the work on their plans."""

from __future__ import annotations

import contextlib
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

from py4j.protocol import Py4JJavaError
from pyspark import RDD
from pyspark.serializers import CloudPickleSerializer, NoOpSerializer
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import StructType

from sparkdtc_generate.code.translator import Translator
from sparkdtc_generate.errors import UsageError, described
from sparkdtc_generate.frames.data import value_of
from sparkdtc_generate.frames.places import placing
from sparkdtc_generate.frames.worker import Caller
from sparkdtc_generate.results import Part, collected, parts_of
from sparkdtc_generate.rows import Datum, Inputs
from sparkdtc_generate.subject import Subject

_PACKAGE = "org.apache.spark.sql.dtc.generate"


class Frames:
    def __init__(
        self, spark: SparkSession, project: str, subject: Subject, translator: Translator
    ) -> None:
        self._spark, self._root = spark, Path(project).resolve()
        self._subject, self._translator = subject, translator
        made = getattr(spark._jvm, f"{_PACKAGE}.sql.PythonFrames")
        self._bridge = made(spark._jsparkSession, json.dumps(subject.target))
        names = subject.named("frame")
        with _usage_errors():
            schemas = {name: json.loads(self._bridge.declare(name)) for name in names}
        self._schemas = {name: StructType.fromJson(one) for name, one in schemas.items()}
        self._udfs: dict[bytes, Callable[..., Any]] = {}

    def describe(self) -> dict[str, Any]:
        try:
            result = self._rehearse(has_sample=False)
        except UsageError:
            raise
        except Exception as error:
            try:
                result = self._rehearse(has_sample=True)
            except Exception:
                raise UsageError(
                    f"The function failed before any row was read: "
                    f"{described(error, str(self._root))}\n"
                    "Check its columns against --schema, and its other parameters against --arg."
                ) from error
        for _, part in parts_of(result):
            if isinstance(part, DataFrame):
                self._bridge.addResult(part._jdf)
        for udf in self._bridge.udfs():
            self._supply(udf)
        with _usage_errors():
            return dict(json.loads(self._bridge.describe(str(self._root), *self._subject.where)))

    def trace(self, cases: list[Inputs]) -> list[dict[str, Any]]:
        return list(json.loads(self._bridge.trace(json.dumps(cases))))

    def survey(self, data: dict[str, str], witnesses: bool) -> dict[str, Any]:
        with _usage_errors():
            return dict(json.loads(self._bridge.survey(json.dumps(data), witnesses)))

    def ddl(self, name: str) -> str:
        return str(self._bridge.ddl(name))

    def rows(self, name: str, datums: list[Datum]) -> list[Any]:
        return [value_of(datum, self._schemas[name]) for datum in datums]

    def argument(self, name: str, datums: list[Datum]) -> DataFrame:
        """Made as a test makes it, since the optimizer treats each source in its own way."""
        return self._spark.createDataFrame(self.rows(name, datums), self._schemas[name]).coalesce(1)

    def collected(self, result: object) -> list[Part]:
        return collected(result, {}, is_sorted=lambda frame: self._bridge.isSorted(frame._jdf))

    def _rehearse(self, *, has_sample: bool) -> object:
        frames = {
            name: DataFrame(self._bridge.standIn(name, has_sample), self._spark)
            for name in self._schemas
        }
        self._bridge.watch()
        try:
            with placing(self._bridge, self._root), self._keeping_udfs():
                return self._subject.call(self._spark, frames)
        finally:
            with _usage_errors():
                self._bridge.unwatch()

    def _keeping_udfs(self) -> contextlib.AbstractContextManager[Any]:
        """A plan holds a UDF as a pickle, which the driver cannot load if it has a broadcast."""
        from pyspark.sql.udf import _wrap_function

        def wrap(context: Any, function: Callable[..., Any], *rest: Any) -> Any:
            wrapped = _wrap_function(context, function, *rest)
            self._udfs[bytes(self._bridge.pickled(wrapped))] = function
            return wrapped

        return patch.dict(_wrap_function.__globals__, _wrap_function=wrap)

    def _supply(self, udf: Any) -> None:
        pickled = bytes(self._bridge.pickled(udf.func()))
        try:
            function = self._udfs.get(pickled) or CloudPickleSerializer().loads(pickled)[0]
        except Exception:
            # The JVM ends the paths at a UDF that it was not given, and says so.
            return
        is_pandas = self._bridge.isPandas(udf)
        translation = self._translator.value(function)
        if is_pandas:
            translation = {"k": "unknown", "why": "a pandas UDF"}
        plain = NoOpSerializer()
        caller = Caller(function, is_pandas=is_pandas)
        # PySpark has moved its RDDs between modules.
        wrap = sys.modules[RDD.__module__]._wrap_function
        worker = wrap(self._spark.sparkContext, caller, plain, plain)
        self._bridge.supply(udf, json.dumps(translation), worker)


@contextlib.contextmanager
def _usage_errors() -> Iterator[None]:
    try:
        yield
    except Py4JJavaError as error:
        cause = error.java_exception
        if cause.getClass().getName() != f"{_PACKAGE}.flow.UsageError":
            raise
        raise UsageError(cause.getMessage()) from None
