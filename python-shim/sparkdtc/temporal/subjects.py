"""Subjects that are made of DataFrames. The JVM runs them, as it does Scala's."""

from __future__ import annotations

import functools
import pickle
from collections.abc import Callable
from datetime import timedelta
from typing import Any, NamedTuple

from py4j.java_gateway import JavaClass
from pyspark.errors import ArithmeticException
from pyspark.sql import DataFrame, Row, SparkSession, types

from sparkdtc import jars
from sparkdtc.temporal.properties import Options
from sparkdtc.temporal.records import Batch, Records
from sparkdtc.temporal.table import Side, show

_STAGE = "org.apache.spark.sql.dtc.streams.PythonStage"


class Stage:
    """A session, set up for many tiny batches until it is closed.

    With several inputs, each record of a stream is a pair of its input's name and its value.
    """

    def __init__(
        self, spark: SparkSession, schemas: dict[str, types.StructType], options: Options
    ) -> None:
        self._spark, self.schemas = spark, schemas
        self._verifiers = {name: types._make_type_verifier(one) for name, one in schemas.items()}
        conf = {
            key: str(value).lower() if isinstance(value, bool) else str(value)
            for key, value in options.conf.items()
        }
        self.jvm = _stage_class(spark)(
            spark._jsparkSession,
            options.partitions,
            options.batch_interval // timedelta(milliseconds=1),
            conf,
            [schema.json() for schema in schemas.values()],
        )

    def frame(self, handle: Any) -> DataFrame:
        return DataFrame(handle, self._spark)

    def pickles(self, records: list[Any]) -> list[bytearray]:
        """One for each input."""
        rows: dict[str, list[tuple[Any, ...]]] = {name: [] for name in self.schemas}
        for record in records:
            name, value = record if len(rows) > 1 else (next(iter(rows)), record)
            rows[name].append(self._row(name, value))
        return [
            bytearray(pickle.dumps([tuple(schema.toInternal(row)) for row in rows[name]], 4))
            for name, schema in self.schemas.items()
        ]

    def received(self, pickles: list[bytearray]) -> dict[str, list[Row]]:
        """The rows as Spark holds them, which rounds a float or a decimal to its column's type."""
        try:
            return {
                name: list(pickle.loads(self.jvm.received(pickles[at], at)))
                for at, name in enumerate(self.schemas)
            }
        except ArithmeticException as wrong:
            raise ValueError(
                f"A record does not fit its schema. Correct the generator or the schema. {wrong}"
            ) from None

    def _row(self, name: str, value: Any) -> tuple[Any, ...]:
        schema = self.schemas[name]
        if isinstance(value, Row) and set(getattr(value, "__fields__", ())) == set(schema.names):
            value = value.asDict()
        if isinstance(value, dict) and value.keys() == set(schema.names):
            value = [value[column] for column in schema.names]
        elif not isinstance(value, (tuple, list)):
            value = [value]
        try:
            # The JVM would turn a value of the wrong type into a null.
            self._verifiers[name](tuple(value))
        except (TypeError, ValueError) as wrong:
            raise ValueError(
                f"The record {show(tuple(value))} does not fit {schema.simpleString()}. Correct "
                f"the generator or the schema. {wrong}"
            ) from None
        return tuple(value)


class _Sent(NamedTuple):
    records: list[Any]
    pickles: list[bytearray]
    rows: dict[str, list[Row]]


class _Frames:
    def __init__(self, stage: Stage, build: Callable[..., DataFrame]) -> None:
        self._stage, self._build = stage, build
        self._batches: list[Batch] = []
        self._sent: _Sent | None = None

    def describe(self, records: list[Any]) -> Side:
        inputs = self._send(records).rows
        names = {name: name if len(inputs) > 1 else "" for name in inputs}
        texts = [names[name] + show(row) for name, rows in inputs.items() for row in rows]
        return Side(texts, len(texts))

    def restarts(self) -> bool:
        return False

    def step(self, records: list[Any]) -> tuple[Batch, Side]:
        stage = self._stage
        _, pickles, received = self._send(records)
        # A stream may hold one list twice, and a subject may change its rows.
        self._sent = None
        inputs = {
            name: Records(functools.partial(self._input, pickles[at], at), len(rows), rows)
            for at, (name, rows) in enumerate(received.items())
        }
        held, result = self._compute(pickles)
        first = list(pickle.loads(stage.jvm.first(held, result._jdf)))
        output = Records(
            lambda: stage.frame(stage.jvm.frame(held, result._jdf)), held.count(), first
        )
        self._batches = [*self._batches, Batch(inputs, output, self._batches)]
        return self._batches[-1], Side([*map(show, first)], output.count)

    def _send(self, records: list[Any]) -> _Sent:
        """A batch is described and then run, and one trip to the JVM serves both."""
        if self._sent is None or self._sent.records is not records:
            pickles = self._stage.pickles(records)
            self._sent = _Sent(records, pickles, self._stage.received(pickles))
        return self._sent

    def _compute(self, pickles: list[bytearray]) -> tuple[Any, DataFrame]:
        raise NotImplementedError

    def _input(self, pickled: bytearray, source: int) -> DataFrame:
        return self._stage.frame(self._stage.jvm.input(pickled, source))

    def _result(self, frames: list[DataFrame]) -> DataFrame:
        named = dict(zip(self._stage.schemas, frames))
        result = self._build(**named) if len(named) > 1 else self._build(*frames)
        if not isinstance(result, DataFrame):
            raise TypeError(f"The subject gave a {type(result).__name__}. Return a DataFrame.")
        return result


class Plain(_Frames):
    def _compute(self, pickles: list[bytearray]) -> tuple[Any, DataFrame]:
        result = self._result([self._input(pickles[0], 0)])
        return self._stage.jvm.keep(result._jdf), result

    def close(self) -> None:
        self._stage.jvm.clear()


class Query(_Frames):
    def __init__(
        self, stage: Stage, build: Callable[..., DataFrame], mode: str, restart_every: int | None
    ) -> None:
        super().__init__(stage, build)
        self._restart_every = restart_every
        self._run = stage.jvm.newRun(mode)
        try:
            self._start()
        except BaseException:
            self.close()
            raise

    def restarts(self) -> bool:
        done = len(self._batches)
        if not self._restart_every or done == 0 or done % self._restart_every:
            return False
        self._run.stop()
        self._start()
        return True

    def close(self) -> None:
        self._run.close()

    def _compute(self, pickles: list[bytearray]) -> tuple[Any, DataFrame]:
        return self._stage.jvm.step(self._run, pickles), self._query

    def _start(self) -> None:
        sources = range(len(self._stage.schemas))
        self._query = self._result([self._stage.frame(self._run.source(at)) for at in sources])
        self._run.start(self._query._jdf)


def _stage_class(spark: SparkSession) -> Any:
    context = spark.sparkContext
    problem = None if isinstance(getattr(context._jvm, _STAGE), JavaClass) else jars.add(context)
    found = getattr(context._jvm, _STAGE)
    if not isinstance(found, JavaClass):
        raise RuntimeError(
            "The JVM has no stream runner. Under the harness command, import sparkdtc.temporal by "
            "that name in one of the project's files. Without it, install the wheel. "
            + (problem or "")
        )
    jars.ship(context)
    return found
