"""Keys across processes, edits during a run, libraries, and long pipelines."""

import dataclasses
import os
import pickle
import py_compile
import subprocess
import sys
import time
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest
from projects import SETTINGS, key
from pyspark import cloudpickle

from sparkdtc.checkpoints import fingerprint
from sparkdtc.checkpoints.fingerprint import libraries

SCRIPT = """
import dataclasses, enum, pickle, sys
from pyspark import cloudpickle
from projects import key
from sparkdtc.checkpoints import class_ids
class_ids.install(lambda: True)

def build():
    class Kind(enum.Enum):
        A, B, C = "abc"
    @dataclasses.dataclass
    class Row:
        word: str
    words, kinds = set("the quick brown fox".split()), set(Kind)
    return Row, lambda x: Row([sorted(words), len(kinds), [*{"a", "b", "c"}], x in {"d", "e"}])

Row, step = build()
print(key(step).digest)
if sys.argv[1] == "store":
    open("row", "wb").write(cloudpickle.dumps(Row("a")))
else:
    assert pickle.load(open("row", "rb")) == Row("a")
"""


def test_a_new_process_makes_the_same_key_and_reads_rows_into_its_own_class(tmp_path):
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(sys.path),
        "PYTHONHASHSEED": "random",
    }
    first, second = (
        subprocess.check_output([sys.executable, "-c", SCRIPT, role], cwd=tmp_path, env=environment)
        for role in ("store", "restore")
    )
    assert len(first.strip()) == 64
    assert first == second


def test_two_classes_made_by_one_function_stay_apart(projects):
    def make():
        class Row:
            pass

        return Row

    one, other = make(), make()
    assert key(one).digest != key(other).digest
    assert [type(pickle.loads(cloudpickle.dumps(made()))) for made in (one, other)] == [one, other]


def test_a_file_edited_during_the_run_is_doubted(projects):
    step = projects.load("def step(x): return 1")
    file = projects.folder / "job.py"
    settings = dataclasses.replace(SETTINGS, started_ns=file.stat().st_ctime_ns + 1)
    before = key(step, settings)
    while file.stat().st_ctime_ns < settings.started_ns:
        time.sleep(0.01)
        file.write_text("def step(x): return 2")
    after = key(step, settings)
    assert before.doubts == ()
    assert "job.py changed during this run" in after.doubts[0].reason
    assert after.digest not in (before.digest, projects.key("def step(x): return 2").digest)


def test_bytecode_that_python_wrongly_takes_for_fresh_is_doubted(projects):
    step = projects.load("def step(x): return 1")
    file = projects.folder / "job.py"
    py_compile.compile(file, invalidation_mode=py_compile.PycInvalidationMode.TIMESTAMP)
    stat = file.stat()
    file.write_text("def step(x): return 2")
    os.utime(file, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert "older .pyc" in key(step).doubts[0].reason


LIBRARY = """
    import shiny
    step = lambda x: shiny.polish(x)
    # file: site-packages/shiny/__init__.py
    def polish(x): return getattr(x, x) + «1¦2»
"""


def test_a_trusted_library_is_not_scanned_and_still_counts_by_content(projects):
    trusting = dataclasses.replace(SETTINGS, trusted_libraries=("shiny",))
    before, after = (projects.key(LIBRARY, side, trusting) for side in (0, 1))
    assert before.doubts == ()
    assert before.digest != after.digest
    assert [doubt.kind for doubt in projects.key(LIBRARY).doubts] == ["opaque"]


def test_a_project_module_with_a_trusted_librarys_name_is_scanned(projects):
    found = projects.key("""
        import unidecode
        step = lambda x: unidecode.stamp()
        # file: unidecode.py
        import time
        def stamp(): return time.time()
    """)
    assert [doubt.kind for doubt in found.doubts] == ["volatile"]


def test_compiled_code_is_doubted_until_it_is_trusted(projects):
    text = f"""
        def step(x):
            import quick
            return quick.run(x)
        # file: site-packages/quick{EXTENSION_SUFFIXES[0]}
    """
    trusting = dataclasses.replace(SETTINGS, trusted_libraries=("quick",))
    assert 'add "quick" to trustedLibraries' in projects.key(text).doubts[0].reason
    assert projects.key(text, 0, trusting).doubts == ()


def test_a_remembered_library_digest_does_not_survive_an_edit(projects, tmp_path, monkeypatch):
    monkeypatch.setattr(libraries, "_RACY_NS", 0)
    cache = tmp_path / "digests"
    settings = fingerprint.Settings(trusted_libraries=("shiny",), digest_cache=str(cache))
    step = projects.load(LIBRARY)
    before = key(step, settings)
    assert len(list(cache.iterdir())) == 1
    file = Path(sys.modules["shiny"].__file__)
    stat = file.stat()
    while file.stat().st_ctime_ns == stat.st_ctime_ns:
        file.write_text(file.read_text().replace("1", "2"))
        os.utime(file, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    monkeypatch.setattr(libraries, "_installed", {})
    assert key(step, settings).digest != before.digest


def test_a_udf_counts_the_libraries_that_convert_its_arguments():
    found = fingerprint.of_command(cloudpickle.dumps((lambda s: s.str.upper(), None)), SETTINGS)
    assert {c.name for c in found.components if c.kind == "library"} >= {"numpy", "pandas"}


def test_a_udf_counts_the_names_of_its_parameters():
    functions = (lambda a, b: a - b, lambda b, a: b - a)
    keys = {
        fingerprint.of_command(cloudpickle.dumps((f, None)), SETTINGS).digest for f in functions
    }
    assert len(keys) == 2


@pytest.mark.parametrize("where", ["in a module", "imported late"])
def test_a_chain_of_calls_past_the_recursion_limit_is_followed_to_its_end(projects, where):
    chain = "".join(f"def f{n}(x): return f{n + 1}(x)\n" for n in range(1100))
    start = "import chain\n" * (where == "in a module")
    text = f"{start}def step(x):\n    import chain\n    return chain.f0(x)\n# file: chain.py\n"
    before, after = projects.keys(f"{text}{chain}def f1100(x): return «1¦2»")
    assert before.doubts == ()
    assert before.digest != after.digest


def test_moving_an_assignment_past_another_changes_the_key(projects):
    before, after = projects.keys("""
        def step(x):
            import late
            return late.B
        # file: late.py
        A = 1
        «B = A¦A = 2»
        «A = 2¦B = A»
    """)
    assert before.digest != after.digest


def test_the_local_time_zone_counts_only_for_code_that_reads_it(projects, monkeypatch):
    def keys():
        texts = ("datetime.datetime.fromtimestamp(x)", "datetime.date(x, 1, 1)")
        return [projects.key(f"import datetime\nstep = lambda x: {text}").digest for text in texts]

    with monkeypatch.context() as patch:
        patch.setenv("TZ", "ABC-7")
        time.tzset()
        there = keys()
    time.tzset()
    assert [a == b for a, b in zip(keys(), there)] == [False, True]
