# Made by: harness generate subjects.frames:income_aggregate --schema 'income STRING'
# These tests record what the function does today, right or wrong: read what they expect.

import pytest
from sparkdtc import assert_equal, assert_schema_equal

from subjects.frames import income_aggregate

INCOMES_SCHEMA = "income STRING"
RESULT_SCHEMA = "total BIGINT"


@pytest.fixture(autouse=True)
def steady(spark):
    """With adaptive execution, an empty side of a join races with one that crashes."""
    settings = {"spark.sql.adaptive.enabled": "false", "spark.sql.shuffle.partitions": "1"}
    before = {key: spark.conf.get(key) for key in settings}
    for key, value in settings.items():
        spark.conf.set(key, value)
    yield
    for key, value in before.items():
        spark.conf.set(key, value)


def test_path_1_incomes_select_startswith_income_true_line_11_throws(spark):
    # Likely a bug: the function throws on this input.
    # Path 1: incomes, select: (startswith(income, '$')) true, line 11 throws NumberFormatException
    incomes = spark.createDataFrame([("$",)], INCOMES_SCHEMA).coalesce(1)
    with pytest.raises(Exception, match="CAST_INVALID_INPUT"):
        income_aggregate(incomes).collect()


def test_path_2_incomes_select_startswith_income_false_line_11_throws(spark):
    # Likely a bug: the function throws on this input.
    # Path 2: incomes, select: (startswith(income, '$')) false, line 11 throws NumberFormatException
    incomes = spark.createDataFrame([("gem",)], INCOMES_SCHEMA).coalesce(1)
    with pytest.raises(Exception, match="CAST_INVALID_INPUT"):
        income_aggregate(incomes).collect()


def test_path_3_incomes_select_startswith_income_null_filter_amount_300_null(spark):
    # Path 3: incomes, select: (startswith(income, '$')) null, filter: (amount < 300) null, dropped
    incomes = spark.createDataFrame([(None,)], INCOMES_SCHEMA).coalesce(1)
    result = income_aggregate(incomes)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [(None,)])


def test_path_4_incomes_select_startswith_income_false_filter_amount_300_false(spark):
    # Path 4: incomes, select: (startswith(income, '$')) false, filter: (amount < 300) false,
    # dropped
    # a value on the boundary (frames.py:12)
    incomes = spark.createDataFrame([("300",)], INCOMES_SCHEMA).coalesce(1)
    result = income_aggregate(incomes)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [(None,)])


def test_path_5_incomes_select_startswith_income_true_filter_amount_300_true_kept(spark):
    # a value beside the boundary (frames.py:12)
    incomes = spark.createDataFrame([("$299",), ("$3",)], INCOMES_SCHEMA).coalesce(1)
    result = income_aggregate(incomes)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [(302,)])


def test_path_6_incomes_select_startswith_income_false_filter_amount_300_true(spark):
    # Path 6: incomes, select: (startswith(income, '$')) false, filter: (amount < 300) true, kept
    incomes = spark.createDataFrame([("4",), ("12",)], INCOMES_SCHEMA).coalesce(1)
    result = income_aggregate(incomes)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [(16,)])


def test_path_7_incomes_select_startswith_income_true_filter_amount_300_false(spark):
    # Path 7: incomes, select: (startswith(income, '$')) true, filter: (amount < 300) false, dropped
    incomes = spark.createDataFrame([("$300",)], INCOMES_SCHEMA).coalesce(1)
    result = income_aggregate(incomes)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [(None,)])


def test_case_8_incomes_income_is_null(spark):
    incomes = spark.createDataFrame([(None,)], INCOMES_SCHEMA).coalesce(1)
    result = income_aggregate(incomes)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [(None,)])


def test_case_9_longer_texts_and_larger_numbers_than_it_needs(spark):
    incomes = spark.createDataFrame([("$0",)], INCOMES_SCHEMA).coalesce(1)
    result = income_aggregate(incomes)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [(0,)])


def test_all_rows_together_and_some_twice(spark):
    incomes = spark.createDataFrame(
        [
            (None,),
            ("300",),
            ("$299",),
            ("$3",),
            ("4",),
            ("12",),
            ("$300",),
            (None,),
            ("$0",),
            (None,),
        ],
        INCOMES_SCHEMA,
    ).coalesce(1)
    result = income_aggregate(incomes)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [(318,)])
