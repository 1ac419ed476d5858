"""Edits that cannot change a result keep the key. Each side is also in another folder."""

import pytest
from projects import cases, key

EDITS = {
    "nothing": "step = lambda x: x + 1",
    "comments and lines": """
        «¦# a comment

        »def step(x):«¦  # why
        »
            if x:«¦
                # more»
                return [y for y in x]
    """,
    "a statement split over lines": """
        def step(a):
            b, c = a
            return max(b,«¦
                » c)
    """,
    "local names": """
        def step(«line¦text»):
            «words¦parts» = «line¦text».split()
            return [«w¦p».lower() for «w¦p» in «words¦parts» if «w¦p» in «line¦text»]
    """,
    "captured names that change their alphabetical order": """
        def build():
            «a¦z», m = 1, 2
            def «inner¦renamed»(x):
                «b¦y», k = x, «a¦z»
                return lambda: «b¦y» - k - m
            return «inner¦renamed»
    """,
    "a helper's parameter that is passed by position": """
        def helper(«a¦first», «b¦second»): return «a¦first» - «b¦second»
        step = lambda x: helper(x, 1)
    """,
    "a parameter behind a decorator that forwards keywords": """
        def logged(f):
            def wrapper(*args, **kwargs): return f(*args, **kwargs)
            return wrapper
        @logged
        def step(«a¦b»): return «a¦b»
    """,
    "docstrings": '''
        «¦"""A module."""»
        class Parser:
            """«Old¦New»."""
            def parse(self, x):
                «¦"""Parses."""»
                return None
        def step(x):
            """«Old¦New»."""
            return Parser().parse(x)
    ''',
    "type hints": "def step(x«¦: int»)«¦ -> int»: return x",
    "an unrelated function": """
        def other(): return «1¦2»
        def step(x): return x
        «¦def added(): return open("f")»
    """,
    "an unrelated lambda above": """
        def build():
            «¦other = lambda y: y * 2»
            return lambda x: x + 1
    """,
    "an unrelated global, import and class": """
        import os«¦, json»
        OTHER = os.environ.get("«A¦B»")
        LIMIT = 3
        «¦class Added: pass»
        def step(x): return x < LIMIT
    """,
    "an unrelated function of an imported module": """
        import helpers
        step = lambda x: helpers.clean(x)
        # file: helpers.py
        def clean(x): return x.strip()
        def other(): return «1¦2»
    """,
    "the test that builds it": """
        def «test_one¦test_two»(): return lambda x: x + 1
        build = «test_one¦test_two»
    """,
    "code after the pipeline": """
        def build():
            step = lambda x: x + 1
            assert step(1) «== 2¦> 0»
            return step
    """,
    "a test that is parametrized by the table": """
        import pytest
        TABLE = {"a": 1}
        def step(x): return TABLE[x]
        @pytest.mark.parametrize("name", TABLE)
        def test_it(name): assert step(name) «== 1¦> 0»
    """,
    "another test of the captured test class": """
        class TestJob:
            factor = 2
            def test_one(self): return lambda x: x * self.factor
            def test_two(self): return open("«a¦b»")
        def build(): return TestJob().test_one()
    """,
    "the main guard": """
        TABLE = {}
        def step(x): return TABLE.get(x)
        if __name__ == "__main__":
            TABLE["a"] = «1¦2»
    """,
    "the order of a set that is only looked up": """
        def build():
            members = set(«[0, 8, 16]¦[16, 8, 0]»)
            return lambda x: x in members and len(members)
    """,
    "the order of a dict that is only looked up": """
        def build():
            table = dict(«a=1, b=2¦b=2, a=1»)
            return lambda x: table[x] + table.get(x, 0)
    """,
    "the order of a broadcast set": """
        from projects import broadcast
        def build():
            members = broadcast(set(«[0, 8, 16]¦[16, 8, 0]»))
            return lambda x: x in members.value
    """,
    "the order of a set of dates": """
        from datetime import date
        def build():
            days = {date(2020, 1, day) for day in «range(1, 20)¦range(19, 0, -1)»}
            return lambda x: x in days
    """,
    "the order of a set of classes, which is that of their addresses": """
        class A: pass
        class B: pass
        def build():
            kinds = set(«[A, B]¦[B, A]»)
            return lambda x: isinstance(x, tuple(kinds))
    """,
    "an unrelated annotated global": """
        LIMIT: int = 3
        «¦OTHER: str = "a"»
        def step(x): return x < LIMIT
    """,
    "an unrelated broadcast": """
        from projects import broadcast
        def build():
            «¦broadcast("other")»
            table = broadcast({"a": 1})
            return lambda x: table.value[x]
    """,
    "the sharing of equal strings": """
        def build():
            words = ["ab", «"ab"¦"".join("ab")»]
            return lambda x: words[x]
    """,
    "an unused library": """
        step = lambda x: x
        # file: site-packages/unused.py
        VERSION = «1¦2»
    """,
    "lines above classes defined in a function": """
        import collections, dataclasses, enum, typing
        «¦
        »
        def build():
            T = typing.TypeVar("T")
            Pair = collections.namedtuple("Pair", "a b")
            class Kind(enum.Enum):
                A = 1
            @dataclasses.dataclass(frozen=True)
            class Row(typing.Generic[T]):
                a: int = 0
            return lambda x: (Pair(x, x), Kind.A, Row(x))
    """,
}


@pytest.mark.parametrize("text", **cases(EDITS))
def test_the_key_survives_an_edit_to(projects, text):
    before, after = projects.keys(text)
    assert before.doubts == after.doubts == ()
    assert before.digest == after.digest


def test_a_local_renamed_in_an_assert_that_pytest_rewrote_keeps_the_key(projects):
    def one(first):
        assert first > 0
        return first

    def other(second):
        assert second > 0
        return second

    def stricter(second):
        assert second > 1
        return second

    assert "@pytest_ar" in one.__code__.co_names
    assert key(one).doubts == ()
    assert key(one).digest == key(other).digest != key(stricter).digest
