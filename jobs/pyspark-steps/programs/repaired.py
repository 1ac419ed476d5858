"""The six tasks without their bugs."""

from __future__ import annotations

from pyspark.sql import DataFrame
from pyspark.sql import functions as F


def count_delta_flights(flights: DataFrame) -> int:
    delta = flights.filter(F.col("airline") == "Delta")
    return delta.distinct().count()


def without_spares(readings: DataFrame) -> DataFrame:
    spares = ["col1", "col3", "col5", "col7", "col9", "col11", "col13", "col15"]
    return readings.drop(*spares)


def count_over_eighty(passengers: DataFrame) -> int:
    old = passengers.filter((F.col("age") > 80) & ~F.isnan("age"))
    return old.dropDuplicates(["name"]).count()


def fill_with_ten(stock: DataFrame) -> DataFrame:
    return stock.fillna({"boxes": 10, "shelf": "10"})


def mean_raised_price(prices: DataFrame) -> float:
    raised = prices.filter(F.col("price").between(0, 100)).withColumn("raised", F.col("price") + 50)
    return float(raised.agg(F.mean("raised")).collect()[0][0])


def count_women(people: DataFrame) -> int:
    known = people.dropna(subset=["sex"])
    return known.filter(F.col("sex") == "female").count()
