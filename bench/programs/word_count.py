"""Runs the legs that `harness bench` gives as arguments, and reports each case.

The word count and its answers are those of `Programs.scala`, so the two can be compared.
"""

from __future__ import annotations

import json
import platform
import sys
import time
import zlib
from typing import Any

import sparkdtc
from pyspark.sql import DataFrame, Row, SparkSession
from pyspark.sql import functions as F
from sparkdtc.runner.channel import emit

Leg = dict[str, Any]

# The paper keeps the words that occur over ten million times in 31 GB.
BYTES_PER_OCCURRENCE = 3100


def count_words(spark: SparkSession, path: str) -> DataFrame:
    words = spark.read.text(path).select(F.explode(F.split("value", r"\s+")).alias("word"))
    return words.where(F.col("word") != "").groupBy("word").count()


def keep(counts: DataFrame, leg: Leg) -> DataFrame:
    if leg["mechanism"] == "dtc":
        return sparkdtc.api.dtCheckpoint(counts, leg["hashInput"], leg["id"], leg["format"])
    return counts.checkpoint() if leg["mechanism"] == "spark" else counts


def ranked(rows: list[Row]) -> list[str]:
    checksum = sum(zlib.crc32(f"{word} {count}".encode()) for word, count in rows)
    return [str(max((count for _, count in rows), default=0)), str(len(rows)), str(checksum)]


def digest(counts: DataFrame) -> list[str]:
    checksum = F.crc32(F.concat_ws(" ", "word", "count").cast("binary"))
    [(rows, total)] = counts.agg(F.count("*"), F.sum(checksum)).collect()
    return [str(rows), str(total or 0)]


def run_case(spark: SparkSession, leg: Leg, number: int) -> None:
    path = sparkdtc.data(leg["input"])
    started = time.perf_counter()
    counts = keep(count_words(spark, path), leg)
    often = leg["amount"] // BYTES_PER_OCCURRENCE
    answer = ranked(counts.where(F.col("count") > often).collect())
    ms = (time.perf_counter() - started) * 1000
    whole = digest(counts) if leg["checksWhole"] and number == leg["to"] else None
    emit("measured", id=leg["id"], number=number, ms=ms, answer=answer, whole=whole)


def main() -> None:
    spark = SparkSession.builder.appName("harness bench").getOrCreate()
    settings = spark.sparkContext.getConf()
    jvm: Any = spark.sparkContext._jvm
    versions = {
        "spark": spark.version,
        "java": jvm.System.getProperty("java.version"),
        "python": platform.python_version(),
    }
    emit("ready", versions=versions, heapBytes=jvm.Runtime.getRuntime().maxMemory())
    for leg in map(json.loads, sys.argv[1:]):
        store = f"{settings.get('spark.dtc.store')}/{leg['id']}"
        if leg["mechanism"] == "spark":
            spark.sparkContext.setCheckpointDir(store)
        if leg["mechanism"] == "dtc":
            spark.conf.set("spark.dtc.store", store)
            spark.conf.set("spark.dtc.hash", leg["hash"])
            # Notes of its own, or only the first leg would pay for hashing the input.
            notes = f"{settings.get('spark.dtc.digestCache')}/{leg['id']}"
            spark.conf.set("spark.dtc.digestCache", notes)
        for number in range(leg["from"], leg["to"] + 1):
            run_case(spark, leg, number)
    spark.stop()


if __name__ == "__main__":
    main()
