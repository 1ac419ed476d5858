# Made by: harness generate subjects.rdds:word_count
# These tests record what the function does today, right or wrong: read what they expect.

from sparkdtc import assert_equal

from subjects.rdds import word_count


def test_path_1_texts_flat_map_one_flat_map_one(sc):
    texts = sc.parallelize(["ant"], 1)
    result = word_count(texts)
    assert_equal(result, ["ant,1"])


def test_path_2_texts_flat_map_many_flat_map_one(sc):
    texts = sc.parallelize(["oak\noak"], 1)
    result = word_count(texts)
    assert_equal(result, ["oak,2"])


def test_path_3_texts_flat_map_one_flat_map_many(sc):
    texts = sc.parallelize(["elm,elm"], 1)
    result = word_count(texts)
    assert_equal(result, ["elm,2"])


def test_path_4_texts_flat_map_many_flat_map_many(sc):
    texts = sc.parallelize(["tea,tea\ntea,tea"], 1)
    result = word_count(texts)
    assert_equal(result, ["tea,4"])


def test_case_5_longer_texts_and_larger_numbers_than_it_needs(sc):
    texts = sc.parallelize(["nut"], 1)
    result = word_count(texts)
    assert_equal(result, ["nut,1"])


def test_all_rows_together_and_some_twice(sc):
    texts = sc.parallelize(["ant", "oak\noak", "elm,elm", "tea,tea\ntea,tea", "nut", "ant"], 1)
    result = word_count(texts)
    assert_equal(result, ["ant,2", "oak,2", "nut,1", "elm,2", "tea,4"])
