"""The six tasks of the paper's user study. Its bugs are not public, so each has one of ours."""

from __future__ import annotations

from pyspark.sql import DataFrame
from pyspark.sql import functions as F


def count_delta_flights(flights: DataFrame) -> int:
    delta = flights.filter(F.col("airline") == "delta")  # bug: the case is wrong
    return delta.distinct().count()


def without_spares(readings: DataFrame) -> DataFrame:
    spares = ["col1", "col3", "col5", "col7", "col9", "coll1", "col13", "col15"]
    return readings.drop(*spares)  # bug: one name is misspelt


def count_over_eighty(passengers: DataFrame) -> int:
    old = passengers.filter(F.col("age") > 80)  # bug: NaN ranks above 80
    return old.dropDuplicates(["name"]).count()


def fill_with_ten(stock: DataFrame) -> DataFrame:
    return stock.fillna(10)  # bug: a text column takes no number


def mean_raised_price(prices: DataFrame) -> float:
    raised = prices.withColumn("raised", F.col("price") + 50)  # bug: some are far over 100
    return float(raised.agg(F.mean("raised")).collect()[0][0])


def count_women(people: DataFrame) -> int:
    known = people.dropna()  # bug: most have no nationality
    return known.filter(F.col("sex") == "female").count()
