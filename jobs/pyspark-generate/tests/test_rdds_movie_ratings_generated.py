# Made by: harness generate subjects.rdds:movie_ratings
# These tests record what the function does today, right or wrong: read what they expect.

import pytest
from sparkdtc import assert_equal

from subjects.rdds import movie_ratings


def test_path_1_movies_map_parts_1_throws_index_error(sc):
    # Likely a bug: the function throws on this input.
    movies = sc.parallelize(["ant"], 1)
    with pytest.raises(Exception, match=r"\nIndexError\b"):
        movie_ratings(movies).collect()


def test_path_2_movies_map_int_pair_1_throws_value_error(sc):
    # Likely a bug: the function throws on this input.
    movies = sc.parallelize(["ice:sun_fea"], 1)
    with pytest.raises(Exception, match=r"\nValueError\b"):
        movie_ratings(movies).collect()


def test_path_3_movies_filter_dropped(sc):
    # a value on the boundary (rdds.py:32)
    movies = sc.parallelize(["tea:fir_4"], 1)
    result = movie_ratings(movies)
    assert_equal(result, [])


def test_path_4_movies_filter_kept(sc):
    # a value beside the boundary (rdds.py:32)
    movies = sc.parallelize(["oak:yew_5", "oak:elm_5"], 1)
    result = movie_ratings(movies)
    assert_equal(result, ["oak,10"])


def test_case_5_a_second_field_rdds_py_24(sc):
    movies = sc.parallelize(["gem:tin_9"], 1)
    result = movie_ratings(movies)
    assert_equal(result, ["gem,9"])


def test_case_6_a_second_field_rdds_py_24(sc):
    movies = sc.parallelize(["pie:bun_5,soy"], 1)
    result = movie_ratings(movies)
    assert_equal(result, ["pie,5"])


def test_case_7_longer_texts_and_larger_numbers_than_it_needs(sc):
    movies = sc.parallelize(["ale:oat_9_yew,ash:rye"], 1)
    result = movie_ratings(movies)
    assert_equal(result, ["ale,9"])


def test_all_rows_together_and_some_twice(sc):
    movies = sc.parallelize(
        [
            "tea:fir_4",
            "oak:yew_5",
            "oak:elm_5",
            "gem:tin_9",
            "pie:bun_5,soy",
            "ale:oat_9_yew,ash:rye",
            "ash:rye_5",
            "oak:yew_5",
            "oak:elm_5",
        ],
        1,
    )
    result = movie_ratings(movies)
    assert_equal(result, ["oak,20", "gem,9", "ale,9", "ash,5", "pie,5"])
