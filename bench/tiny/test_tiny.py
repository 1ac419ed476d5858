"""Tests on a few rows in memory, where a checkpoint could only cost time."""

import pytest


@pytest.mark.parametrize("n", range(1, 11))
def test_rdd_sums(sc, n):
    pairs = sc.parallelize(range(n)).map(lambda i: (i % 2, i))
    assert pairs.reduceByKey(lambda a, b: a + b).values().sum() == sum(range(n))


@pytest.mark.parametrize("n", range(1, 11))
def test_dataframe_join(spark, n):
    orders = spark.createDataFrame([(i % 2, i) for i in range(n)], "shop int, amount int")
    shops = spark.createDataFrame([(0, "even"), (1, "odd")], "shop int, name string")
    assert len(orders.join(shops, "shop").groupBy("name").sum("amount").collect()) == min(n, 2)
