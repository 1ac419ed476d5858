"""The inputs of the six tasks."""

from __future__ import annotations

import math
import random

from pyspark.sql import DataFrame, SparkSession

ROWS = 400


def flights(spark: SparkSession, seed: int = 1) -> DataFrame:
    draw = random.Random(seed)
    airlines = ["Delta", "United", "JetBlue", "Alaska"]
    rows = [(draw.choice(airlines), draw.randrange(300)) for _ in range(ROWS)]
    return spark.createDataFrame(rows, "airline string, flight int")


def readings(spark: SparkSession, seed: int = 1) -> DataFrame:
    draw = random.Random(seed)
    rows = [[draw.randrange(100) for _ in range(18)] for _ in range(ROWS)]
    return spark.createDataFrame(rows, [f"col{number}" for number in range(1, 19)])


def passengers(spark: SparkSession, seed: int = 1) -> DataFrame:
    """As the records of a pandas frame have them: a missing age is NaN, and not null."""
    draw = random.Random(seed)
    ages = [math.nan if draw.random() < 0.2 else float(draw.randrange(1, 95)) for _ in range(ROWS)]
    rows = [(f"passenger {number}", age) for number, age in enumerate(ages)]
    return spark.createDataFrame(rows + rows[::10], "name string, age double")


def stock(spark: SparkSession, seed: int = 1) -> DataFrame:
    draw = random.Random(seed)
    rows = [(draw.choice([None, 1, 2, 3]), draw.choice([None, "4", "5"])) for _ in range(ROWS)]
    return spark.createDataFrame(rows, "boxes int, shelf string")


def prices(spark: SparkSession, seed: int = 1) -> DataFrame:
    """One price in fifty was entered in cents."""
    draw = random.Random(seed)
    rows = [(n, draw.uniform(20, 100) * (100 if n % 50 == 0 else 1)) for n in range(ROWS)]
    return spark.createDataFrame(rows, "item int, price double")


def people(spark: SparkSession, seed: int = 1) -> DataFrame:
    draw = random.Random(seed)
    rows = [
        (number, draw.choice(["female", "male"] * 10 + [None]), draw.choice(["NO"] + [None] * 6))
        for number in range(ROWS)
    ]
    return spark.createDataFrame(rows, "id int, sex string, nationality string")
