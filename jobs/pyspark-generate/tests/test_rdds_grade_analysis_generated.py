# Made by: harness generate subjects.rdds:grade_analysis
# These tests record what the function does today, right or wrong: read what they expect.

import pytest
from sparkdtc import assert_equal

from subjects.rdds import grade_analysis


def test_path_1_records_flat_map_one_flat_map_one_map_parts_1_throws_index_error(sc):
    # Likely a bug: the function throws on this input.
    records = sc.parallelize(["ram"], 1)
    with pytest.raises(Exception, match=r"\nIndexError\b"):
        grade_analysis(records).collect()


def test_path_2_records_flat_map_one_flat_map_one_map_int_parts_1_throws_value_error(sc):
    # Likely a bug: the function throws on this input.
    records = sc.parallelize(["cat:yak"], 1)
    with pytest.raises(Exception, match=r"\nValueError\b"):
        grade_analysis(records).collect()


def test_path_3_records_flat_map_many_flat_map_one_map_parts_1_throws_index_error(sc):
    # Likely a bug: the function throws on this input.
    records = sc.parallelize(["gnu\nfox"], 1)
    with pytest.raises(Exception, match=r"\nIndexError\b"):
        grade_analysis(records).collect()


def test_path_4_records_flat_map_many_flat_map_one_map_int_parts_1_throws_value_error(sc):
    # Likely a bug: the function throws on this input.
    records = sc.parallelize(["sun:fog\nsea"], 1)
    with pytest.raises(Exception, match=r"\nValueError\b"):
        grade_analysis(records).collect()


def test_path_5_records_flat_map_one_flat_map_many_map_parts_1_throws_index_error(sc):
    # Likely a bug: the function throws on this input.
    records = sc.parallelize(["tin,ore"], 1)
    with pytest.raises(Exception, match=r"\nIndexError\b"):
        grade_analysis(records).collect()


def test_path_6_records_flat_map_one_flat_map_many_map_int_parts_1_throws_value_error(sc):
    # Likely a bug: the function throws on this input.
    records = sc.parallelize(["bun:ham,egg"], 1)
    with pytest.raises(Exception, match=r"\nValueError\b"):
        grade_analysis(records).collect()


def test_path_7_records_flat_map_many_flat_map_many_map_parts_1_throws_index_error(sc):
    # Likely a bug: the function throws on this input.
    records = sc.parallelize(["oat,oak\nfig,yew"], 1)
    with pytest.raises(Exception, match=r"\nIndexError\b"):
        grade_analysis(records).collect()


def test_path_8_records_flat_map_many_flat_map_many_map_int_parts_1_throws_value_error(sc):
    # Likely a bug: the function throws on this input.
    records = sc.parallelize(["rye:elm,pea\nbay,nut"], 1)
    with pytest.raises(Exception, match=r"\nValueError\b"):
        grade_analysis(records).collect()


def test_path_9_records_flat_map_one_flat_map_one_map_pair_1_40_true_filter_dropped(sc):
    records = sc.parallelize(["dog:41"], 1)
    result = grade_analysis(records)
    assert_equal(result, [])


def test_path_10_records_flat_map_many_flat_map_one_map_pair_1_40_true_filter_dropped(sc):
    records = sc.parallelize(["sky:41\ndew:41"], 1)
    result = grade_analysis(records)
    assert_equal(result, [])


def test_path_11_records_flat_map_one_flat_map_many_map_pair_1_40_true_filter_dropped(sc):
    records = sc.parallelize(["sea:41,mud:41"], 1)
    result = grade_analysis(records)
    assert_equal(result, [])


def test_path_12_records_flat_map_many_flat_map_many_map_pair_1_40_true_filter_dropped(sc):
    records = sc.parallelize(["wax:41,jam:41\npie:41,bun:41"], 1)
    result = grade_analysis(records)
    assert_equal(result, [])


def test_path_13_records_flat_map_one_flat_map_one_map_pair_1_40_false_filter_dropped(sc):
    records = sc.parallelize(["egg:15"], 1)
    result = grade_analysis(records)
    assert_equal(result, [])


def test_path_14_records_flat_map_many_flat_map_one_map_pair_1_40_false_filter_dropped(sc):
    records = sc.parallelize(["fig:19\nyew:13"], 1)
    result = grade_analysis(records)
    assert_equal(result, [])


