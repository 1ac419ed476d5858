# Made by: harness generate subjects.rdds:airport_layover
# These tests record what the function does today, right or wrong: read what they expect.

import pytest
from sparkdtc import assert_equal

from subjects.rdds import airport_layover


def test_path_1_flights_map_fields_2_throws_index_error(sc):
    # Likely a bug: the function throws on this input.
    flights = sc.parallelize(["ice"], 1)
    with pytest.raises(Exception, match=r"\nIndexError\b"):
        airport_layover(flights).collect()


def test_path_2_flights_map_int_time_0_2_throws_value_error(sc):
    # Likely a bug: the function throws on this input.
    flights = sc.parallelize(["ale,oat,oak,fiw,ash"], 1)
    with pytest.raises(Exception, match=r"\nValueError\b"):
        airport_layover(flights).collect()


def test_path_3_flights_map_int_time_3_5_throws_value_error(sc):
    # Likely a bug: the function throws on this input.
    flights = sc.parallelize(["ash,rye,elm,02:ba,ivy"], 1)
    with pytest.raises(Exception, match=r"\nValueError\b"):
        airport_layover(flights).collect()


def test_path_4_flights_map_wait_0_true_filter_dropped(sc):
    # a value beside the boundary (rdds.py:46)
    flights = sc.parallelize(["koi,cat,00:01,00:00,sky"], 1)
    result = airport_layover(flights)
    assert_equal(result, [])


def test_path_5_flights_map_wait_0_false_filter_dropped(sc):
    # a value on the boundary (rdds.py:53)
    flights = sc.parallelize(["emu,gnu,16:29,17:14,sea"], 1)
    result = airport_layover(flights)
    assert_equal(result, [])


def test_path_6_flights_map_wait_0_true_filter_kept(sc):
    # a value beside the boundary (rdds.py:53)
    flights = sc.parallelize(["rye,elm,24:00,00:44,oak", "owl,cod,24:02,00:05,oak"], 1)
    result = airport_layover(flights)
    assert_equal(result, ["oak24,47"])


def test_path_7_flights_map_wait_0_false_filter_kept(sc):
    # a value on the boundary (rdds.py:46)
    flights = sc.parallelize(["ivy,tea,04:12,04:12,elm", "elk,pug,04:11,04:15,elm"], 1)
    result = airport_layover(flights)
    assert_equal(result, ["elm04,4"])


def test_case_8_a_text_that_is_longer_than_its_slice_rdds_py_39(sc):
    flights = sc.parallelize(["pug,bee,38:20,14:23,gnu"], 1)
    result = airport_layover(flights)
    assert_equal(result, ["gnu38,3"])


def test_case_9_a_text_that_is_longer_than_its_slice_rdds_py_39(sc):
    flights = sc.parallelize(["dog,ray,44:24,20:18n,sun"], 1)
    result = airport_layover(flights)
    assert_equal(result, ["sun44,-6"])


def test_case_10_a_second_field_rdds_py_48(sc):
    flights = sc.parallelize(["sky,dew,48:09,24:07,tin"], 1)
    result = airport_layover(flights)
    assert_equal(result, ["tin48,-2"])


def test_case_11_longer_texts_and_larger_numbers_than_it_needs(sc):
    flights = sc.parallelize(["sea,mud,23:99,01:01,bun,ham"], 1)
    result = airport_layover(flights)
    assert_equal(result, ["bun23,22"])


def test_all_rows_together_and_some_twice(sc):
    flights = sc.parallelize(
        [
            "koi,cat,00:01,00:00,sky",
            "emu,gnu,16:29,17:14,sea",
            "rye,elm,24:00,00:44,oak",
            "owl,cod,24:02,00:05,oak",
            "ivy,tea,04:12,04:12,elm",
            "elk,pug,04:11,04:15,elm",
            "pug,bee,38:20,14:23,gnu",
            "dog,ray,44:24,20:18n,sun",
            "sky,dew,48:09,24:07,tin",
            "sea,mud,23:99,01:01,bun,ham",
            "rye,elm,24:00,00:44,oak",
            "owl,cod,24:02,00:05,oak",
        ],
        1,
    )
    result = airport_layover(flights)
    assert_equal(result, ["oak24,94", "elm04,4", "tin48,-2", "bun23,22", "gnu38,3", "sun44,-6"])
