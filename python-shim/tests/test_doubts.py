"""What a key cannot vouch for is doubted, with the right kind. Ordinary code is not."""

import pytest
from projects import cases

IMPORTS = """\
import collections, datetime, decimal, functools, gzip, hashlib, heapq, importlib, io, itertools
import json, logging, math, operator, os, pathlib, pickle, pkgutil, random, re, secrets, shutil
import socket, statistics, string, struct, subprocess, sys, tempfile, time, urllib.parse, uuid
import numpy as np, pandas as pd
from pyspark import Row, SparkFiles, TaskContext
"""

EXPRESSIONS = {
    None: [
        "re.sub(r'\\s+', ' ', x).split()",
        "datetime.datetime.strptime(x, '%Y').date() + datetime.timedelta(days=1)",
        "datetime.datetime.fromtimestamp(x, datetime.timezone.utc)",
        "time.strftime('%Y', time.gmtime(x))",
        "json.dumps(json.loads(x), sort_keys=True)",
        "logging.getLogger(__name__).warning('%s', x)",
        "print(x, file=sys.stderr) or sys.stdout.write(x) or time.sleep(0)",
        "math.sqrt(statistics.mean(x)) + decimal.Decimal(x)",
        "collections.Counter(itertools.chain(*x)).most_common(1)",
        "functools.reduce(operator.add, heapq.nlargest(2, x, key=operator.attrgetter('a')))",
        "hashlib.sha256(struct.pack('i', x)).hexdigest().strip(string.digits)",
        "os.path.join(os.path.basename(x), pathlib.PurePath(x).stem, os.sep)",
        "urllib.parse.urlparse(x).netloc",
        "uuid.uuid5(uuid.NAMESPACE_DNS, x)",
        "gzip.decompress(io.BytesIO(x).read())",
        "random.Random(7).sample(x, 2) + random.Random(x).random()",
        "(random.seed(x), random.random())",
        "np.random.default_rng(7).normal() + np.random.RandomState(seed=x).rand()",
        "np.random.Generator(np.random.PCG64(1)).random()",
        "(np.random.seed(1), np.random.rand())",
        "np.add.reduce(np.append(np.sort(x), np.linalg.norm(x)))",
        "pd.to_datetime(pd.DataFrame(x).groupby('a').sum().reset_index()['a'])",
        "x.sample(2, random_state=1).query('a > 1').to_csv(index=False)",
        "Row(a=x.open, b=x.exists, c=x.now, d=x.replace('a', 'b'))",
        "getattr(x, 'name', None) or type(x).__name__",
        "pd.read_csv(io.StringIO(x))",
        "TaskContext.get().partitionId()",
    ],
    "volatile": [
        "time.time()",
        "time.strftime('%Y')",
        "datetime.datetime.now()",
        "datetime.date.today()",
        "collections.defaultdict(datetime.datetime.now)",
        "getattr(time, 'monotonic')()",
        "(time if x else math).time()",
        "random.random()",
        "random.Random().random()",
        "random.Random(None).random()",
        "(random.seed(), random.random())",
        "(random.seed(1), lambda: random.random())",
        "random.SystemRandom(1).random()",
        "uuid.uuid4()",
        "secrets.token_hex()",
        "os.urandom(4)",
        "id(x)",
        "np.random.rand()",
        "np.random.default_rng().random()",
        "(lambda xp: xp.random.rand())(np)",
        "np.datetime64('now')",
        "pd.Timestamp.now()",
        "pd.Timestamp('today')",
        "x.sample(frac=0.5)",
        "TaskContext.get().attemptNumber()",
    ],
    "external": [
        "open(x).read()",
        "gzip.open(x, 'rt')",
        "pathlib.Path(x).read_text()",
        "x.read_bytes()",
        "operator.methodcaller('read_text')(x)",
        "pathlib.Path(x).resolve()",
        "os.path.exists(x)",
        "os.listdir(x)",
        "os.environ['A']",
        "os.getenv('A')",
        "logging.os.environ.get('A')",
        "sys.argv",
        "socket.create_connection(x)",
        "subprocess.run(x)",
        "pkgutil.get_data('job', x)",
        "importlib.resources.files('job')",
        "np.load(x)",
        "pd.read_csv(x)",
        "SparkFiles.get(x)",
    ],
    "effect": [
        "open(x, 'a').write('')",
        "open(x, mode=x)",
        "x.write_text('')",
        "x.open('w')",
        "os.remove(x)",
        "shutil.copy(x, x)",
        "tempfile.mkdtemp()",
        "np.save(x, x)",
        "x.to_csv('out.csv')",
        "logging.FileHandler(x)",
    ],
    "opaque": [
        "eval(x)",
        "exec(x)",
        "getattr(math, x)",
        "operator.attrgetter(x)",
        "globals()[x]",
        "__import__(x)",
        "importlib.import_module(x)",
        "sys.modules[x]",
        "pickle.loads(x)",
        "x.query('a > @LIMIT')",
        "x.__subclasses__()",
    ],
}


