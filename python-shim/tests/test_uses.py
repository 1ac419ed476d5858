"""What tracing reports for quick runs. It runs pytest in a process of its own, without a JVM."""

import json
import os
import subprocess
import sys
import textwrap

import pytest
from pyspark.find_spark_home import _find_spark_home

import sparkdtc

RUN = """
import os, sys, types, pytest
from sparkdtc.runner.uses.plugin import Tracing
sys.path.insert(0, os.getcwd())
plan = types.SimpleNamespace(project=os.getcwd(), supplied=[])
sys.exit(pytest.main(sys.argv[1:], [Tracing(plan, lambda node: node.nodeid)]))
"""

LIBRARY = """
import array, collections, dataclasses, functools, os, random
from pyspark.sql.types import StructType
SCHEMA = StructType().add("a", "string")
SEEN = []
NESTED = {"inner": {"items": []}}
RATE = 1
_loaded = None
SMALL, LARGE = array.array("b", [0]), array.array("b", bytes(5_000_000))
DICE = random.Random(1)
class Counter:
    total = 0
    def add(self): type(self).total += 1
    def never(self): return "never"
@dataclasses.dataclass
class Config:
    name: str = "a"
CONFIG = Config()
def leaf(): return "leaf"
def branch(): return leaf()
def other(): return "other"
TABLE = {"leaf": leaf}
def dispatch(): return TABLE["leaf"]()
def numbers():
    yield 1
    yield 2
@functools.lru_cache
def cached(): return other()
def fetch(): return "fetch"
@functools.lru_cache
def memo(key): return fetch() if key == "first" else key
def load():
    global _loaded
    _loaded = _loaded or other()
__hidden = []
def hide(): __hidden.append(1)
def remember(item, items=[]): items.append(item)
def opens(): return open("rows.txt").read()
def variable(): return os.environ["A"]
def late():
    import only_on_workers
def evaluates(text): return eval(text)
"""

HEAD = """
import glob, importlib, os, pathlib, socket, sqlite3, subprocess, sys, threading
import pytest
from pyspark import SparkConf
from pyspark.serializers import CloudPickleSerializer
import lib, pack
from lib import SEEN as ALIAS
ship = CloudPickleSerializer().dumps
@pytest.fixture(scope="module")
def shared():
    lib.other()
    return {"rows": []}
@pytest.fixture(scope="module")
def indirect(request): return request.getfixturevalue("shared")
@pytest.fixture(scope="module")
def fills(): lib.memo("first")
@pytest.fixture(scope="module")
def finds(): lib.memo("first"), lib.memo("second")
def in_thread(work):
    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
"""

