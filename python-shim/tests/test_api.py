"""The options of a checkpoint, and what happens with no Spark behind it."""

import datetime
import json
import sys

import numpy as np
import pytest
from pyspark import Row

import sparkdtc
from sparkdtc.checkpoints import bypasses, options
from sparkdtc.checkpoints.rows import row_digests


def chosen(hash_input=True, name=None, format=None, version=None, freeze=False, **others):
    found = options.parse(sys._getframe(1), hash_input, name, format, version, freeze, others)
    return json.loads(found.to_json())


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ({"format": "csv"}, ValueError, "Use one of java, kryo, avro, parquet"),
        ({"hash_input": "counts"}, TypeError, "write name='counts'"),
        ({"freeze": 1}, TypeError, "freeze must be True or False"),
        ({"name": 3}, TypeError, "name must be a string"),
        ({"version": 1.5}, TypeError, "version must be a string"),
        ({"frozen": True}, TypeError, "Its options are hash_input, name, format, version and"),
        ({"hash_input": False, "hashInput": True}, TypeError, "Give only one"),
    ],
)
def test_a_bad_option_is_refused_before_the_block_runs(given, error, message):
    with pytest.raises(error, match=message):
        sparkdtc.checkpointed(pytest.fail, **given)


def test_a_block_must_be_a_function():
    with pytest.raises(TypeError, match="needs a function first, not a list"):
        sparkdtc.checkpointed([1])


def test_options_reach_the_engine_in_its_spelling():
    counts = chosen(hashInput=False, version=3, format="kryo")
    line = sys._getframe().f_lineno - 1
    assert counts == {
        "hashInput": False,
        "name": "counts",
        "format": "kryo",
        "version": "3",
        "freeze": False,
        "site": f"test_api.py:{line}",
    }


def test_a_mark_that_is_not_assigned_has_no_name():
    assert "name" not in chosen()


@pytest.mark.parametrize(
    ("function", "expected"),
    [(lambda: "none", "none"), (lambda a, b: a + b, 3), (lambda *all: all, (1, 2)), (max, 2)],
)
def test_without_spark_a_block_is_simply_called(function, expected):
    assert sparkdtc.checkpointed(function, 1, 2) == expected


@pytest.mark.parametrize(("mode", "count"), [("off", 0), (None, 1), ("strict", 1)])
def test_a_bypass_outside_the_engine_follows_the_mode(tmp_path, monkeypatch, mode, count):
    events = tmp_path / "events"
    events.touch()
    monkeypatch.setenv("HARNESS_EVENTS", str(events))
    mark = options.Options(True, "counts", None, None, False, "a.py:1")
    if mode == "strict":
        with pytest.raises(AssertionError, match=r'"counts" is bypassed\. No jar'):
            bypasses.report(mark, "No jar.", mode)
    else:
        bypasses.report(mark, "No jar.", mode)
    found = [json.loads(line) for line in events.read_text().splitlines()]
    assert [(e["outcome"], e["reason"], "violation" in e) for e in found] == count * [
        ("bypass", "No jar.", mode == "strict")
    ]


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ([1, 2], [2, 1], True),
        ([{0, 8}], [{8, 0}], True),
        ([Row(a=np.arange(2))], [Row(a=np.arange(2))], True),
        ([1, 1], [1], False),
        ([1, 1], [2, 2], False),
        ([1], [1.0], False),
        ([(1, 2)], [[1, 2]], False),
        ([Row(a=1)], [Row(b=1)], False),
        ([np.arange(2)], [np.arange(1, 3)], False),
        ([datetime.date(1, 1, 1)], [datetime.date(1, 1, 2)], False),
    ],
)
def test_the_digest_of_rows_ignores_only_their_order(one, other, same):
    assert (row_digests()(one) == row_digests()(other)) is same
