# Made by: harness generate subjects.frames:commute_type --schema 'trips=zip STRING, distance
# STRING, hours STRING' --schema 'places=zip STRING, name STRING'
# These tests record what the function does today, right or wrong: read what they expect.

import pytest
from sparkdtc import assert_equal, assert_schema_equal

from subjects.frames import commute_type

TRIPS_SCHEMA = "zip STRING, distance STRING, hours STRING"
PLACES_SCHEMA = "zip STRING, name STRING"
RESULT_SCHEMA = "vehicle STRING NOT NULL, count BIGINT NOT NULL"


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


def test_path_1_trips_select_cast_hours_as_int_throws_number_format_exception(spark):
    # Likely a bug: the function throws on this input.
    trips = spark.createDataFrame([("jam", "pie", "wax")], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("fig", "Palms"), ("rye", "Palms")], PLACES_SCHEMA).coalesce(1)
    with pytest.raises(Exception, match="CAST_INVALID_INPUT"):
        commute_type(trips, places).collect()


def test_path_2_trips_select_cast_distance_as_int_throws_number_format_exception(spark):
    # Likely a bug: the function throws on this input.
    trips = spark.createDataFrame([("soy", "egg", "15")], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("fig", "Palms"), ("rye", "Palms")], PLACES_SCHEMA).coalesce(1)
    with pytest.raises(Exception, match="CAST_INVALID_INPUT"):
        commute_type(trips, places).collect()


def test_path_3_trips_select_distance_div_hours_throws_arithmetic_exception(spark):
    # Likely a bug: the function throws on this input.
    trips = spark.createDataFrame([("fig", "13", "0")], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("fig", "Palms"), ("rye", "Palms")], PLACES_SCHEMA).coalesce(1)
    with pytest.raises(Exception, match="DIVIDE_BY_ZERO"):
        commute_type(trips, places).collect()


