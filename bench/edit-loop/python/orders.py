from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F

REVISION = 0


def clean(orders: DataFrame) -> DataFrame:
    return (
        orders.where(F.col("quantity") > 0)
        .withColumn("customer", F.lower(F.trim("customer")))
        .withColumn("total", F.col("quantity") * F.col("price"))
        .withColumn("revision", F.lit(REVISION))
    )


def revenue(orders: DataFrame) -> DataFrame:
    return clean(orders).groupBy("customer").agg(F.sum("total").alias("revenue"))


def with_cities(orders: DataFrame, cities: DataFrame) -> DataFrame:
    return clean(orders).join(cities, "customer", "left")


def largest(orders: DataFrame) -> DataFrame:
    rank = F.row_number().over(Window.partitionBy("customer").orderBy(F.desc("total")))
    return clean(orders).withColumn("rank", rank).where("rank = 1")


def sizes(orders: DataFrame) -> DataFrame:
    return clean(orders).withColumn("size", F.when(F.col("total") >= 20, "big").otherwise("small"))


def codes(orders: DataFrame) -> DataFrame:
    code = F.udf(lambda name: f"{name[0]}{REVISION}")
    return clean(orders).withColumn("code", code("customer"))
