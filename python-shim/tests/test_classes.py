"""Methods that nothing can call do not count. Any way out for an instance makes all count."""

import pytest
from projects import cases

PARSER = """
from dataclasses import dataclass
{decorator}
class Parser:
    limit: int = 3
    def parse(self, x): return self.cut(x)
    def cut(self, x): return x[: self.limit + {used}]
    @property
    def size(self): return self.limit
    @staticmethod
    def strip(x): return Parser().cut(x)
    def copy(self): return self
    @classmethod
    def make(cls): return cls()
    def load(self, path): return open(path, "{unused}")
    {added}
"""

HELD = {
    "a captured instance": "def build(p=Parser()): return lambda x: p.parse(x) * p.size",
    "a bound method": "def build(): return Parser().parse",
    "a global instance": "PARSER = Parser()\ndef step(x): return PARSER.parse(x)",
    "an instance used on the spot": "step = lambda x: Parser().parse(x)",
    "a static method": "step = Parser.strip",
}
GIVEN_AWAY = {
    "a new instance is returned": "step = lambda x: Parser()",
    "a captured instance is returned": "def build(p=Parser()): return lambda x: (p.size, p)",
    "an instance is an argument": "def build(p=Parser()): return lambda x: x.apply(p)",
    "a method returns self": "def build(p=Parser()): return lambda x: p.copy()",
    "a class method makes one": "step = lambda x: Parser.make()",
    "its class is asked for": "def build(p=Parser()): return lambda x: p.__class__()",
    "the class's dictionary is read": "step = lambda x: Parser.__dict__[x]",
    "a method is asked for its receiver": "def build(p=Parser()): return lambda x: p.cut.__self__",
    "it is in a global list": "ALL = [Parser()]\ndef step(x): return ALL[x]",
    "a bound method returns self": "def build(): return Parser().copy",
    "it is made in a module that the driver has not imported": """
def step(x):
    import late
    return late.PARSER
# file: late.py
from job import Parser
PARSER = Parser()
""",
}


def program(use, decorator, used="0", unused="r", added=""):
    return PARSER.format(decorator=decorator, used=used, unused=unused, added=added) + use


@pytest.mark.parametrize("decorator", ["", "@dataclass"])
@pytest.mark.parametrize("use", **cases(HELD))
def test_only_the_methods_that_can_run_count_for(projects, use, decorator):
    unrelated = program(use, decorator, unused="«r¦rb»", added="«¦def added(self): return 1»")
    before, after = projects.keys(unrelated)
    assert before.doubts == ()
    assert before.digest == after.digest
    assert projects.key(program(use, decorator, used="1")).digest != before.digest


@pytest.mark.parametrize("use", **cases(GIVEN_AWAY))
def test_every_method_counts_when(projects, use):
    before, after = projects.keys(program(use, "", unused="«r¦rb»"))
    assert [doubt.kind for doubt in before.doubts] == ["external"]
    assert before.digest != after.digest


def test_a_constructor_that_ran_on_the_driver_is_no_reason_to_bypass(projects):
    before, after = projects.keys("""
        import os
        class Cleaner:
            def __init__(self): self.mode = os.getenv("NO_SUCH_MODE", "«a¦b»")
            def clean(self, x): return self.mode
        def build(): return Cleaner().clean
    """)
    assert before.doubts == ()
    assert before.digest != after.digest


def test_a_constructor_that_workers_run_is_checked(projects):
    found = projects.key("""
        import os
        class Cleaner:
            def __init__(self): self.mode = os.getenv("MODE")
            def clean(self, x): return self.mode
        CLEANER = Cleaner()
        def step(x): return CLEANER.clean(x)
    """)
    assert [doubt.kind for doubt in found.doubts] == ["external"]


def test_the_source_of_a_method_counts_when_the_driver_patched_it(projects):
    before, after = projects.keys("""
        class Scale:
            def apply(self, x): return «1¦2»
            def other(self): pass
        def build():
            scale = Scale()
            Scale.apply = lambda self, x: 0
            return lambda x: scale.apply(x)
    """)
    assert before.digest != after.digest
