import json
import os
import sys
import time
from pathlib import Path

from pyspark.testing import assertDataFrameEqual

from sparkdtc import assert_equal

ROWS = int(os.environ["BENCH_ROWS"])
ROUNDS = int(os.environ["BENCH_ROUNDS"])


def orders(ids, changed=-1):
    return ids.selectExpr(
        "id",
        "concat('customer-', id % 9973) AS customer",
        f"IF(id = {changed}, -1, id / 7) AS amount",
        "int(id % 12) AS quantity",
        "timestamp_seconds(1700000000 + id) AS placed",
    )


def seconds(assertion, actual, expected, should_pass):
    start = time.perf_counter()
    try:
        assertion(actual, expected)
        passed = True
    except AssertionError:
        passed = False
    assert passed == should_pass
    return time.perf_counter() - start


def inputs(spark, rows):
    actual, backwards = orders(spark.range(rows)), spark.range(rows - 1, -1, -1)
    return {
        "equal": (actual, orders(backwards), True),
        "one cell changed": (actual, orders(backwards, changed=rows // 2), False),
    }


def test_speed(spark, monkeypatch):
    # With pandas, the other assertion first imports pyspark.pandas, which some releases break.
    monkeypatch.setitem(sys.modules, "pandas", None)
    assertions = {"ours": assert_equal, "theirs": assertDataFrameEqual}
    for case in inputs(spark, ROWS // 20).values():
        for assertion in assertions.values():
            seconds(assertion, *case)

    cases = inputs(spark, ROWS)
    times = {name: {who: [] for who in assertions} for name in cases}
    for _ in range(ROUNDS):
        for name, case in cases.items():
            for who, assertion in assertions.items():
                times[name][who].append(seconds(assertion, *case))
    Path("times.json").write_text(json.dumps(times))
