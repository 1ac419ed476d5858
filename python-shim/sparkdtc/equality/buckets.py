"""What Python workers do in a large comparison: route each row by its group, and judge buckets."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable
from typing import Any, Union

from pyspark import cloudpickle

from sparkdtc.equality.errors import TooCostly, WrongUsage
from sparkdtc.equality.findings import Entry, Findings
from sparkdtc.equality.judge import Judge
from sparkdtc.equality.rules import Criteria
from sparkdtc.equality.values import route

# A side and its entry, or the message of a wrong call: raised in a task, it would be a job error.
Record = Union[tuple[int, Entry], str]

ROWS_PER_BUCKET = 20_000


def ship_by_value() -> None:
    """Workers need not have this package, as on a Connect server."""
    register: Any = cloudpickle.register_pickle_by_value
    register(sys.modules[__package__])


def route_of(judge: Judge, entry: Entry) -> int:
    return route(judge.group_of(entry)) & 0x7FFFFFFFFFFFFFFF


def judge_bucket(records: Iterable[Record], criteria: Criteria) -> object:
    sides: list[Counter[tuple[Any, int]]] = [Counter(), Counter()]
    for record in records:
        if isinstance(record, str):
            return record
        side, (row, position, count) = record
        sides[side][row, position] += count
    actual, expected = (((*key, count) for key, count in side.items()) for side in sides)
    try:
        return Judge(criteria).compare(actual, expected).export()
    except WrongUsage as wrong:
        return str(wrong)


def merge_buckets(results: Iterable[Any], max_rows: int) -> Findings:
    findings = Findings(max_rows)
    for result in results:
        if isinstance(result, str):
            raise TooCostly if result == TooCostly.MESSAGE else WrongUsage(result)
        findings.merge(result)
    return findings
