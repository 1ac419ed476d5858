# Made by: harness generate subjects.rdds:pig_mix
# These tests record what the function does today, right or wrong: read what they expect.

import pytest
from sparkdtc import assert_equal

from subjects.rdds import pig_mix


def test_path_1_views_map_line_split_6_throws_index_error(sc):
    # Likely a bug: the function throws on this input.
    views = sc.parallelize(["ant"], 1)
    users = sc.parallelize([], 1)
    with pytest.raises(Exception, match=r"\nIndexError\b"):
        pig_mix(views, users).collect()


def test_path_2_views_join_left_only(sc):
    views = sc.parallelize(["elm,pea,bay,nut,ivy,tea,fir"], 1)
    users = sc.parallelize([], 1)
    result = pig_mix(views, users)
    assert_equal(result, [])


def test_path_3_users_join_right_only(sc):
    views = sc.parallelize([], 1)
    users = sc.parallelize(["tea"], 1)
    result = pig_mix(views, users)
    assert_equal(result, [])


def test_path_4_views_users_join_matched(sc):
    views = sc.parallelize(["oak,yew,ash,rye,elm,pea,bay"], 1)
    users = sc.parallelize(["oak"], 1)
    result = pig_mix(views, users)
    assert_equal(result, ["oak,bay"])


def test_case_5_a_second_field_rdds_py_87(sc):
    views = sc.parallelize(["koi,yak,dog,ray,emu,gnu,fox"], 1)
    users = sc.parallelize(["koi"], 1)
    result = pig_mix(views, users)
    assert_equal(result, ["koi,fox"])


def test_case_6_a_second_field_rdds_py_88(sc):
    views = sc.parallelize(["emu,fox,sky,dew,ice,sun,fog"], 1)
    users = sc.parallelize(["emu,sea"], 1)
    result = pig_mix(views, users)
    assert_equal(result, ["emu,fog"])


def test_case_7_longer_texts_and_larger_numbers_than_it_needs(sc):
    views = sc.parallelize(["ice,fog,sea,mud,gem,tin,ore,wax"], 1)
    users = sc.parallelize(["ice,jam"], 1)
    result = pig_mix(views, users)
    assert_equal(result, ["ice,ore"])


def test_all_rows_together_and_some_twice(sc):
    views = sc.parallelize(
        [
            "elm,pea,bay,nut,ivy,tea,fir",
            "oak,yew,ash,rye,elm,pea,bay",
            "koi,yak,dog,ray,emu,gnu,fox",
            "emu,fox,sky,dew,ice,sun,fog",
            "ice,fog,sea,mud,gem,tin,ore,wax",
            "gem,ore,wax,jam,pie,bun,ham",
            "oak,yew,ash,rye,elm,pea,bay",
        ],
        1,
    )
    users = sc.parallelize(["tea", "oak", "koi", "emu,sea", "ice,jam", "gem", "oak"], 1)
    result = pig_mix(views, users)
    expected = [
        "oak,bay",
        "oak,bay",
        "oak,bay",
        "oak,bay",
        "ice,ore",
        "gem,ham",
        "koi,fox",
        "emu,fog",
    ]
    assert_equal(result, expected)
