# Made by: harness generate subjects.rdds:commute_type
# These tests record what the function does today, right or wrong: read what they expect.

import pytest
from sparkdtc import assert_equal

from subjects.rdds import commute_type


def test_path_1_places_map_fields_1_throws_index_error(sc):
    # Likely a bug: the function throws on this input.
    trips = sc.parallelize([], 1)
    places = sc.parallelize(["ale"], 1)
    with pytest.raises(Exception, match=r"\nIndexError\b"):
        commute_type(trips, places).collect()


def test_path_2_trips_map_int_fields_3_int_fields_4_throws_zero_division_error(sc):
    # Likely a bug: the function throws on this input.
    trips = sc.parallelize(["ash,rye,elm,15,0"], 1)
    places = sc.parallelize([], 1)
    with pytest.raises(Exception, match=r"\nZeroDivisionError\b"):
        commute_type(trips, places).collect()


def test_path_3_trips_map_fields_1_throws_index_error(sc):
    # Likely a bug: the function throws on this input.
    trips = sc.parallelize(["nut"], 1)
    places = sc.parallelize([], 1)
    with pytest.raises(Exception, match=r"\nIndexError\b"):
        commute_type(trips, places).collect()


def test_path_4_trips_map_int_fields_3_throws_value_error(sc):
    # Likely a bug: the function throws on this input.
    trips = sc.parallelize(["pug,bee,koi,cat"], 1)
    places = sc.parallelize([], 1)
    with pytest.raises(Exception, match=r"\nValueError\b"):
        commute_type(trips, places).collect()


def test_path_5_trips_map_int_fields_4_throws_value_error(sc):
    # Likely a bug: the function throws on this input.
    trips = sc.parallelize(["sky,dew,ice,24,sun"], 1)
    places = sc.parallelize([], 1)
    with pytest.raises(Exception, match=r"\nValueError\b"):
        commute_type(trips, places).collect()


def test_path_6_places_filter_dropped(sc):
    trips = sc.parallelize([], 1)
    places = sc.parallelize(["sun,ice"], 1)
    result = commute_type(trips, places)
    assert_equal(result, [])


def test_path_7_trips_join_left_only(sc):
    trips = sc.parallelize(["gem,tin,ore,24,22"], 1)
    places = sc.parallelize([], 1)
    result = commute_type(trips, places)
    assert_equal(result, [])


def test_path_8_places_filter_kept_join_right_only(sc):
    trips = sc.parallelize([], 1)
    places = sc.parallelize(["bun,Palms"], 1)
    result = commute_type(trips, places)
    assert_equal(result, [])


def test_path_9_trips_places_filter_kept_join_matched_map_speed_40_true(sc):
    # a value beside the boundary (rdds.py:62)
    trips = sc.parallelize(["ash,fig,rye,41,1", "nut,pea,ivy,41,1"], 1)
    places = sc.parallelize(["fig,Palms", "pea,Palms"], 1)
    result = commute_type(trips, places)
    assert_equal(result, ["car,2"])


def test_path_10_trips_places_filter_kept_join_matched_map_speed_40_false_speed(sc):
    # Path 10: trips, places, filter: kept, join: matched, map: (speed > 40) false, (speed > 15)
    # true
    # a value on the boundary (rdds.py:62)
    trips = sc.parallelize(["nut,pea,ivy,40,1", "cod,fir,hen,16,1"], 1)
    places = sc.parallelize(["pea,Palms", "fir,Palms"], 1)
    result = commute_type(trips, places)
    assert_equal(result, ["public,2"])


def test_path_11_trips_places_filter_kept_join_matched_map_speed_40_false_speed(sc):
    # Path 11: trips, places, filter: kept, join: matched, map: (speed > 40) false, (speed > 15)
    # false
    # a value on the boundary (rdds.py:64)
    trips = sc.parallelize(["cod,fir,hen,122,8", "pug,ram,bee,6,15"], 1)
    places = sc.parallelize(["fir,Palms", "ram,Palms"], 1)
    result = commute_type(trips, places)
    assert_equal(result, ["onfoot,2"])


def test_case_12_a_second_field_rdds_py_73(sc):
    trips = sc.parallelize(["tin,mud,ore,41,1"], 1)
    places = sc.parallelize(["mud,Palms"], 1)
    result = commute_type(trips, places)
    assert_equal(result, ["car,1"])


def test_case_13_a_value_beside_the_boundary_rdds_py_64(sc):
    trips = sc.parallelize(["bun,jam,ham,16,1"], 1)
    places = sc.parallelize(["jam,Palms"], 1)
    result = commute_type(trips, places)
    assert_equal(result, ["public,1"])


def test_case_14_only_the_filter_keeps_a_row_from_the_result_rdds_py_74(sc):
    trips = sc.parallelize(["oat,soy,oak,41,1"], 1)
    places = sc.parallelize(["soy,egg"], 1)
    result = commute_type(trips, places)
    assert_equal(result, [])


def test_case_15_longer_texts_and_larger_numbers_than_it_needs(sc):
    trips = sc.parallelize(["rye,yew,elm,2131,1,pea"], 1)
    places = sc.parallelize(["yew,Palms,bay"], 1)
    result = commute_type(trips, places)
    assert_equal(result, ["car,1"])


def test_all_rows_together_and_some_twice(sc):
    trips = sc.parallelize(
        [
            "gem,tin,ore,24,22",
            "ash,fig,rye,41,1",
            "nut,pea,ivy,41,1",
            "nut,pea,ivy,40,1",
            "cod,fir,hen,16,1",
            "cod,fir,hen,122,8",
            "pug,ram,bee,6,15",
            "tin,mud,ore,41,1",
            "bun,jam,ham,16,1",
            "oat,soy,oak,41,1",
            "rye,yew,elm,2131,1,pea",
            "ash,fig,rye,41,1",
            "nut,pea,ivy,41,1",
        ],
        1,
    )
    places = sc.parallelize(
        [
            "sun,ice",
            "bun,Palms",
            "fig,Palms",
            "pea,Palms",
            "pea,Palms",
            "fir,Palms",
            "fir,Palms",
            "ram,Palms",
            "mud,Palms",
            "jam,Palms",
            "soy,egg",
            "yew,Palms,bay",
            "fig,Palms",
            "pea,Palms",
        ],
        1,
    )
    result = commute_type(trips, places)
    assert_equal(result, ["car,12", "public,6", "onfoot,3"])
