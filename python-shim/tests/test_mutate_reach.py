"""Which tests a mutant is run against. One too few would let it pass for a survivor."""

import pytest

from sparkdtc_mutate import probes
from sparkdtc_mutate.instrument import instrumented
from sparkdtc_mutate.journal import Journal

SOURCE = """\
import functools

def rate():
    return 2

@functools.cache
def cached():
    return rate()
"""
IN_RATE = ("shop.py", "Return 4:4-4:12")


@pytest.mark.parametrize(
    ("first_calls", "affected"),
    [
        (["rate"], ["first"]),
        (["cached"], ["first", "second"]),
        (["rate", "cached"], ["first", "second"]),
    ],
)
def test_what_fills_a_cache_counts_for_later_tests(tmp_path, monkeypatch, first_calls, affected):
    journal = tmp_path / "journal.jsonl"
    monkeypatch.setattr(probes, "journal", str(journal))
    monkeypatch.setattr(probes, "_kept", set())
    module = dict(probes.BUILT_INS)
    exec(compile(instrumented(SOURCE, "shop.py", "shop.py"), "shop.py", "exec"), module)
    for test, calls in (("first", first_calls), ("second", set(first_calls) - {"rate"})):
        probes.note("test", test)
        probes.turn_to(test)
        for name in calls:
            module[name]()
    assert Journal(journal.read_text().splitlines()).tests_reaching([IN_RATE]) == affected