def kinds(found):
    return {doubt.kind for doubt in found.doubts}


@pytest.mark.parametrize("form", ["step = lambda x: {}", "def step(x): return {}"])
@pytest.mark.parametrize(
    ("kind", "expression"), [(k, text) for k, texts in EXPRESSIONS.items() for text in texts]
)
def test_an_expression_is_doubted_as(projects, form, kind, expression):
    found = projects.key(IMPORTS + form.format(expression))
    assert kinds(found) == {kind} - {None}, found.doubts


@pytest.mark.parametrize("form", ["step = lambda x: {}", "def step(x): return {}"])
@pytest.mark.parametrize(
    ("kind", "line", "expression"),
    [
        ("volatile", "from time import time as t", "t()"),
        ("volatile", "from random import random", "random()"),
        ("volatile", "from random import *", "randint(1, 2)"),
        ("volatile", "from numpy.random import rand", "rand()"),
        ("volatile", "from numpy.random import default_rng", "default_rng()"),
        ("volatile", "from datetime import datetime; now = datetime.now", "now()"),
        ("external", "from os import environ", "environ['A']"),
        ("external", "from os.path import getsize", "getsize(x)"),
        ("external", "from pandas import read_json", "read_json(x)"),
        ("external", "import pathlib; read = pathlib.Path('f').read_text", "read()"),
        (None, "from os.path import join", "join(x, x)"),
        (None, "from random import Random", "Random(1).random()"),
        (None, "from numpy.random import default_rng", "default_rng(1).random()"),
        (None, "from numpy import sqrt, mean, float64", "sqrt(mean(float64(x)))"),
        (None, "from hashlib import md5; from operator import add", "md5(add(x, x))"),
        (None, "import logging; log = logging.getLogger('a')", "log.info(x)"),
        (None, "import re; WORD = re.compile('a')", "WORD.findall(x)"),
    ],
)
def test_an_imported_name_is_doubted_as(projects, form, kind, line, expression):
    found = projects.key(f"{line}\n{form.format(expression)}")
    assert kinds(found) == {kind} - {None}, found.doubts


