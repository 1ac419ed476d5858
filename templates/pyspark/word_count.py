"""Counts words. Run it with: harness submit word_count.py -- FILE"""

import sys

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F


def count_words(lines: DataFrame) -> DataFrame:
    words = lines.select(F.explode(F.split(F.lower("value"), "[^a-z]+")).alias("word"))
    return words.where("word != ''").groupBy("word").count()


if __name__ == "__main__":
    spark = SparkSession.builder.getOrCreate()
    path = sys.argv[1] if len(sys.argv) > 1 else __file__
    count_words(spark.read.text(path)).orderBy(F.desc("count"), "word").show(10)
