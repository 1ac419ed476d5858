"""A block runs on the driver: it is keyed by live values, and can call Spark."""

import pytest
from projects import SETTINGS, cases

from sparkdtc.checkpoints import fingerprint

EDITS = {
    "its code": "def step(frame): return frame.limit(«1¦2»)",
    "a lambda in it": "def step(rdd): return rdd.map(lambda x: x + «1¦2»)",
    "a capture": "def build(rounds=«1¦2»): return lambda rdd: rdd.take(rounds)",
    "a global that the driver read from the environment": """
        import os
        MODE = os.getenv("NO_SUCH_MODE", "«a¦b»")
        def step(frame): return frame.where(MODE)
    """,
    "a helper's global that the test changed": """
        import helpers
        def build():
            helpers.LIMIT = «1¦2»
            return lambda frame: helpers.top(frame)
        # file: helpers.py
        LIMIT = 0
        def top(frame): return frame.limit(LIMIT)
    """,
    "a library function that the test patched": """
        import sys, types
        def build():
            import colorsys
            patched = types.ModuleType("colorsys")
            vars(patched).update(vars(colorsys), rgb_to_hsv=lambda *_: «1¦2»)
            MODULES["colorsys"] = patched
            return lambda frame: frame.limit(patched.rgb_to_hsv(0, 0, 0))
        MODULES = sys.modules
    """,
    "the name of a function that becomes a column": """
        from pyspark.sql import functions as F
        def step(frame):
            def «old¦new»(x): return x
            return frame.select(F.udf(«old¦new»)("a"))
    """,
    "a field that a capture's pickle leaves out": """
        class Config:
            def __getstate__(self): return {}
        def build():
            config = Config()
            config.limit = «1¦2»
            return lambda frame: frame.limit(config.limit)
    """,
    "a method that is the block": """
        class Job:
            def run(self, frame): return frame.limit(«1¦2»)
        def build(): return Job().run
    """,
}


@pytest.mark.parametrize("text", **cases(EDITS))
def test_a_blocks_key_changes_with(projects, monkeypatch, text):
    import colorsys
    import sys

    monkeypatch.setitem(sys.modules, "colorsys", colorsys)
    before, again, after = (projects.block(text, side) for side in (0, 0, 1))
    assert before.doubts == ()
    assert before.digest == again.digest != after.digest


@pytest.mark.parametrize(
    ("kind", "expression"),
    [
        (None, "x.read.csv('a').sort('a').na.fill(0).cache().where(F.exists('a', len))"),
        (None, "x.conf.get('a') or x.conf.get('spark.sql.ansi.enabled')"),
        (None, "x.builder.appName('a').master('b').getOrCreate()"),
        (None, "x.sample(False, 0.5, 7).sample(0.5, seed=1).randomSplit([1, 1], 7)"),
        (None, "x.select(F.rand(7), F.shuffle('a', 1)).takeSample(False, 1, seed=2)"),
        (None, "x.map(str).dtCheckpoint()"),
        (None, "x.pipe(lambda frame: frame)"),
        ("effect", "x.write.parquet('a')"),
        ("effect", "x.saveAsTextFile('a')"),
        ("effect", "x.createOrReplaceTempView('a')"),
        ("effect", "x.conf.set('a', 'b')"),
        ("effect", "x.udf.register('a', len)"),
        ("effect", "x.addFile('a')"),
        ("effect", "SEEN.append(x)"),
        ("external", "x.catalog.tableExists('a')"),
        ("external", "x.pipe('cat')"),
        ("external", "x.appName"),
        ("external", "x.sql('select ${env:A}')"),
        ("external", "x.getConf().get('a')"),
        ("external", "x.conf.get('spark.app.name')"),
        ("external", "x.conf.get(x)"),
        ("volatile", "x.sample(False, 0.5)"),
        ("volatile", "x.sample(x, 0.5)"),
        ("volatile", "x.sample(0.5)"),
        ("volatile", "x.takeSample(False, 1)"),
        ("volatile", "x.randomSplit([1, 1])"),
        ("volatile", "x.select(F.rand())"),
        ("opaque", "x._jvm.a.b()"),
    ],
)
def test_a_call_in_a_block_is_doubted_as(projects, kind, expression):
    found = projects.block(
        f"from pyspark.sql import functions as F\nSEEN = []\nstep = lambda x: {expression}"
    )
    assert {doubt.kind for doubt in found.doubts} == {kind} - {None}, found.doubts


def doubts_of(function, *inputs):
    return [d.kind for d in fingerprint.of_block(function, inputs, SETTINGS, 2).fingerprint.doubts]


def test_a_block_that_changes_a_capture_or_an_input_is_doubted():
    sizes, rounds = [], 0

    def counts_rounds():
        nonlocal rounds
        rounds += 1

    assert doubts_of(lambda: sizes.append(1)) == ["effect"]
    assert doubts_of(lambda given: given.append(1), sizes) == ["effect"]
    assert doubts_of(counts_rounds) == ["effect"]
    assert doubts_of(lambda given: [*given].append(1), sizes) == []


def test_a_capture_that_cannot_be_identified_is_doubted(request):
    numbers = (n for n in range(3))
    assert doubts_of(lambda: list(numbers)) == ["opaque"]
    assert doubts_of(lambda: request.node) == ["opaque"]


def test_sql_that_spark_fills_in_from_outside_is_doubted_in_captures_and_inputs():
    query = "select ${system:user.name}"
    assert doubts_of(lambda spark: spark.sql(query)) == ["external"]
    assert doubts_of(lambda queries: queries, [query]) == ["external"]


def test_the_default_parallelism_counts():
    one, other = (fingerprint.of_block(max, (), SETTINGS, slices) for slices in (1, 2))
    assert one.fingerprint.digest != other.fingerprint.digest


def test_inputs_count_in_order():
    one, other = (fingerprint.of_block(max, inputs, SETTINGS, 2) for inputs in ((1, 2), (2, 1)))
    assert one.fingerprint.digest != other.fingerprint.digest