def test_path_4_trips_join_zip_is_null_true_dropped(spark):
    trips = spark.createDataFrame([(None, "ale", None)], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_5_places_filter_name_palms_null_dropped(spark):
    trips = spark.createDataFrame([], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("nut", None)], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_6_places_filter_name_palms_false_dropped(spark):
    trips = spark.createDataFrame([], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("hen", "cod")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_7_places_filter_name_palms_true_kept_join_zip_is_null_true_dropped(spark):
    trips = spark.createDataFrame([], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([(None, "Palms")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_8_trips_join_kept_join_left_only(spark):
    trips = spark.createDataFrame([("dog", "ray", None)], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_9_places_filter_name_palms_true_kept_join_kept_join_right_only(spark):
    trips = spark.createDataFrame([], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("dew", "Palms")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_path_10_trips_join_kept_places_filter_name_palms_true_kept_join_kept(spark):
    # Path 10: trips, join: kept, places, filter: (name = 'Palms') true, kept, join: kept, join:
    # matched, groupBy: (speed > 40) null, (speed > 15) null
    trips = spark.createDataFrame(
        [("fig", "pea", None), ("rye", "bay", None)],
        TRIPS_SCHEMA,
    ).coalesce(1)
    places = spark.createDataFrame([("fig", "Palms"), ("rye", "Palms")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("onfoot", 2)])


def test_path_11_trips_join_kept_places_filter_name_palms_true_kept_join_kept(spark):
    # Path 11: trips, join: kept, places, filter: (name = 'Palms') true, kept, join: kept, join:
    # matched, groupBy: (speed > 40) true
    # a value beside the boundary (frames.py:29)
    trips = spark.createDataFrame(
        [("fir", "41", "1"), ("hen", "41", "1")],
        TRIPS_SCHEMA,
    ).coalesce(1)
    places = spark.createDataFrame([("fir", "Palms"), ("hen", "Palms")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("car", 2)])


def test_path_12_trips_join_kept_places_filter_name_palms_true_kept_join_kept(spark):
    # Path 12: trips, join: kept, places, filter: (name = 'Palms') true, kept, join: kept, join:
    # matched, groupBy: (speed > 40) false, (speed > 15) true
    # a value on the boundary (frames.py:29)
    trips = spark.createDataFrame(
        [("ram", "240", "6"), ("bee", "16", "1")],
        TRIPS_SCHEMA,
    ).coalesce(1)
    places = spark.createDataFrame([("ram", "Palms"), ("bee", "Palms")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("public", 2)])


def test_path_13_trips_join_kept_places_filter_name_palms_true_kept_join_kept(spark):
    # Path 13: trips, join: kept, places, filter: (name = 'Palms') true, kept, join: kept, join:
    # matched, groupBy: (speed > 40) false, (speed > 15) false
    # a value on the boundary (frames.py:30)
    trips = spark.createDataFrame(
        [("cat", "203", "13"), ("ray", "17", "10")],
        TRIPS_SCHEMA,
    ).coalesce(1)
    places = spark.createDataFrame([("cat", "Palms"), ("ray", "Palms")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("onfoot", 2)])


def test_case_14_trips_distance_is_null(spark):
    trips = spark.createDataFrame([("bay", None, None)], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("bay", "Palms")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("onfoot", 1)])


def test_case_15_trips_hours_is_null(spark):
    trips = spark.createDataFrame([("owl", "hen", None)], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("owl", "Palms")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("onfoot", 1)])


def test_case_16_a_value_beside_the_boundary_frames_py_30(spark):
    trips = spark.createDataFrame([("elk", "16", "1")], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("elk", "Palms")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("public", 1)])


def test_case_17_trips_zip_is_null(spark):
    trips = spark.createDataFrame([(None, "cat", None)], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_18_places_zip_is_null(spark):
    trips = spark.createDataFrame([], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([(None, None)], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_19_places_name_is_null(spark):
    trips = spark.createDataFrame([], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("sun", None)], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_20_only_the_filter_keeps_a_row_from_the_result_frames_py_27(spark):
    trips = spark.createDataFrame([(None, "jam", None)], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("ore", "Palms")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_21_only_the_filter_keeps_a_row_from_the_result_frames_py_27(spark):
    trips = spark.createDataFrame([("bun", "egg", None)], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("bun", None)], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_22_only_the_filter_keeps_a_row_from_the_result_frames_py_27(spark):
    trips = spark.createDataFrame([("oak", "yew", None)], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([(None, "Palms")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [])


def test_case_23_longer_texts_and_larger_numbers_than_it_needs(spark):
    trips = spark.createDataFrame([("elm", "bay", None)], TRIPS_SCHEMA).coalesce(1)
    places = spark.createDataFrame([("elm", "Palms")], PLACES_SCHEMA).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("onfoot", 1)])


def test_all_rows_together_and_some_twice(spark):
    trips = spark.createDataFrame(
        [
            (None, "ale", None),
            ("dog", "ray", None),
            ("fig", "pea", None),
            ("rye", "bay", None),
            ("fir", "41", "1"),
            ("hen", "41", "1"),
            ("ram", "240", "6"),
            ("bee", "16", "1"),
            ("cat", "203", "13"),
            ("ray", "17", "10"),
            ("bay", None, None),
            ("owl", "hen", None),
            ("elk", "16", "1"),
            (None, "cat", None),
            (None, "jam", None),
            ("bun", "egg", None),
            ("oak", "yew", None),
            ("elm", "bay", None),
            ("fig", "pea", None),
            ("rye", "bay", None),
        ],
        TRIPS_SCHEMA,
    ).coalesce(1)
    places = spark.createDataFrame(
        [
            ("nut", None),
            ("hen", "cod"),
            (None, "Palms"),
            ("dew", "Palms"),
            ("fig", "Palms"),
            ("rye", "Palms"),
            ("fir", "Palms"),
            ("hen", "Palms"),
            ("ram", "Palms"),
            ("bee", "Palms"),
            ("cat", "Palms"),
            ("ray", "Palms"),
            ("bay", "Palms"),
            ("owl", "Palms"),
            ("elk", "Palms"),
            (None, None),
            ("sun", None),
            ("ore", "Palms"),
            ("bun", None),
            (None, "Palms"),
            ("elm", "Palms"),
            ("fig", "Palms"),
            ("rye", "Palms"),
        ],
        PLACES_SCHEMA,
    ).coalesce(1)
    result = commute_type(trips, places)
    assert_schema_equal(result, RESULT_SCHEMA)
    assert_equal(result, [("onfoot", 13), ("public", 3), ("car", 2)])
