"""Probed code does what the plain code does, and leaves the marks that the translator names."""

import importlib
import json
import sys
import textwrap

import pytest

from sparkdtc_generate.code.translator import Translator
from sparkdtc_generate.probing import hook, probes


@pytest.fixture
def probed(tmp_path, monkeypatch):
    """Gives the function `f` of a module, and the translator that has read it."""
    monkeypatch.syspath_prepend(str(tmp_path))
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    monkeypatch.setattr(hook, "modules", {})
    monkeypatch.setattr(probes, "known", set())
    hook.install_for(str(tmp_path))

    def load(source):
        (tmp_path / "subject.py").write_text(textwrap.dedent(source).lstrip("\n"))
        function, translator = importlib.import_module("subject").f, Translator(str(tmp_path))
        translator.value(function)
        return function, translator

    yield load
    sys.modules.pop("subject", None)


def marks_of(function, translator, *args):
    marks = (mark.split("|") for mark in probes.during(function, *args)[0])
    sites = translator.sites
    return sorted(f"{sites[at]['line']} {sites[at]['text']}: {outcome}" for at, outcome in marks)


@pytest.mark.parametrize(
    "source",
    [
        "f = lambda x: x and [x] or not x and 'none'",
        "f = lambda x: (log := []) or (0 < (log.append(x) or x) < 3 != x, log)",
        "f = lambda x: [y for y in range(x) if 0 < y < 3 or y == 4]",
        "f = lambda x: f'{x if x else None!r:>{x + 1}}'",
        "def f(x):\n assert x > 1, 'small'\n return x",
        "def f(x):\n for y in range(x):\n  if y == 2: break\n else: return 'all'\n return y",
        "def f(x):\n try: y = 1 // x\n except ZeroDivisionError: raise KeyError(x)\n"
        " else: return y\n finally:\n  if x == 5: return 'five'",
        "def f(x):\n 'Documented.'\n class C:\n  y = 1 if x else 2\n return C.y, f.__doc__",
        "def g(x):\n yield from (y for y in range(x) if y % 2)\ndef f(x): return list(g(x))",
    ],
)
def test_probes_change_no_result(probed, source):
    def outcome(call):
        _, value, error = probes.during(call)
        return value, repr(error)

    plain = {}
    exec(source, plain)
    function, _ = probed(source)
    for x in range(6):
        assert outcome(lambda x=x: function(x)) == outcome(lambda x=x: plain["f"](x))


def test_a_throw_is_marked_at_its_own_operation(probed):
    subject = probed("f = lambda row: int(row[0]) // int(row[1])")
    assert [marks_of(*subject, row) for row in (["a"], ["1"], ["1", "b"], ["1", "0"])] == [
        ["1 int(row[0]): throws ValueError"],
        ["1 row[1]: throws IndexError"],
        ["1 int(row[1]): throws ValueError"],
        ["1 int(row[0]) // int(row[1]): throws ZeroDivisionError"],
    ]


def test_a_caught_throw_is_marked_in_the_helper_that_threw(probed):
    subject = probed("""
        def parse(text):
            return float(text)
        def f(text):
            try:
                return 0 < parse(text) < 5
            except ValueError:
                return None
    """)
    assert marks_of(*subject, "x") == ["2 float(text): throws ValueError"]
    assert marks_of(*subject, "-1") == ["5 0 < parse(text): false"]


def test_two_lambdas_on_one_line_are_told_apart(probed):
    subject = probed("g, f = (lambda x: 1 if x > 1 else 0), (lambda x: 1 if x > 2 else 0)")
    assert marks_of(*subject, 2) == ["1 x > 2: false"]


def test_code_that_only_a_library_calls_leaves_no_mark(probed):
    subject = probed("""
        class Key:
            def __hash__(self):
                return 1 if self else 0
        f = lambda x: len({Key()})
    """)
    assert marks_of(*subject, 1) == []


@pytest.mark.parametrize("loop", ["while x: pass", "[0 for _ in iter(int, 1)]"])
def test_an_endless_loop_is_ended_past_any_handler(probed, loop):
    subject = probed(f"def f(x):\n try:\n  {loop}\n except: return 1")
    assert any(mark.endswith("throws Hang") for mark in marks_of(*subject, 1))


def test_what_has_no_model_becomes_unknown(probed):
    _, translator = probed("""
        import threading
        LOCK = threading.Lock()
        def f(x):
            class Inner: ...
            import not_installed
            with LOCK as held:
                return Inner(), not_installed.g(held), b"bytes"
    """)
    text = json.dumps(translator.functions)
    for why in ("Python's ClassDef", "_thread.lock", "the name not_installed", "type bytes"):
        assert why in text