# A test's body, the fixtures that it takes, the field, and what that must hold and must lack.
CASES = {
    "call": ("lib.branch()", "", "code", {"branch", "leaf"}, {"other"}),
    "second_call": ("lib.branch()", "", "code", {"branch", "leaf"}, set()),
    "method": ("lib.Counter().never()", "", "code", {"never"}, {"add"}),
    "generator": ("list(lib.numbers())", "", "code", {"numbers"}, set()),
    "thread": ("in_thread(lib.branch)", "", "code", {"leaf"}, set()),
    "fixture": ("pass", "shared", "code", {"other"}, set()),
    "cached_fixture": ("pass", "shared", "code", {"other"}, set()),
    "asked_for": ("request.getfixturevalue('shared')", "request", "code", {"other"}, set()),
    "indirect": ("pass", "indirect", "code", {"other"}, set()),
    "cached_indirect": ("pass", "indirect", "code", {"other"}, set()),
    "fixture_fills_cache": ("pass", "fills", "code", {"fetch"}, set()),
    "fixture_hits_cache": ("pass", "finds", "code", {"fetch"}, set()),
    "import_hits_cache": ("import hitter", "", "code", {"fetch"}, set()),
    "after_import_hit_cache": ("import hitter", "", "code", {"fetch"}, set()),
    "late_import": ("import lazy", "", "code", {"module:lazy.py", "leaf"}, set()),
    "repeated_import": ("import lazy", "", "code", {"module:lazy.py", "leaf"}, set()),
    "by_name": ("importlib.import_module('la' + 'ZY'.lower())", "", "code", {"leaf"}, set()),
    "imports_submodule": ("import pack.sub", "", "code", {"module:pack/sub.py"}, set()),
    "borrows_submodule": ("pack.sub.SIZE", "", "code", {"module:pack/sub.py"}, set()),
    "missing": ("pytest.importorskip('nowhere')", "", "code", {"name:nowhere"}, set()),
    "read": ("lib.opens()", "", "files", {"rows.txt"}, set()),
    "read_by_path": ("pathlib.Path('rows.txt').read_text()", "", "files", {"rows.txt"}, set()),
    "size": ("pathlib.Path('rows.txt').stat()", "", "files", {"rows.txt"}, set()),
    "source_as_text": ("open('lazy.py').read()", "", "files", {"lazy.py"}, set()),
    "database": ("sqlite3.connect('a.db')", "", "files", {"a.db"}, set()),
    "own_output": ("open('o', 'w').close(); open('o').read()", "", "files", set(), {"o"}),
    "append": ("open('log', 'a').close()", "", "files", {"log"}, set()),
    "write": ("open('out', 'w').close()", "", "written", {"out"}, set()),
    "probe": ("os.path.exists('no')", "", "probed", {"no"}, set()),
    "probe_by_path": ("pathlib.Path('no').is_file()", "", "probed", {"no"}, set()),
    "glob": ("glob.glob('data/*')", "", "listed", {"data"}, set()),
    "glob_by_path": ("list(pathlib.Path('data').glob('*'))", "", "listed", {"data"}, set()),
    "variable": ("os.getenv('B')", "", "variables", {"B"}, {"*"}),
    "all_variables": ("dict(os.environ)", "", "variables", {"*"}, set()),
    "program": ("subprocess.run(['true'])", "", "doubt", {"it starts another program"}, set()),
    "network": (
        "server = socket.create_server(('127.0.0.1', 0)); socket.socket().connect(server.getsockname())",  # noqa: E501
        "",
        "unseen",
        {"a network connection"},
        set(),
    ),
    "shipped": ("ship(lib.branch)", "", "code", {"branch", "leaf"}, {"other", "data:"}),
    "shipped_attribute": ("ship(lambda: lib.branch())", "", "code", {"leaf"}, {"other"}),
    "shipped_table": ("ship(lib.dispatch)", "", "code", {"leaf"}, {"other"}),
    "shipped_object": ("ship(lib.Counter())", "", "code", {"add", "never"}, {"leaf"}),
    "shipped_by_name": ("ship(lambda n: getattr(lib, n))", "", "code", {"other", "leaf"}, set()),
    "shipped_patched": (
        "monkeypatch.setattr(lib, 'leaf', str); ship(lib.branch)",
        "monkeypatch",
        "code",
        {"leaf"},
        set(),
    ),
    "shipped_reader": ("ship(lib.opens)", "", "code", {"data:"}, set()),
    "shipped_variable": ("ship(lib.variable)", "", "variables", {"*"}, set()),
    "shipped_library": ("ship(lambda: sqlite3.connect(''))", "", "variables", {"*"}, set()),
    "shipped_import": (
        "ship(lib.late)",
        "",
        "doubt",
        {"only its executors import from only_on_workers"},
        set(),
    ),
    "shipped_eval": (
        "ship(lib.evaluates)",
        "",
        "doubt",
        {"its executor-side code chooses what to run as it goes"},
        set(),
    ),
    "appends": ("lib.SEEN.append(1)", "", "changes", {"name:SEEN", "name:ALIAS"}, set()),
    "nested": ("lib.NESTED['inner']['items'].append(1)", "", "changes", {"name:NESTED"}, set()),
    "extends_schema": ("lib.SCHEMA.add('b', 'long')", "", "changes", {"name:SCHEMA"}, set()),
    "rebinds": ("lib.RATE = 2", "", "changes", {"name:RATE"}, set()),
    "attribute": ("lib.CONFIG.name = 'b'", "", "changes", {"name:CONFIG"}, set()),
    "class_attribute": ("lib.Counter().add()", "", "changes", {"name:Counter"}, set()),
    "fills_cache": ("lib.cached()", "", "changes", {"name:cached"}, set()),
    "hits_cache": ("lib.cached()", "", "touches", {"name:cached"}, set()),
    "fills_global": ("lib.load()", "", "changes", {"name:_loaded"}, set()),
    "private_global": ("lib.hide()", "", "changes", {"name:__hidden"}, set()),
    "default": ("lib.remember(1)", "", "changes", {"name:remember"}, set()),
    "draws": ("lib.DICE.random()", "", "changes", {"name:DICE"}, set()),
    "edits_array": ("lib.SMALL[0] = 1", "", "changes", {"name:SMALL"}, set()),
    "names_large_array": ("len(lib.LARGE)", "", "changes", {"name:LARGE"}, set()),
    "sets_variable": ("os.environ['C'] = '1'", "", "changes", {"variable:C"}, set()),
    "edits_fixture": (
        "shared['rows'].append(1)",
        "shared",
        "changes",
        {"name:fixture test_all.py::shared"},
        set(),
    ),
}
HARMLESS = {
    "reads": ("len(lib.SEEN), lib.CONFIG.name, vars(lib.CONFIG), lib.cached()", ""),
    "patches": ("monkeypatch.setattr(lib, 'RATE', 3); monkeypatch.setenv('D', '1')", "monkeypatch"),
    "imports_a_library": ("sys.path.append('site-packages'); import installed", ""),
    "reads_schema": ("lib.SCHEMA.json(), lib.SCHEMA.toInternal(None)", ""),
    "reads_array": ("len(lib.SMALL)", ""),
    "names_a_jar": ("SparkConf().set('spark.jars', 'udfs.jar')", ""),
    "deletes_its_folder": (
        "monkeypatch.chdir(tmp_path); tmp_path.rmdir(); exec(compile('1', 'made.py', 'exec'))",
        "monkeypatch, tmp_path",
    ),
    "reads_fixture": ("len(shared['rows'])", "shared"),
    "writes_scratch": ("(tmp_path / 'a').write_text('a')", "tmp_path"),
}
OTHER_TOOLS = {
    "alone": "",
    "beside a tracer": "import sys\nsys.settrace(lambda *_: None)",
}