VOLATILE = {
    "a helper that reads the clock": """
        from helpers import stamp
        step = lambda x: stamp()
        # file: helpers.py
        def stamp():
            import time
            return time.time()
    """,
    "a global drawn at import": "import random\nN = random.random()\ndef step(x): return N",
    "a default drawn at import": "import time\ndef step(x, t=time.time()): return t",
    "a clock that the driver patched away": """
        import time, math
        def stamp(x): return time.time()
        def build():
            globals()["time"] = math
            return stamp
    """,
    "a clock held by an object": """
        import time, types
        def build():
            tools = types.SimpleNamespace(clock=time.time)
            return lambda x: tools.clock()
    """,
    "a clock inherited from a library's class": """
        import datetime
        class Moment(datetime.datetime):
            @classmethod
            def current(cls): return cls.now()
        step = lambda x: Moment.current()
    """,
    "a default factory": """
        import dataclasses, uuid
        @dataclasses.dataclass
        class Row:
            key: str = dataclasses.field(default_factory=uuid.uuid4)
        step = lambda x: Row()
    """,
    "a captured seed of None": """
        import random
        def build(seed=None): return lambda x: random.Random(seed).random()
    """,
    "a seed left at its default of None": """
        import random
        def draw(x, seed=None): return random.Random(seed).random()
        step = lambda x: draw(x) + draw(x, 1)
    """,
    "a seed of None passed down": """
        import random
        def draw(seed): return random.Random(seed).random()
        def noisy(x, seed=None): return draw(seed)
        step = lambda x: noisy(x)
    """,
    "a seed of None in a field": """
        import random
        class Noise:
            def __init__(self, seed=None): self.seed = seed
            def add(self, x): return random.Random(self.seed).random()
        def build(): return Noise().add
    """,
    "a sampler with no seed": """
        from pyspark.rddsampler import RDDSampler
        def build(): return RDDSampler(False, 0.5).func
    """,
}
EXTERNAL = {
    "a global set from the environment": """
        import os
        MODE = os.environ.get("MODE", "a")
        def step(x): return MODE
    """,
    "a global changed under a condition": """
        import os
        TABLE = {}
        if os.getenv("MODE"):
            TABLE["a"] = 1
        def step(x): return TABLE.get(x)
    """,
    "a global set by a function at import": """
        import os
        MODE = None
        def configure():
            global MODE
            MODE = os.getenv("MODE")
        ready = configure()
        def step(x): return MODE
    """,
    "a class attribute set from the environment": """
        import os
        class Config: mode = os.getenv("MODE")
        step = lambda x: Config.mode
    """,
    "a global read from a file": """
        import words
        step = lambda x: x in words.ALL
        # file: words.py
        with open(__file__) as file:
            ALL = set(file)
    """,
    "a library that reads the environment": """
        import shiny
        step = lambda x: shiny.polish(x)
        # file: site-packages/shiny.py
        import os
        def polish(x): return os.getenv(x)
    """,
}
EFFECT = {
    "a global assigned": "N = 0\ndef step(x):\n    global N\n    N += 1",
    "a global list appended to": "SEEN = []\nstep = lambda x: SEEN.append(x)",
    "a global dict assigned into": "SEEN = {}\ndef step(x): SEEN[x] = 1",
    "a member of a global": "SEEN = {'a': []}\ndef step(x): SEEN.get('a').append(x)",
    "an alias of a global": "SEEN = []\ndef step(x):\n    mine = SEEN\n    mine += [x]",
    "a global passed to a helper": """
        SEEN = set()
        def note(into, x): into.add(x)
        def step(x): note(SEEN, x)
    """,
    "a bound method of a global": "SEEN = []\nnote = SEEN.append\ndef step(x): note(x)",
    "a global counter": "import itertools\nIDS = itertools.count()\ndef step(x): return next(IDS)",
    "a global generator": "import random\nR = random.Random(1)\ndef step(x): return R.random()",
    "another module's variable": """
        import state
        def step(x): state.last = x
        # file: state.py
    """,
    "a variable of a module that the driver has not imported": """
        def step(x):
            from late import SEEN
            SEEN.add(x)
        # file: late.py
        SEEN = set()
    """,
    "a variable changed inside a module that the driver has not imported": """
        def step(x):
            import late
            late.note(x)
        # file: late.py
        SEEN = set()
        def note(x): SEEN.add(x)
    """,
    "a parameter that is only sometimes copied": """
        SEEN = []
        def note(into, x):
            if x: into = list(into)
            into.append(x)
        def step(x): note(SEEN, x)
    """,
    "a mutable default": "def step(x, seen=[]): seen.append(x)",
    "a cell that lives in a module": """
        def counter():
            n = 0
            def bump():
                nonlocal n
                n += 1
            return bump
        bump = counter()
        def step(x): bump()
    """,
    "a global object's own field": """
        class Tally:
            n = 0
            def note(self): self.bump()
            def bump(self): self.n += 1
        TALLY = Tally()
        def step(x): TALLY.note()
    """,
    "a class's counter": """
        class Row:
            made = 0
            def __init__(self): type(self).made += 1
        step = lambda x: Row()
    """,
    "a class's list": """
        class Row:
            made = []
            def __init__(self): self.made.append(self)
        step = lambda x: Row()
    """,
    "a broadcast value": """
        from projects import broadcast
        def build():
            seen = broadcast([])
            return lambda x: seen.value.append(x)
    """,
    "an accumulator": """
        from pyspark.accumulators import INT_ACCUMULATOR_PARAM, Accumulator
        def build():
            total = Accumulator(1, 0, INT_ACCUMULATOR_PARAM)
            return lambda x: total.add(x)
    """,
}
OPAQUE = {
    "a module that the driver lacks": "def step(x):\n    import only_on_workers",
}
SOUND = {
    "the environment read on the driver": """
        import os
        def build():
            mode = os.environ.get("MODE")
            return lambda x: mode
    """,
    "a seed that is always given": """
        import random
        def draw(x, seed=None): return random.Random(seed).random()
        step = lambda x: draw(x, seed=1)
    """,
    "a captured generator": """
        import random
        def build():
            generator = random.Random(1)
            return lambda x: generator.random()
    """,
    "a generator passed to a helper": """
        import random
        def draw(generator: random.Random): return generator.random()
        step = lambda x: draw(random.Random(x))
    """,
    "a sampler with a seed": """
        from pyspark.rddsampler import RDDSampler
        def build(): return RDDSampler(False, 0.5, 7).func
    """,
    "a task's own copy of a captured set": """
        def build():
            seen = set()
            return lambda x: x in seen or seen.add(x)
    """,
    "a copy of a global": """
        BASE = [1]
        def step(x):
            one, two = BASE[:], list(BASE)
            one.append(x)
            two.append(x)
    """,
    "a parameter that is replaced by its copy": """
        import pandas as pd
        RATES = pd.DataFrame({"a": [1]})
        def scaled(frame):
            frame = frame.copy()
            frame["a"] *= 2
        def step(x): return scaled(RATES), RATES["a"].add(x)
    """,
    "an object that the step makes": """
        class Tally:
            items = []
            def __init__(self): self.items = []
            def note(self, x):
                self.items.append(x)
                self.open()
            def open(self): self.last = 1
        step = lambda x: Tally().note(x)
    """,
    "a function of the project named like an effect": """
        import helpers
        step = lambda x: helpers.sample(x) + helpers.now()
        # file: helpers.py
        def sample(x): return x
        def now(): return 0
    """,
    "functions named like mutators, in modules that the driver has not imported": """
        def step(x):
            from pkg.late import add
            import pkg.late
            return add(x) + pkg.late.add(x)
        # file: pkg/late.py
        import numpy as np
        from . import other
        def add(x): return np.append(x, other.update(x))
        # file: pkg/other.py
        def update(x): return x
    """,
    "set-up at the top of a test file": """
        import logging, os, sys
        sys.path.extend([])
        os.environ.setdefault("PATH", "")
        logging.getLogger("a").setLevel(os.getenv("NO_SUCH_LEVEL", "INFO"))
        def step(x): return x
    """,
    "abstract classes, slots, flags and locks": """
        import abc, dataclasses, enum, threading, typing
        LOCK = threading.Lock()
        class Mode(enum.Flag):
            A = enum.auto()
        class Point(typing.NamedTuple):
            x: int
        class Shape(abc.ABC):
            @abc.abstractmethod
            def area(self) -> typing.Optional["float"]: ...
        @dataclasses.dataclass(frozen=True, slots=True, order=True)
        class Square(Shape):
            side: float
            def area(self): return self.side**2
        UNIT = Square(1)
        def step(x):
            with LOCK: return UNIT.area(), Mode.A, Point(x)
    """,
    "the profiler's accumulator": """
        from pyspark.accumulators import Accumulator
        from pyspark.profiler import PStatsParam
        def build():
            stats = Accumulator(1, None, PStatsParam)
            return lambda x: stats and x
    """,
}
PROGRAMS = {
    f"{kind}: {name}": (kind, text)
    for kind, table in {
        "volatile": VOLATILE,
        "external": EXTERNAL,
        "effect": EFFECT,
        "opaque": OPAQUE,
        None: SOUND,
    }.items()
    for name, text in table.items()
}


