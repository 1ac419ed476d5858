"""harness submit count_words.py -- [FILE]"""

import sys

import sparkdtc  # noqa: F401 (adds dtCheckpoint)
from pyspark.sql import SparkSession

from wordcount import counts
from wordcount.corpus import Corpus


def main(args: list[str]) -> None:
    spark = SparkSession.builder.appName("word count").getOrCreate()
    sc = spark.sparkContext
    lines = sc.textFile(args[0]) if args else Corpus(seed=1).lines(sc)
    found = counts.of_rdd(lines).dtCheckpoint(name="rdd-counts")  # type: ignore[attr-defined]
    print(counts.summary(found.collect()))
    spark.stop()


if __name__ == "__main__":
    main(sys.argv[1:])
