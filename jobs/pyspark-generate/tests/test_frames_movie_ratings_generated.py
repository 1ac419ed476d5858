# Made by: harness generate subjects.frames:movie_ratings --schema 'line STRING'
# These tests record what the function does today, right or wrong: read what they expect.

import pytest
from sparkdtc import assert_equal, assert_schema_equal

from subjects.frames import movie_ratings

LINES_SCHEMA = "line STRING"
RESULT_SCHEMA = "movie STRING, total BIGINT"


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


def test_path_1_lines_select_split_line_1_1_throws_array_index_out_of_bounds_exception(spark):
    # Likely a bug: the function throws on this input.
    lines = spark.createDataFrame([("koi",)], LINES_SCHEMA).coalesce(1)
    with pytest.raises(Exception, match="INVALID_ARRAY_INDEX"):
        movie_ratings(lines).collect()


def test_path_2_lines_select_line_19_throws_number_format_exception(spark):
    # Likely a bug: the function throws on this input.
    lines = spark.createDataFrame([("ice:sun_fea",)], LINES_SCHEMA).coalesce(1)
    with pytest.raises(Exception, match="CAST_INVALID_INPUT"):
        movie_ratings(lines).collect()


def test_path_3_lines_filter_score_4_null_dropped(spark):
    lines = spark.createDataFrame([(None,)], LINES_SCHEMA).coalesce(1)
    result = movie_ratings(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_4_lines_filter_score_4_false_dropped(spark):
    # a value on the boundary (frames.py:21)
    lines = spark.createDataFrame([("ant:ram_4",)], LINES_SCHEMA).coalesce(1)
    result = movie_ratings(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_5_lines_filter_score_4_true_kept(spark):
    # a value beside the boundary (frames.py:21)
    lines = spark.createDataFrame([("oak:yew_5",), ("oak:elm_5",)], LINES_SCHEMA).coalesce(1)
    result = movie_ratings(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("oak", 10)])


def test_case_6_lines_line_is_null(spark):
    lines = spark.createDataFrame([(None,)], LINES_SCHEMA).coalesce(1)
    result = movie_ratings(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_7_longer_texts_and_larger_numbers_than_it_needs(spark):
    lines = spark.createDataFrame([("pie:bun_9_soy,ale:oat",)], LINES_SCHEMA).coalesce(1)
    result = movie_ratings(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("pie", 9)])


def test_all_rows_together_and_some_twice(spark):
    lines = spark.createDataFrame(
        [
            (None,),
            ("ant:ram_4",),
            ("oak:yew_5",),
            ("oak:elm_5",),
            (None,),
            ("pie:bun_9_soy,ale:oat",),
            ("ale:oat_9",),
            ("oak:yew_5",),
            ("oak:elm_5",),
        ],
        LINES_SCHEMA,
    ).coalesce(1)
    result = movie_ratings(lines)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("oak", 20), ("pie", 9), ("ale", 9)])
