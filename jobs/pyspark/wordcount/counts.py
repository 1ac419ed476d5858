"""A word is a run of ASCII letters, in lower case."""

import re
from operator import add

from pyspark import RDD
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

WORD = re.compile("[A-Za-z]+")


def words(line: str) -> list[str]:
    return [word.lower() for word in WORD.findall(line)]


def of_rdd(lines: RDD[str]) -> RDD[tuple[str, int]]:
    return lines.flatMap(words).map(lambda word: (word, 1)).reduceByKey(add)


def of_dataframe(lines: DataFrame) -> DataFrame:
    """From a `value` column of lines to the columns `word` and `count`."""
    found = F.explode(F.regexp_extract_all("value", F.lit(WORD.pattern), 0))
    return lines.select(found.alias("word")).groupBy(F.lower("word").alias("word")).count()


def summary(counts: list[tuple[str, int]]) -> str:
    top = sorted(counts, key=lambda pair: (-pair[1], pair[0]))[:10]
    total = sum(count for _, count in counts)
    listed = ", ".join(f"{word} {count}" for word, count in top)
    return f"{total} words, {len(counts)} distinct; top: {listed}"
