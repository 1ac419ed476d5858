"""BigTest's programs over DataFrames. Each docstring gives the columns, for `--schema`."""

from pyspark.sql import DataFrame
from pyspark.sql import functions as F


def income_aggregate(incomes: DataFrame) -> DataFrame:
    """incomes: income STRING"""
    text = F.col("income")
    digits = F.when(text.startswith("$"), F.expr("substring(income, 2)")).otherwise(text)
    amounts = incomes.select(digits.cast("int").alias("amount"))
    return amounts.filter(F.col("amount") < 300).agg(F.sum("amount").alias("total"))


def movie_ratings(lines: DataFrame) -> DataFrame:
    """lines: line STRING"""
    parts = F.split("line", ":")
    first_rating = F.split(parts[1], ",")[0]
    score = F.substring(F.split(first_rating, "_")[1], 1, 1).cast("int")
    ratings = lines.select(parts[0].alias("movie"), score.alias("score"))
    return ratings.filter(F.col("score") > 4).groupBy("movie").agg(F.sum("score").alias("total"))


def commute_type(trips: DataFrame, places: DataFrame) -> DataFrame:
    """trips: zip STRING, distance STRING, hours STRING; places: zip STRING, name STRING"""
    speeds = trips.select("zip", F.expr("int(distance) div int(hours)").alias("speed"))
    in_palms = speeds.join(places.filter(F.col("name") == "Palms"), "zip")
    vehicle = (
        F.when(F.col("speed") > 40, "car")  # in miles an hour
        .when(F.col("speed") > 15, "public")
        .otherwise("onfoot")
    )
    return in_palms.groupBy(vehicle.alias("vehicle")).count()


def pig_mix(views: DataFrame, users: DataFrame) -> DataFrame:
    """views: user STRING, revenue DOUBLE; users: name STRING, city STRING"""
    return views.join(users, views.user == users.name).select("user", "revenue")


def grade_analysis(lines: DataFrame) -> DataFrame:
    """lines: line STRING"""
    entries = lines.select(F.explode(F.split("line", ",")).alias("entry"))
    parts = F.split("entry", ":")
    verdict = F.when(parts[1].cast("int") > 40, " Pass").otherwise(" Fail")
    counts = entries.groupBy(F.concat(parts[0], verdict).alias("result")).count()
    return counts.filter(F.col("count") > 1)
