"""A hint can be pasted into the call that failed."""

from datetime import datetime, timedelta

import pytest
from pyspark.sql import Row

from sparkdtc.equality.comparison import compare
from sparkdtc.equality.inputs import LIST, Input
from sparkdtc.equality.options import parse_options

NOON = datetime(2024, 1, 1, 12)


def same(actual, expected):
    return actual == expected


def diff(column, actual, expected, **options):
    sides = (Input(LIST, [Row("id", column)(1, value)]) for value in (actual, expected))
    return compare(*sides, parse_options(options))


@pytest.mark.parametrize(
    ("column", "actual", "expected", "options", "code"),
    [
        ("sum(cents)", 1, 2, {}, 'ignore_columns=["sum(cents)"]'),
        ('a, "b"', 1, 2, {}, r'ignore_columns=["a, \"b\""]'),
        ("v", 1, 1.0, {}, 'types="widen"'),
        ("v", 1.0, 1.0000001, {}, "abs_tol=1e-6"),
        ("v", [1, 2], [2, 1], {}, "unordered_arrays=True"),
        ("v", NOON, NOON + timedelta(microseconds=5), {}, "time_tol=timedelta(seconds=0.001)"),
        (
            "v",
            "a",
            "A",
            {"per_type": {"int": same}},
            'per_type={"int": {"compare": same}, "string": {"ignore_case": True}}',
        ),
    ],
)
def test_a_hint_is_python_with_which_the_call_passes(column, actual, expected, options, code):
    assert str(diff(column, actual, expected, **options)).endswith(f"it passes with {code}")
    assert diff(column, actual, expected, **options | eval(f"dict({code})")).is_equal
