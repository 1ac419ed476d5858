# Made by: harness generate subjects.frames:grade_analysis --schema 'line STRING'
# These tests record what the function does today, right or wrong: read what they expect.

import pytest
from sparkdtc import assert_equal, assert_schema_equal

from subjects.frames import grade_analysis

LINES_SCHEMA = "line STRING"
RESULT_SCHEMA = "result STRING, count BIGINT NOT NULL"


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


def test_path_1_lines_explode_one_group_by_split_entry_1_1_throws(spark):
    # Likely a bug: the function throws on this input.
    # Path 1: lines, explode: one, groupBy: (split(entry, ':', -1)[1]) throws
    # ArrayIndexOutOfBoundsException
    lines = spark.createDataFrame([("pug",)], LINES_SCHEMA).coalesce(1)
    with pytest.raises(Exception, match="INVALID_ARRAY_INDEX"):
        grade_analysis(lines).collect()


def test_path_2_lines_explode_many_group_by_split_entry_1_1_throws(spark):
    # Likely a bug: the function throws on this input.
    # Path 2: lines, explode: many, groupBy: (split(entry, ':', -1)[1]) throws
    # ArrayIndexOutOfBoundsException
    lines = spark.createDataFrame([("dog,ray",)], LINES_SCHEMA).coalesce(1)
    with pytest.raises(Exception, match="INVALID_ARRAY_INDEX"):
        grade_analysis(lines).collect()


def test_path_3_lines_explode_one_group_by_cast_split_entry_1_1_as_int_throws(spark):
    # Likely a bug: the function throws on this input.
    # Path 3: lines, explode: one, groupBy: (CAST(split(entry, ':', -1)[1] AS INT)) throws
    # NumberFormatException
    lines = spark.createDataFrame([("wax:jam",)], LINES_SCHEMA).coalesce(1)
    with pytest.raises(Exception, match="CAST_INVALID_INPUT"):
        grade_analysis(lines).collect()


def test_path_4_lines_explode_many_group_by_cast_split_entry_1_1_as_int_throws(spark):
    # Likely a bug: the function throws on this input.
    # Path 4: lines, explode: many, groupBy: (CAST(split(entry, ':', -1)[1] AS INT)) throws
    # NumberFormatException
    lines = spark.createDataFrame([("egg:soy,ale",)], LINES_SCHEMA).coalesce(1)
    with pytest.raises(Exception, match="CAST_INVALID_INPUT"):
        grade_analysis(lines).collect()


def test_path_5_lines_explode_none(spark):
    lines = spark.createDataFrame([(None,)], LINES_SCHEMA).coalesce(1)
    result = grade_analysis(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_6_lines_explode_one_group_by_cast_split_entry_1_1_as_int_40_true(spark):
    # Path 6: lines, explode: one, groupBy: (CAST(split(entry, ':', -1)[1] AS INT) > 40) true,
    # filter: (count > 1) true, kept
    lines = spark.createDataFrame([("koi:41",), ("koi:41",)], LINES_SCHEMA).coalesce(1)
    result = grade_analysis(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("koi Pass", 2)])


def test_path_7_lines_explode_one_group_by_cast_split_entry_1_1_as_int_40_true(spark):
    # Path 7: lines, explode: one, groupBy: (CAST(split(entry, ':', -1)[1] AS INT) > 40) true,
    # filter: (count > 1) false, dropped
    lines = spark.createDataFrame([("ale:41",)], LINES_SCHEMA).coalesce(1)
    result = grade_analysis(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_8_lines_explode_many_group_by_cast_split_entry_1_1_as_int_40_true(spark):
    # Path 8: lines, explode: many, groupBy: (CAST(split(entry, ':', -1)[1] AS INT) > 40) true,
    # filter: (count > 1) true, kept
    # a value beside the boundary (frames.py:45)
    lines = spark.createDataFrame([("oak:41,oak:41",)], LINES_SCHEMA).coalesce(1)
    result = grade_analysis(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("oak Pass", 2)])


def test_path_9_lines_explode_many_group_by_cast_split_entry_1_1_as_int_40_true(spark):
    # Path 9: lines, explode: many, groupBy: (CAST(split(entry, ':', -1)[1] AS INT) > 40) true,
    # filter: (count > 1) false, dropped
    lines = spark.createDataFrame([("ash:41,rye:41",)], LINES_SCHEMA).coalesce(1)
    result = grade_analysis(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_10_lines_explode_one_group_by_cast_split_entry_1_1_as_int_40(spark):
    # Path 10: lines, explode: one, groupBy: (CAST(split(entry, ':', -1)[1] AS INT) > 40) false,
    # filter: (count > 1) true, kept
    lines = spark.createDataFrame([("ice:16",), ("ice:20",)], LINES_SCHEMA).coalesce(1)
    result = grade_analysis(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("ice Fail", 2)])


def test_path_11_lines_explode_one_group_by_cast_split_entry_1_1_as_int_40(spark):
    # Path 11: lines, explode: one, groupBy: (CAST(split(entry, ':', -1)[1] AS INT) > 40) false,
    # filter: (count > 1) false, dropped
    lines = spark.createDataFrame([("nut:11",)], LINES_SCHEMA).coalesce(1)
    result = grade_analysis(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_12_lines_explode_many_group_by_cast_split_entry_1_1_as_int_40(spark):
    # Path 12: lines, explode: many, groupBy: (CAST(split(entry, ':', -1)[1] AS INT) > 40) false,
    # filter: (count > 1) true, kept
    # a value on the boundary (frames.py:45)
    lines = spark.createDataFrame([("tea:40,tea:2",)], LINES_SCHEMA).coalesce(1)
    result = grade_analysis(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("tea Fail", 2)])


def test_path_13_lines_explode_many_group_by_cast_split_entry_1_1_as_int_40(spark):
    # Path 13: lines, explode: many, groupBy: (CAST(split(entry, ':', -1)[1] AS INT) > 40) false,
    # filter: (count > 1) false, dropped
    lines = spark.createDataFrame([("cod:21,hen:10",)], LINES_SCHEMA).coalesce(1)
    result = grade_analysis(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_14_it_explodes_null_frames_py_43(spark):
    lines = spark.createDataFrame([(None,)], LINES_SCHEMA).coalesce(1)
    result = grade_analysis(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_15_longer_texts_and_larger_numbers_than_it_needs(spark):
    lines = spark.createDataFrame([("cat:1609,cat:1261",)], LINES_SCHEMA).coalesce(1)
    result = grade_analysis(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("cat Pass", 2)])


def test_all_rows_together_and_some_twice(spark):
    lines = spark.createDataFrame(
        [
            (None,),
            ("koi:41",),
            ("koi:41",),
            ("ale:41",),
            ("oak:41,oak:41",),
            ("ash:41,rye:41",),
            ("ice:16",),
            ("ice:20",),
            ("nut:11",),
            ("tea:40,tea:2",),
            ("cod:21,hen:10",),
            (None,),
            ("cat:1609,cat:1261",),
            ("koi:41",),
            ("koi:41",),
        ],
        LINES_SCHEMA,
    ).coalesce(1)
    result = grade_analysis(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    expected = [("koi Pass", 4), ("oak Pass", 2), ("ice Fail", 2), ("tea Fail", 2), ("cat Pass", 2)]
    assert_equal(result, expected)
