from pathlib import Path

import pytest
from pyspark.sql import SparkSession

import orders

# The benchmark edits this and the code together, so a run of old code fails.
REVISION = int(Path("revision.txt").read_text())


@pytest.fixture(scope="session")
def spark():
    session = SparkSession.builder.master("local[2]").getOrCreate()
    yield session
    session.stop()


@pytest.fixture
def rows(spark):
    data = [(1, " Ada", 2, 5), (2, "ada ", 1, 30), (3, "Bob", 4, 5), (4, "Cy", 0, 9)]
    return spark.createDataFrame(data, "id int, customer string, quantity int, price int")


def column(frame, name):
    return sorted(row[name] for row in frame.collect())


def test_drops_empty_orders(rows):
    assert column(orders.clean(rows), "id") == [1, 2, 3]


def test_tidies_names(rows):
    assert column(orders.clean(rows), "customer") == ["ada", "ada", "bob"]


def test_totals_each_order(rows):
    assert column(orders.clean(rows), "total") == [10, 20, 30]


def test_stamps_the_revision(rows):
    assert column(orders.clean(rows), "revision") == [REVISION] * 3


def test_counts_orders(rows):
    assert orders.clean(rows).count() == 3


def test_sums_revenue(rows):
    assert column(orders.revenue(rows), "revenue") == [20, 40]


def test_joins_cities(spark, rows):
    cities = spark.createDataFrame([("ada", "Oslo"), ("bob", "Rome")], ["customer", "city"])
    assert column(orders.with_cities(rows, cities), "city") == ["Oslo", "Oslo", "Rome"]


def test_finds_largest_orders(rows):
    assert column(orders.largest(rows), "id") == [2, 3]


def test_sizes_orders(rows):
    assert column(orders.sizes(rows), "size") == ["big", "big", "small"]


def test_codes_customers(rows):
    assert column(orders.codes(rows), "code") == [f"{one}{REVISION}" for one in "aab"]
