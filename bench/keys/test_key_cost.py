"""The PySpark half of KeyCostSuite.scala."""

import os
import time

import pytest
from pyspark.sql.functions import col

import sparkdtc  # noqa: F401

ROUNDS = range(1, int(os.environ.get("BENCH_ROUNDS", "3")) + 1)


def shift(value, by):
    return abs(value + by)


def python_rdd(spark, steps):
    rows = spark.sparkContext.parallelize(range(10), 1)
    for step in range(1, steps + 1):
        if step % 2 == 0:
            rows = rows.map(lambda value, by=step: shift(value, by))
        else:
            rows = rows.filter(lambda value, by=step: value != -by)
        # PySpark fuses steps into one nested function, and cannot pickle many more than these.
        if step % 25 == 0:
            rows = rows.coalesce(1)
    return rows, spark.sparkContext.parallelize(range(10), 1).count


def python_dataframe(spark, steps):
    rows = spark.range(0, 10, 1, 1)
    for step in range(1, steps + 1):
        if step % 2 == 0:
            rows = rows.select((col("id") + step).alias("id"))
        else:
            rows = rows.where(col("id") > -step)
    return rows, spark.range(0, 10, 1, 1).collect


CASES = [
    pytest.param(build, steps, id=f"{build.__name__}-{steps}-{number}")
    for build in (python_rdd, python_dataframe)
    for number in ROUNDS
    for steps in (50, 100, 200)
]


@pytest.mark.parametrize(("build", "steps"), CASES)
def test_key_cost(request, spark, build, steps):
    pipeline, trivial = build(spark, steps)
    assert pipeline.dtCheckpoint().count() == 10
    started = time.perf_counter()
    trivial()
    elapsed_ms = (time.perf_counter() - started) * 1000
    with open("jobs.txt", "a") as jobs:
        jobs.write(f"{request.node.callspec.id} {elapsed_ms}\n")
