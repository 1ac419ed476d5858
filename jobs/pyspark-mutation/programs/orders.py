"""The same kinds of step with DataFrames, SQL and a UDF."""

from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F


def billable(orders: DataFrame) -> DataFrame:
    return orders.filter(F.col("customer").isNotNull() & (F.col("amount") > 0)).distinct()


def spend_by_country(orders: DataFrame, customers: DataFrame) -> DataFrame:
    return (
        orders.join(customers, ["shop", "customer"], "left")
        .fillna({"country": "unknown"})
        .groupBy("country")
        .agg(F.sum("amount").alias("spend"))
        .orderBy(F.desc("spend"))
    )


def latest(orders: DataFrame) -> DataFrame:
    newest_first = Window.partitionBy("customer").orderBy(F.col("day").desc())
    return orders.withColumn("nth", F.row_number().over(newest_first)).where("nth = 1")


def regulars(orders: DataFrame) -> DataFrame:
    query = """
        SELECT customer, COUNT(DISTINCT day) AS days
        FROM {orders}
        GROUP BY customer
        HAVING days >= 2
        ORDER BY days DESC
    """
    return orders.sparkSession.sql(query, orders=orders)


def shipping(amount: int) -> int:
    return 0 if amount >= 50 else 5 + amount // 10


def with_shipping(orders: DataFrame) -> DataFrame:
    return orders.withColumn("shipping", F.udf(shipping, "int")("amount"))
