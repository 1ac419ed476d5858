import os

import pytest
import sparkdtc
from orders import totals

ORDERS = "select * from values ('tea', 250), ('tea', 100), ('café', 0) as t(item, cents)"


@pytest.mark.parametrize("format", ["parquet", "avro"])
def test_totals(spark, format):
    found = totals(spark.sql(ORDERS)).dtCheckpoint(name=f"totals-{format}", format=format)
    sparkdtc.assert_equal(found, [("tea", int(os.environ.get("TEA", "350")))])


def test_pickles(sc):
    assert sc.parallelize([1, 2], 1).map(str).dtCheckpoint(name="pickles").collect() == ["1", "2"]


@pytest.mark.skipif("HARNESS_STORE_KEY" not in os.environ, reason="needs a key")
def test_signed(spark):
    assert spark.range(0, 3, 1, 1).dtCheckpoint(name="signed").count() == 3
