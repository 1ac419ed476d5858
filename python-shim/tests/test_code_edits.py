"""Edits to code that can change a result change the key, and are no reason to bypass."""

import pytest
from projects import cases

EDITS = {
    "a constant": "step = lambda x: x + «1¦2»",
    "a constant's type": "step = lambda x: x + «1¦1.0»",
    "the sign of zero": "step = lambda x: x * «0.0¦-0.0»",
    "an operator": "step = lambda x: x «<¦<=» 1",
    "an attribute": "step = lambda x: x.«lower¦upper»()",
    "which parameter is used": "step = lambda a, b: «a¦b»",
    "which capture is used": """
        def build():
            a, b = 1, 2
            return lambda x: «a - b¦b - a»
    """,
    "which local a nested function captures": """
        def step(a, b):
            keep = lambda: (a, b)
            return (lambda: «a - b¦b - a»)()
    """,
    "the extent of a try": """
        def step(x):
            «x = int(x)
            try:¦try:
                x = int(x)»
                return 1 / x
            except Exception:
                return 0
    """,
    "the order of a set literal that is iterated": "step = lambda x: [*{«0, 8, 16¦16, 8, 0»}]",
    "a helper three calls deep, in a cycle": """
        from first import one
        step = lambda x: one(x)
        # file: first.py
        import second
        def one(x): return second.two(x)
        # file: second.py
        import first
        def two(x): return three(x) if x else first.one(1)
        def three(x): return x + «1¦2»
    """,
    "a default": "def helper(x, n=«1¦2»): return x + n\nstep = lambda x: helper(x)",
    "a keyword-only default": "def build(): return lambda x, *, n=«1¦2»: x + n",
    "parameter names that a call uses": """
        def helper(«a, b¦b, a»): return «a - b¦b - a»
        step = lambda x: helper(a=x, b=1)
    """,
    "parameter names behind **": """
        def helper(«a, b¦b, a»): return «a - b¦b - a»
        step = lambda x: helper(**x)
    """,
    "parameter names that a partial uses": """
        import functools
        def helper(x, «a, b¦b, a»): return «a - b¦b - a»
        def build(): return functools.partial(helper, a=1, b=2)
    """,
    "local names that are read": """
        def step(«a¦b»): return sorted(locals())
    """,
    "a docstring that is read": '''
        def helper():
            """«Old¦New»"""
        step = lambda x: helper.__doc__
    ''',
    "a function's name that is read": """
        def build():
            def «old¦new»(): pass
            f = «old¦new»
            return lambda x: f.__name__
    """,
    "hints that are read": """
        def helper(x: «int¦float»): pass
        step = lambda x: helper.__annotations__["x"](x)
    """,
    "a decorator's body": """
        import functools
        def scaled(f):
            @functools.wraps(f)
            def wrapper(x): return f(x) * «2¦3»
            return wrapper
        @scaled
        def step(x): return x
    """,
    "a decorator's argument": """
        import functools
        def scaled(n): return lambda f: functools.wraps(f)(lambda x: f(x) * n)
        def build():
            @scaled(«2¦3»)
            def step(x): return x
            return step
    """,
    "a cached function": """
        import functools
        @functools.lru_cache(maxsize=None)
        def helper(x): return x + «1¦2»
        step = lambda x: helper(x)
    """,
    "a partial's argument": """
        import functools, operator
        def build(): return functools.partial(operator.add, «1¦2»)
    """,
    "a singledispatch overload": """
        import functools
        @functools.singledispatch
        def helper(x): return 0
        @helper.register
        def _(x: int): return «1¦2»
        step = lambda x: helper(x)
    """,
    "a context manager": """
        import contextlib
        @contextlib.contextmanager
        def scale(): yield «1¦2»
        def step(x):
            with scale() as n: return x * n
    """,
    "a function's attribute": """
        def helper(): pass
        helper.factor = «1¦2»
        step = lambda x: x * helper.factor
    """,
    "a property": """
        class Scale:
            @property
            def factor(self): return «1¦2»
        def build():
            scale = Scale()
            return lambda x: x * scale.factor
    """,
    "a cached property": """
        import functools
        class Scale:
            @functools.cached_property
            def factor(self): return «1¦2»
        step = lambda x: x * Scale().factor
    """,
    "a class attribute": "class Limits: top = «1¦2»\nstep = lambda x: x < Limits.top",
    "a base class": """
        class Base:
            def apply(self, x): return x + «1¦2»
        class Child(Base):
            def apply(self, x): return super().apply(x)
        def build(): return Child().apply
    """,
    "which subclass is captured": """
        class Base:
            def __call__(self, x): return self.apply(x)
        class One(Base):
            def apply(self, x): return 1
        class Two(Base):
            def apply(self, x): return 2
        def build(): return «One¦Two»()
    """,
    "a method that only a later step calls": """
        class Row:
            def total(self): return «1¦2»
        step = lambda x: Row()
    """,
    "a helper that is named like a test": """
        class TestJob:
            def test_value(self): return «1¦2»
        def build(job=TestJob()): return lambda x: job.test_value()
    """,
    "a line that a traceback shows": """
        import traceback«¦
        »
        def step(x):
            try: return int(x)
            except ValueError: return traceback.format_exc()
    """,
    "a metaclass": """
        class Meta(type):
            def __call__(cls): return «1¦2»
        class Made(metaclass=Meta): pass
        step = lambda x: Made()
    """,
    "a method of a class defined in a function": """
        def build():
            class Scale:
                @staticmethod
                def apply(x): return x * «1¦2»
            return lambda x: Scale.apply(x)
    """,
    "an enum's value": """
        import enum
        class Kind(enum.Enum): A = «1¦2»
        step = lambda x: Kind.A.value
    """,
    "a local enum's value": """
        import enum
        def build():
            class Kind(enum.IntEnum): A = «1¦2»
            return lambda x: Kind.A + x
    """,
    "a named tuple's fields": """
        import collections
        Pair = collections.namedtuple("Pair", "«a b¦b a»")
        step = lambda x: Pair(*x).a
    """,
    "a dataclass's default": """
        from dataclasses import dataclass, field
        @dataclass
        class Row:
            tags: list = field(default_factory=«list¦set»)
        step = lambda x: Row()
    """,
    "a __setstate__ that only workers run": """
        class Scale:
            def __init__(self): self.n = 1
            def __setstate__(self, state): raise SystemExit(«1¦2»)
        def build():
            scale = Scale()
            return lambda x: scale.n
    """,
    "the end of a chain of modules": """
        import pkg.inner.deep
        step = lambda x: pkg.inner.deep.LIMIT
        # file: pkg/__init__.py
        # file: pkg/inner/deep.py
        LIMIT = «1¦2»
    """,
    "a name that a package re-exports": """
        import pkg
        step = lambda x: pkg.clean(x)
        # file: pkg/__init__.py
        from .text import *
        # file: pkg/text.py
        def clean(x): return «1¦2»
    """,
    "which function an alias names": """
        from math import «floor¦ceil» as rounded
        def step(x): return rounded(x)
    """,
    "which module an alias names": "import «math¦cmath» as m\nstep = lambda x: m.sqrt(x)",
    "a built-in that is now shadowed": "«¦def len(x): return 0»\ndef step(x): return len(x)",
    "a module imported only inside the function": """
        def step(x):
            import pkg.late as late
            return [late.clean(y) for y in x]
        # file: pkg/__init__.py
        # file: pkg/late.py
        from .text import strip
        def clean(x):
            from . import limits
            return strip(x) + limits.TOP
        # file: pkg/text.py
        def strip(x): return x
        # file: pkg/limits.py
        TOP = «1¦2»
    """,
    "whether an import or a definition comes last": """
        def step(x):
            import late
            return late.f(x)
        # file: late.py
        «from math import floor as f¦def f(x): return 2»
        «def f(x): return 2¦from math import floor as f»
    """,
    "what a star import exports": """
        def step(x):
            import late
            return late.floor(x)
        # file: late.py
        from math import *
        from mine import *
        # file: mine.py
        __all__ = [«"floor"¦»]
        def floor(x): return 2
    """,
    "the fallback of an optional import": """
        try:
            from not_installed import f
        except ImportError:
            from slow import f
        def step(x): return f(x)
        # file: slow.py
        def f(x): return «1¦2»
    """,
    "a comparison inside a key function": """
        import functools
        def compare(a, b): return «a - b¦b - a»
        KEY = functools.cmp_to_key(compare)
        def step(x): return sorted(x, key=KEY)
    """,
    "a module imported by a literal name": """
        import importlib
        step = lambda x: importlib.import_module("late").clean(x)
        # file: late.py
        def clean(x): return «1¦2»
    """,
    "a function reached by a literal getattr": """
        import helpers
        step = lambda x: getattr(helpers, "clean")(x)
        # file: helpers.py
        def clean(x): return «1¦2»
    """,
    "a module passed as a value": """
        import helpers
        def run(module, x): return module.clean(x)
        step = lambda x: run(helpers, x)
        # file: helpers.py
        def clean(x): return «1¦2»
    """,
    "one of two modules chosen at run time": """
        import helpers, math
        step = lambda x: (helpers if x else math).floor(x)
        # file: helpers.py
        def floor(x): return «1¦2»
    """,
    "a module's __getattr__": """
        import helpers
        step = lambda x: helpers.anything
        # file: helpers.py
        def __getattr__(name):
            if name != "anything": raise AttributeError(name)
            return «1¦2»
    """,
    "a function in a registry": """
        REGISTRY = {}
        def register(f):
            REGISTRY[f.__name__] = f
            return f
        @register
        def double(x): return x * «2¦3»
        def step(x): return REGISTRY["double"](x)
    """,
    "a plug-in that the driver never imported": """
        import registry
        def step(x):
            import plugin
            return registry.ALL[0](x)
        # file: registry.py
        ALL = []
        def register(f): ALL.append(f)
        # file: plugin.py
        from registry import register
        @register
        def double(x): return x * «2¦3»
    """,
    "a setting made by an imported module": """
        import decimal, precision
        def step(x): return decimal.Decimal(x) / 3
        # file: precision.py
        import decimal
        decimal.DefaultContext.Emin = «-999999¦-999999 + 0 * len("")»
    """,
    "the source of a global that the driver overwrote": """
        import helpers
        def build():
            helpers.LIMIT = 9
            return helpers.check
        # file: helpers.py
        LIMIT = «1¦2»
        def check(x): return x < LIMIT
    """,
    "the source of a function that the driver patched": """
        import helpers
        def build():
            helpers.inner = abs
            return helpers.outer
        # file: helpers.py
        def inner(x): return deep(x)
        def deep(x): return «1¦2»
        def outer(x): return inner(x)
    """,
    "the filling of a table that the driver cleared": """
        TABLE = {}
        def fill(): TABLE["a"] = «1¦2»
        done = fill()
        def lookup(x): return TABLE.get(x)
        def build():
            TABLE.clear()
            return lookup
    """,
    "the source of a value that cannot be pickled": """
        import hashlib
        SALTED = hashlib.md5(b"«a¦b»")
        def step(x): return SALTED.copy().hexdigest()
    """,
    "an installed library under one version": """
        import shiny
        step = lambda x: shiny.polish(x)
        # file: site-packages/shiny/__init__.py
        def polish(x): return x
        # file: site-packages/shiny/words.txt
        «old¦new»
    """,
}


@pytest.mark.parametrize("text", **cases(EDITS))
def test_the_key_changes_with(projects, text):
    before, after = projects.keys(text)
    assert before.doubts == after.doubts == ()
    assert before.digest != after.digest
    assert projects.key(text, 1).digest == after.digest


def test_only_the_edited_function_is_named_as_changed(projects):
    before, after = projects.keys("""
        import parse
        step = lambda x: parse.words(x)
        # file: parse.py
        LIMIT = 3
        def words(x): return clean(x)[:LIMIT]

        def clean(x): return x.«lower¦upper»()
    """)
    changed = set(after.components) - set(before.components)
    assert [(c.kind, c.name, c.site) for c in changed] == [("code", "parse.clean", "parse.py:4")]