@pytest.mark.parametrize(("kind", "text"), **cases(PROGRAMS))
def test_a_program_is_doubted_as(projects, kind, text):
    found = projects.key(text)
    assert kinds(found) == {kind} - {None}, found.doubts


@pytest.mark.parametrize(
    "text",
    [
        "from random import random\nrandom()\nstep = lambda x: random() + «1¦2»",
        "from numpy.random import rand\nstep = lambda x: rand() + «1¦2»",
        "import random\nN = random.random()\ndef step(x): return N + «1¦2»",
        """
        from pyspark.rddsampler import RDDSampler
        def build(): return RDDSampler(False, «0.1¦0.2»).func
        """,
    ],
)
def test_random_code_keeps_a_key_that_freeze_can_pin(projects, text):
    before, again, after = (projects.key(text, side) for side in (0, 0, 1))
    assert kinds(before) == {"volatile"}
    assert before.digest == again.digest != after.digest


def test_a_reason_names_the_cause_the_line_and_the_next_step(projects):
    (doubt,) = projects.key(VOLATILE["a helper that reads the clock"]).doubts
    assert doubt.reason == (
        "helpers.stamp (helpers.py:3) uses time.time, which reads the clock. "
        "Use a seed or a fixed value, or pin one result with freeze=True."
    )
