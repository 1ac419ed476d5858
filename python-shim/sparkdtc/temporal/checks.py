"""The calls that check a property. A wrong call is a ValueError or a TypeError."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import StructType

from sparkdtc import compat
from sparkdtc.temporal import batches, streams
from sparkdtc.temporal.formulas import Formula, require_formula
from sparkdtc.temporal.properties import SEED, Checked, Options, Property
from sparkdtc.temporal.row_values import struct_of

if TYPE_CHECKING:
    from sparkdtc.temporal.trial import Subject

__tracebackhide__ = True
__unittest = True

_MODES = ("append", "update", "complete")


def check_query(
    spark: SparkSession,
    stream: streams.Operand | Mapping[str, streams.Operand],
    subject: Callable[..., DataFrame],
    formula: Formula,
    *,
    schema: StructType | str | Mapping[str, StructType | str],
    mode: str = "append",
    **options: Any,
) -> Checked:
    """Fails unless a Structured Streaming query satisfies `formula` on every generated stream.

    Each stream gets a query and a checkpoint of its own. The formula's letters are `Batch`es.

    Parameters
    ----------
    stream, schema
        A record is a tuple, a dictionary, a Row, or the value of the only column. For several
        inputs, give both as dictionaries: `subject` then gets its DataFrames by those names.
    mode
        "append", "update" or "complete".
    runs
        How many streams are generated: 20 by default.
    seed
        Replays a failure. By default `spark.dtc.temporal.seed`, or else a new one.
    accept_inconclusive
        Lets a stream pass, with a warning, that ends before the formula is decided.
    shrink_tries
        The most streams to run in search of a simpler failure: 100 by default.
    restart_every
        After every so many batches, stops the query, builds it anew and resumes it.
    partitions
        Of each input batch, and of shuffles and state: 2 by default.
    batch_interval
        How far the logical clock moves for each batch: a second by default.
    conf
        SQL settings for the length of the property.

    Raises
    ------
    PropertyFailure
        An `AssertionError`, with the `verdict`, the `seed` and the shrunk `stream`.
    """
    from sparkdtc.temporal.subjects import Query

    if mode not in _MODES:
        raise ValueError(f"The mode is {mode!r}. Choose among {', '.join(_MODES)}.")
    if isinstance(stream, Mapping) or isinstance(schema, Mapping):
        are_named = isinstance(stream, Mapping) and isinstance(schema, Mapping)
        names = set(stream) if isinstance(stream, Mapping) else set()
        if not are_named or len(names) < 2 or names != set(schema):
            raise ValueError(
                "For several inputs, give stream and schema as dictionaries with the same two or "
                "more names."
            )
    inputs = stream if isinstance(stream, Mapping) else {"input": stream}
    whole = streams.union(*(_tagged(name, one, len(inputs)) for name, one in inputs.items()))
    schemas = schema if isinstance(schema, Mapping) else {"input": schema}
    chosen = _options(spark, options)
    return _check(
        spark,
        whole,
        formula,
        schemas,
        chosen,
        lambda stage: Query(stage, subject, mode, chosen.restart_every),
    )


def check_batch(
    spark: SparkSession,
    batch: batches.BatchGen,
    subject: Callable[[DataFrame], DataFrame],
    formula: Formula,
    *,
    schema: StructType | str,
    **options: Any,
) -> Checked:
    """`check_query` for a function of ordinary DataFrames. The formula reads one batch."""
    from sparkdtc.temporal.subjects import Plain

    chosen = _options(spark, options)
    if chosen.restart_every:
        raise ValueError("One batch cannot restart. Leave out restart_every.")
    stream = streams.now(batches.require_batch(batch))
    return _check(
        spark, stream, formula, {"input": schema}, chosen, lambda stage: Plain(stage, subject)
    )


def _tagged(name: str, stream: streams.Operand, inputs: int) -> streams.StreamGen:
    if inputs == 1:
        return streams.now(stream)
    return streams.from_(
        streams.now(stream).map(lambda whole: [[(name, one) for one in batch] for batch in whole])
    )


def _options(spark: SparkSession, given: dict[str, Any]) -> Options:
    if compat.is_of_connect(spark):
        raise ValueError(
            "Properties need a Spark context, which Spark Connect lacks. Run them on a master."
        )
    known = [one.name for one in dataclasses.fields(Options)]
    for name in given.keys() - set(known):
        raise ValueError(f"There is no option {name}. Choose among {', '.join(known)}.")
    seed = spark.conf.get(SEED, None)
    if seed is not None and given.get("seed") is None:
        given = {**given, "seed": int(seed) if seed.isdecimal() else seed}
    return Options(**given)


def _check(
    spark: SparkSession,
    stream: streams.StreamGen,
    formula: Formula,
    schemas: Mapping[str, StructType | str],
    options: Options,
    new_subject: Callable[[Any], Subject],
) -> Checked:
    from sparkdtc.temporal.subjects import Stage

    require_formula(formula)
    stage = Stage(spark, {name: struct_of(one) for name, one in schemas.items()}, options)
    try:
        return Property(stream, formula, options, lambda: new_subject(stage)).check()
    finally:
        stage.jvm.close()
