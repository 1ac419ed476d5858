"""Captured values count exactly, whether they travel in a pickle or are live in a block."""

import collections
import datetime
import decimal
import fractions
import functools
import pathlib
import pickle
import random
import re
import types

import numpy as np
import pandas as pd
import pytest
from projects import SETTINGS, broadcast, cases, command, key
from pyspark import Row, cloudpickle

from sparkdtc.checkpoints import fingerprint
from sparkdtc.checkpoints.fingerprint import walk


def array_with(cell):
    array = np.zeros(1_000_000)
    array[654_321] = cell
    return array


def ring(label):
    first = [label]
    first.append([first])
    return first


def nested(depth, leaf):
    return functools.reduce(lambda inner, _: [inner], range(depth), leaf)


def shared_or_copied(shared):
    inner = [0]
    return [inner, inner if shared else [0]]


PAIRS = {
    "int and bool": lambda i: (1, True)[i],
    "int and float": lambda i: [(1, 1.0)[i]],
    "zeros": lambda i: (0.0, -0.0)[i],
    "last bit of a float": lambda i: (0.3, 0.1 + 0.2)[i],
    "text and bytes": lambda i: ("a", b"a")[i],
    "bytes and bytearray": lambda i: (b"a", bytearray(b"a"))[i],
    "lone surrogates": lambda i: ("\ud800", "\ud801")[i],
    "list and tuple": lambda i: ([1], (1,))[i],
    "set and frozenset": lambda i: ({1}, frozenset({1}))[i],
    "where strings split": lambda i: (["ab", "c"], ["a", "bc"])[i],
    "where lists split": lambda i: ([[1], [2, 3]], [[1, 2], [3]])[i],
    "None and empty": lambda i: (None, "")[i],
    "dict order": lambda i: ({"a": 1, "b": 2}, {"b": 2, "a": 1})[i],
    "ordered dict order": lambda i: collections.OrderedDict.fromkeys(("ab", "ba")[i]),
    "set order": lambda i: set(([0, 8], [8, 0])[i]),
    "default factory": lambda i: collections.defaultdict((list, set)[i]),
    "deque limit": lambda i: collections.deque([1], 2 + i),
    "nested field": lambda i: types.SimpleNamespace(a=types.SimpleNamespace(b=[{"c": i}])),
    "sharing of a list": shared_or_copied,
    "a cycle": ring,
    "decimal scale": lambda i: decimal.Decimal(("1.0", "1.00")[i]),
    "fraction": lambda i: fractions.Fraction(1, 2 + i),
    "time zone": lambda i: datetime.datetime(2020, 1, 1, tzinfo=(None, datetime.timezone.utc)[i]),
    "regex flag": lambda i: re.compile("a", re.I * i),
    "path": lambda i: pathlib.PurePath("ab"[i]),
    "range": lambda i: range(5 + i),
    "bound method": lambda i: ", "[i].join,
    "row field": lambda i: Row(**{"ab"[i]: 1}),
    "one cell of a huge array": array_with,
    "array type": lambda i: np.zeros(2, ("int64", "uint64")[i]),
    "array shape": lambda i: np.zeros(((2, 3), (3, 2))[i]),
    "object array": lambda i: np.array([{"a": i}, None]),
    "numpy scalar": lambda i: (np.float32, np.float64)[i](1),
    "ufunc": lambda i: (np.sin, np.cos)[i],
    "column label": lambda i: pd.DataFrame({"ab"[i]: [1, 2]}),
    "frame index": lambda i: pd.DataFrame({"a": [1]}, index=[i]),
    "text cell": lambda i: pd.DataFrame({"a": ["x", "yz"[i]]}),
    "categories": lambda i: pd.Series(pd.Categorical(["a"], ["a", "bc"[i]])),
    "generator state": lambda i: random.Random(i),
    "numpy generator state": lambda i: np.random.default_rng(i),
}

WAYS = {
    "captured": lambda value: key(lambda x: str(value)),
    "in a block": lambda value: (
        fingerprint.of_block(lambda: str(value), (), SETTINGS, 2).fingerprint
    ),
    "as a row": lambda value: fingerprint.of_data(cloudpickle.dumps([value]), SETTINGS),
    "broadcast": lambda value: key(functools.partial(print, broadcast(value))),
}


@pytest.mark.parametrize("way", **cases(WAYS))
@pytest.mark.parametrize("make", **cases(PAIRS))
def test_values_differ_by(make, way):
    one, again, other = way(make(0)), way(make(0)), way(make(1))
    assert one.doubts == other.doubts == ()
    assert one.digest == again.digest != other.digest


def test_nesting_far_past_the_recursion_limit_is_keyed():
    one, other = (WAYS["in a block"](nested(20_000, leaf)) for leaf in (0, 1))
    assert one.doubts == ()
    assert one.digest != other.digest


def test_a_command_that_spark_wraps_in_a_broadcast_has_the_key_of_the_command():
    pickled = command(lambda x: x + 1)
    wrapped = fingerprint.of_command(pickle.dumps(broadcast(pickled)), SETTINGS)
    assert wrapped == fingerprint.of_command(pickled, SETTINGS)


def test_a_broadcast_that_cannot_be_read_back_is_doubted():
    found = key(functools.partial(print, broadcast(1)), fingerprint.Settings())
    assert [doubt.kind for doubt in found.doubts] == ["opaque"]


@pytest.mark.parametrize("size", [2, 20_000])
def test_the_code_of_a_rows_class_counts_in_a_batch_of_any_size(projects, size):
    text = f"""
        class Row:
            def total(self): return «1¦2»
        def build(): return [Row() for _ in range({size})]
    """
    one, again, other = (
        fingerprint.of_data(pickle.dumps(projects.load(text, side)), SETTINGS) for side in (0, 0, 1)
    )
    assert one.digest == again.digest != other.digest


@pytest.mark.parametrize("start", [b"", b"plain", b"\x80", b"\x80\x05\xff"])
def test_bytes_that_are_no_pickle_count_as_they_are(start):
    one, other = (fingerprint.of_data(start + end, SETTINGS) for end in (b"", b"\x00"))
    assert one.doubts == other.doubts == ()
    assert one.digest != other.digest


def test_a_command_that_cannot_be_read_is_a_doubt_and_no_exception():
    found = fingerprint.of_command(b"\x80\x05nonsense", SETTINGS)
    assert [doubt.kind for doubt in found.doubts] == ["opaque"]


def test_too_many_objects_are_refused(monkeypatch):
    monkeypatch.setattr(walk, "MAX_OBJECTS", 100)
    (doubt,) = WAYS["captured"]([[n] for n in range(200)]).doubts
    assert "holds more than" in doubt.reason


def test_keying_leaves_a_class_that_changed_since_it_was_pickled_alone():
    class Counter:
        start = 1

    pickled = command(lambda x: Counter.start)
    Counter.start = 2
    assert fingerprint.of_command(pickled, SETTINGS).doubts == ()
    assert Counter.start == 2
