# Made by: harness generate subjects.rdds:income_aggregate
# These tests record what the function does today, right or wrong: read what they expect.

import pytest

from subjects.rdds import income_aggregate


def test_path_1_incomes_map_line_0_throws_index_error(sc):
    # Likely a bug: the function throws on this input.
    incomes = sc.parallelize([""], 1)
    with pytest.raises(Exception, match=r"\nIndexError\b"):
        income_aggregate(incomes)


def test_path_2_incomes_map_line_0_true_map_map_int_throws_value_error(sc):
    # Likely a bug: the function throws on this input.
    incomes = sc.parallelize(["$tin"], 1)
    with pytest.raises(Exception, match=r"\nValueError\b"):
        income_aggregate(incomes)


def test_path_3_incomes_map_line_0_false_map_map_int_throws_value_error(sc):
    # Likely a bug: the function throws on this input.
    incomes = sc.parallelize(["pun"], 1)
    with pytest.raises(Exception, match=r"\nValueError\b"):
        income_aggregate(incomes)


def test_path_4_incomes_map_line_0_true_filter_dropped(sc):
    # Likely a bug: the function throws on this input.
    # a value on the boundary (rdds.py:17)
    incomes = sc.parallelize(["$300"], 1)
    with pytest.raises(ValueError):
        income_aggregate(incomes)


def test_path_5_incomes_map_line_0_false_filter_dropped(sc):
    # Likely a bug: the function throws on this input.
    incomes = sc.parallelize(["300"], 1)
    with pytest.raises(ValueError):
        income_aggregate(incomes)


def test_path_6_incomes_map_line_0_true_filter_kept(sc):
    # a value beside the boundary (rdds.py:17)
    incomes = sc.parallelize(["$299", "$3"], 1)
    result = income_aggregate(incomes)
    assert result == 302


def test_path_7_incomes_map_line_0_false_filter_kept(sc):
    incomes = sc.parallelize(["4", "12"], 1)
    result = income_aggregate(incomes)
    assert result == 16


def test_case_8_longer_texts_and_larger_numbers_than_it_needs(sc):
    incomes = sc.parallelize(["$1"], 1)
    result = income_aggregate(incomes)
    assert result == 1


def test_all_rows_together_and_some_twice(sc):
    incomes = sc.parallelize(["$300", "300", "$299", "$3", "4", "12", "$1", "$299", "$3"], 1)
    result = income_aggregate(incomes)
    assert result == 621