@pytest.fixture(scope="module", params=OTHER_TOOLS)
def reported(request, tmp_path_factory):
    project = tmp_path_factory.mktemp("uses").resolve()
    bodies = {**{name: case[:2] for name, case in CASES.items()}, **HARMLESS}
    tests = [f"def test_{name}({takes}): {body}" for name, (body, takes) in bodies.items()]
    for folder in ("data", "pack", "site-packages"):
        (project / folder).mkdir()
    for name, text in {
        "conftest.py": f"def pytest_sessionfinish(): pass\n{OTHER_TOOLS[request.param]}",
        "pack/__init__.py": "",
        "pack/sub.py": "SIZE = 1",
        "udfs.jar": "",
        "site-packages/installed.py": "import os\nos.getenv('AT_IMPORT')",
        "lib.py": LIBRARY,
        "lazy.py": "import lib\nlib.leaf()",
        "hitter.py": "import lib\nFOUND = lib.memo('first')",
        "rows.txt": "a",
        "test_all.py": "\n".join([textwrap.dedent(HEAD), *tests]),
        "events": "",
    }.items():
        (project / name).write_text(text)
    shim = os.path.dirname(os.path.dirname(sparkdtc.__file__))
    paths = os.pathsep.join([shim, *filter(None, sys.path)])
    env = {**os.environ, "HARNESS_EVENTS": str(project / "events"), "PYTHONPATH": paths}
    env["SPARK_HOME"] = _find_spark_home()
    command = [sys.executable, "-c", RUN, "-q", f"--basetemp={project}-temp"]
    done = subprocess.run(command, cwd=project, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    lines = (project / "events").read_text().replace(f"{project}/", "").splitlines()
    events = list(map(json.loads, lines))
    return {**{one.get("id"): one for one in events}, None: [e for e in events if "id" not in e]}


def found(reported, name, field):
    values = reported[f"test_all.py::test_{name}"].get(field, [])
    return {readable(value) for value in ([values] if isinstance(values, str) else values)}


def readable(value):
    if not (value.startswith("line:") and value.endswith(":lib.py")):
        return value
    below = LIBRARY.splitlines()[int(value.split(":")[1]) - 1 :]
    return next(line for line in below if "def " in line).split("def ")[1].split("(")[0]


@pytest.mark.parametrize("name", CASES)
def test_reports_what_a_test_did(reported, name):
    _, _, field, present, absent = CASES[name]
    values = found(reported, name, field)
    assert present <= values
    assert not absent & values
    assert field == "doubt" or name == "shipped_by_name" or not found(reported, name, "doubt")


@pytest.mark.parametrize("name", HARMLESS)
def test_leaves_shared_state_as_it_was(reported, name):
    assert found(reported, name, "changes") == set()


@pytest.mark.parametrize(
    ("field", "value"),
    [("files", "udfs.jar"), ("variables", "AT_IMPORT"), ("code", "line:1:conftest.py")],
)
def test_what_is_used_once_for_all_tests_counts_for_all(reported, field, value):
    assert any(value in event.get(field, ()) for event in reported[None])


def test_a_file_depends_on_its_imports_and_on_not_being_in_a_package(reported):
    uses = reported["test_all.py"]
    assert {"module:lib.py", "module:test_all.py", "name:lib"} <= set(uses["code"])
    assert "module:lazy.py" not in uses["code"]
    assert "__init__.py" in uses["probed"]