def test_path_15_records_flat_map_one_flat_map_many_map_pair_1_40_false_filter_dropped(sc):
    records = sc.parallelize(["pea:10,bay:17"], 1)
    result = grade_analysis(records)
    assert_equal(result, [])


def test_path_16_records_flat_map_many_flat_map_many_map_pair_1_40_false_filter_dropped(sc):
    records = sc.parallelize(["fir:23,owl:16\ncod:20,hen:18"], 1)
    result = grade_analysis(records)
    assert_equal(result, [])


def test_path_17_records_flat_map_one_flat_map_one_map_pair_1_40_true_filter_kept(sc):
    records = sc.parallelize(["ice:41", "ice:41"], 1)
    result = grade_analysis(records)
    assert_equal(result, ["ice Pass,2"])


def test_path_18_records_flat_map_many_flat_map_one_map_pair_1_40_true_filter_kept(sc):
    # a value beside the boundary (rdds.py:103)
    records = sc.parallelize(["oak:41\noak:41"], 1)
    result = grade_analysis(records)
    assert_equal(result, ["oak Pass,2"])


def test_path_19_records_flat_map_one_flat_map_many_map_pair_1_40_true_filter_kept(sc):
    records = sc.parallelize(["elm:41,elm:41"], 1)
    result = grade_analysis(records)
    assert_equal(result, ["elm Pass,2"])


def test_path_20_records_flat_map_many_flat_map_many_map_pair_1_40_true_filter_kept(sc):
    records = sc.parallelize(["tea:41,tea:41\ntea:41,tea:41"], 1)
    result = grade_analysis(records)
    assert_equal(result, ["tea Pass,4"])


def test_path_21_records_flat_map_one_flat_map_one_map_pair_1_40_false_filter_kept(sc):
    records = sc.parallelize(["ash:2", "ash:15"], 1)
    result = grade_analysis(records)
    assert_equal(result, ["ash Fail,2"])


def test_path_22_records_flat_map_many_flat_map_one_map_pair_1_40_false_filter_kept(sc):
    # a value on the boundary (rdds.py:103)
    records = sc.parallelize(["ant:40\nant:11"], 1)
    result = grade_analysis(records)
    assert_equal(result, ["ant Fail,2"])


def test_path_23_records_flat_map_one_flat_map_many_map_pair_1_40_false_filter_kept(sc):
    records = sc.parallelize(["koi:13,koi:21"], 1)
    result = grade_analysis(records)
    assert_equal(result, ["koi Fail,2"])


def test_path_24_records_flat_map_many_flat_map_many_map_pair_1_40_false_filter_kept(sc):
    records = sc.parallelize(["emu:17,emu:14\nemu:23,emu:16"], 1)
    result = grade_analysis(records)
    assert_equal(result, ["emu Fail,4"])


def test_case_25_a_second_field_rdds_py_94(sc):
    records = sc.parallelize(["ivy:41\nivy:41"], 1)
    result = grade_analysis(records)
    assert_equal(result, ["ivy Pass,2"])


def test_case_26_longer_texts_and_larger_numbers_than_it_needs(sc):
    records = sc.parallelize(["hen:1261\nhen:1783"], 1)
    result = grade_analysis(records)
    assert_equal(result, ["hen Pass,2"])


def test_all_rows_together_and_some_twice(sc):
    records = sc.parallelize(
        [
            "dog:41",
            "sky:41\ndew:41",
            "sea:41,mud:41",
            "wax:41,jam:41\npie:41,bun:41",
            "egg:15",
            "fig:19\nyew:13",
            "pea:10,bay:17",
            "fir:23,owl:16\ncod:20,hen:18",
            "ice:41",
            "ice:41",
            "oak:41\noak:41",
            "elm:41,elm:41",
            "tea:41,tea:41\ntea:41,tea:41",
            "ash:2",
            "ash:15",
            "ant:40\nant:11",
            "koi:13,koi:21",
            "emu:17,emu:14\nemu:23,emu:16",
            "ivy:41\nivy:41",
            "hen:1261\nhen:1783",
            "ice:41",
            "ice:41",
        ],
        1,
    )
    result = grade_analysis(records)
    expected = [
        "ice Pass,4",
        "ash Fail,2",
        "ant Fail,2",
        "oak Pass,2",
        "elm Pass,2",
        "tea Pass,4",
        "koi Fail,2",
        "emu Fail,4",
        "ivy Pass,2",
        "hen Pass,2",
    ]
    assert_equal(result, expected)
