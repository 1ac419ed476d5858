# Made by: harness generate subjects.frames:pig_mix --schema 'views=user STRING, revenue DOUBLE'
# --schema 'users=name STRING, city STRING'
# These tests record what the function does today, right or wrong: read what they expect.

import pytest
from sparkdtc import assert_equal, assert_schema_equal

from subjects.frames import pig_mix

VIEWS_SCHEMA = "user STRING, revenue DOUBLE"
USERS_SCHEMA = "name STRING, city STRING"
RESULT_SCHEMA = "user STRING, revenue DOUBLE"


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


def test_path_1_views_join_user_is_null_true_dropped(spark):
    views = spark.createDataFrame([(None, 4.5)], VIEWS_SCHEMA).coalesce(1)
    users = spark.createDataFrame([], USERS_SCHEMA).coalesce(1)
    result = pig_mix(views, users)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_2_users_join_name_is_null_true_dropped(spark):
    views = spark.createDataFrame([], VIEWS_SCHEMA).coalesce(1)
    users = spark.createDataFrame([(None, "tea")], USERS_SCHEMA).coalesce(1)
    result = pig_mix(views, users)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_3_views_join_kept_join_left_only(spark):
    views = spark.createDataFrame([("ant", 6.5)], VIEWS_SCHEMA).coalesce(1)
    users = spark.createDataFrame([], USERS_SCHEMA).coalesce(1)
    result = pig_mix(views, users)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_4_users_join_kept_join_right_only(spark):
    views = spark.createDataFrame([], VIEWS_SCHEMA).coalesce(1)
    users = spark.createDataFrame([("koi", "cat")], USERS_SCHEMA).coalesce(1)
    result = pig_mix(views, users)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_5_views_join_kept_users_join_kept_join_matched(spark):
    views = spark.createDataFrame([("oak", 7.5)], VIEWS_SCHEMA).coalesce(1)
    users = spark.createDataFrame([("oak", "yew")], USERS_SCHEMA).coalesce(1)
    result = pig_mix(views, users)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("oak", 7.5)], rel_tol=1e-9)


def test_case_6_views_user_is_null(spark):
    views = spark.createDataFrame([(None, 17.5)], VIEWS_SCHEMA).coalesce(1)
    users = spark.createDataFrame([], USERS_SCHEMA).coalesce(1)
    result = pig_mix(views, users)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_7_users_name_is_null(spark):
    views = spark.createDataFrame([], VIEWS_SCHEMA).coalesce(1)
    users = spark.createDataFrame([(None, "ice")], USERS_SCHEMA).coalesce(1)
    result = pig_mix(views, users)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_8_only_the_filter_keeps_a_row_from_the_result_frames_py_38(spark):
    views = spark.createDataFrame([(None, 22.5)], VIEWS_SCHEMA).coalesce(1)
    users = spark.createDataFrame([("gem", "ore")], USERS_SCHEMA).coalesce(1)
    result = pig_mix(views, users)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_9_only_the_filter_keeps_a_row_from_the_result_frames_py_38(spark):
    views = spark.createDataFrame([("pie", 3.5)], VIEWS_SCHEMA).coalesce(1)
    users = spark.createDataFrame([(None, "ham")], USERS_SCHEMA).coalesce(1)
    result = pig_mix(views, users)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_10_longer_texts_and_larger_numbers_than_it_needs(spark):
    views = spark.createDataFrame([("ale", 2044.5)], VIEWS_SCHEMA).coalesce(1)
    users = spark.createDataFrame([("ale", "oak")], USERS_SCHEMA).coalesce(1)
    result = pig_mix(views, users)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("ale", 2044.5)], rel_tol=1e-9)


def test_all_rows_together_and_some_twice(spark):
    views = spark.createDataFrame(
        [
            (None, 4.5),
            ("ant", 6.5),
            ("oak", 7.5),
            (None, 17.5),
            (None, 22.5),
            ("pie", 3.5),
            ("ale", 2044.5),
            ("ash", 2.5),
            ("oak", 7.5),
        ],
        VIEWS_SCHEMA,
    ).coalesce(1)
    users = spark.createDataFrame(
        [
            (None, "tea"),
            ("koi", "cat"),
            ("oak", "yew"),
            (None, "ice"),
            ("gem", "ore"),
            (None, "ham"),
            ("ale", "oak"),
            ("ash", "elm"),
            ("oak", "yew"),
        ],
        USERS_SCHEMA,
    ).coalesce(1)
    result = pig_mix(views, users)
    assert_schema_equal(result, RESULT_SCHEMA)
    expected = [
        ("ale", 2044.5),
        ("ash", 2.5),
        ("oak", 7.5),
        ("oak", 7.5),
        ("oak", 7.5),
        ("oak", 7.5),
    ]
    assert_equal(result, expected, rel_tol=1e-9)
