"""The paths that rows take through captured operators, in one process."""

import operator

import pytest

from sparkdtc_generate import rows
from sparkdtc_generate.rdds import streams, tracer
from sparkdtc_generate.rdds.paths import Members, new_row
from sparkdtc_generate.rdds.steps import Step

KINDS = dict.fromkeys("lr", rows.of_annotation(tuple[str, int]))
CASE = {"l": [["a", 1], ["a", 1], ["b", 2]], "r": [["a", 1], ["c", 3]]}
BOTH = {"l r matched": 2, "l left only": 1, "r right only": 1}


def follow(op, reads, **more):
    inputs = [Step(name, "input", name, [], facts={"parameter": name}) for name in reads]
    ledger, found = tracer.follow([*inputs, Step("s", op, op, list(reads), **more)], KINDS, CASE)

    def words(path):
        return " ".join(mark.replace("||row", "").replace("s||", "") for mark in sorted(path))

    return {words(path): n for path, n in ledger.counts.items()}, [row.value for row in found]


@pytest.mark.parametrize(
    ("op", "facts", "values"),
    [
        ("join", {"type": "inner"}, [("a", (1, 1))] * 2),
        ("join", {"type": "left"}, [("a", (1, 1))] * 2 + [("b", (2, None))]),
        ("join", {"type": "right"}, [("a", (1, 1))] * 2 + [("c", (None, 3))]),
        ("intersection", {}, [("a", 1)]),
        ("subtract", {}, [("b", 2)]),
        ("subtractByKey", {}, [("b", 2)]),
    ],
)
def test_two_sides_meet_in_three_ways(op, facts, values):
    assert follow(op, "lr", facts=facts) == (BOTH, values)


@pytest.mark.parametrize(
    ("op", "fn", "paths", "values"),
    [
        ("filter", lambda p: p[1] - 1, {"l kept": 1, "l dropped": 2}, [("b", 2)]),
        ("flatMapValues", lambda n: range(1, n), {"l none": 2, "l one": 1}, [("b", 1)]),
        ("map", lambda p: 1 // (p[1] - 1), {"l crash": 2, "l": 1}, [1]),
        ("reduceByKey", operator.add, {"l": 3}, [("a", 2), ("b", 2)]),
        ("reduceByKey", operator.getitem, {"l crash": 2, "l": 1}, [("b", 2)]),
        ("groupBy", list, {"l crash": 3}, []),
        ("distinct", None, {"l duplicate": 2, "l": 3}, [("a", 1), ("b", 2)]),
    ],
)
def test_an_operator_marks_and_counts_each_row(op, fn, paths, values):
    assert follow(op, "l", code={"fn": fn}) == (paths, values)


def test_keys_with_one_hash_stay_apart():
    keyed = iter([new_row(streams.Keyed(key, True, n)) for n, key in enumerate([-1, -2, -1, -2])])
    groups = [(k, [row.value.value for row in group]) for k, group in streams._by_equality(keyed)]
    assert groups == [(-1, [0, 2]), (-2, [1, 3])]


def test_a_large_group_keeps_its_count_and_a_bounded_witness():
    row = Members(new_row(n, (("l", n, n),)) for n in range(5000)).row()
    assert [(share.rows, len(row.origins)) for share in row.shares] == [(5000, 1000)]
