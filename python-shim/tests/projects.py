"""Small projects written as text, and fingerprinted the way the engine would ask.

`# file: name.py` starts another file; the first is job.py. `«old¦new»` is an edit. The step is
what `job.build()` returns, or else `job.step`.
"""

import importlib
import pickle
import re
import sys
import textwrap

from pyspark import Broadcast, cloudpickle
from pyspark.serializers import CloudPickleSerializer
from pyspark.util import fail_on_stopiteration

from sparkdtc.checkpoints import class_ids, fingerprint

BROADCASTS = {}
SETTINGS = fingerprint.Settings(read_broadcast=BROADCASTS.get)


class broadcast:
    """Pickles as PySpark's own does, whose constructor needs a JVM."""

    def __init__(self, value):
        self.number = len(BROADCASTS)
        BROADCASTS[self.number] = pickle.dumps(value)

    def __reduce__(self):
        return sys.modules[Broadcast.__module__]._from_id, (self.number,)


def command(step):
    serializer = CloudPickleSerializer()
    return cloudpickle.dumps((fail_on_stopiteration(step), None, serializer, serializer))


def key(step, settings=SETTINGS):
    return fingerprint.of_command(command(step), settings)


def cases(table):
    return {"argvalues": table.values(), "ids": list(table)}


class Projects:
    def __init__(self, root):
        self.root, self.count, self.paths = root, 0, []
        class_ids.install(lambda: True)

    def load(self, text, side=0):
        """Each version gets a folder of its own and fresh modules, as a new process would."""
        self.unload()
        self.count += 1
        self.folder = self.root / f"checkout{self.count}"
        text = re.sub(r"«(.*?)¦(.*?)»", lambda m: m[side + 1], textwrap.dedent(text), flags=re.S)
        pieces = ["job.py", *re.split(r"^# file: (.*)\n", text, flags=re.M)]
        for name, content in zip(pieces[::2], pieces[1::2]):
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(content)
        self.paths = [str(self.folder), str(self.folder / "site-packages")]
        sys.path[:0] = self.paths
        importlib.invalidate_caches()
        job = importlib.import_module("job")
        return job.build() if hasattr(job, "build") else job.step

    def unload(self):
        for name, module in list(sys.modules.items()):
            names = getattr(module, "__dict__", {})
            if str(self.root) in f"{names.get('__file__')} {names.get('__spec__')}":
                del sys.modules[name]
        sys.path[:] = [path for path in sys.path if path not in self.paths]
        class_ids._made.clear()
        cloudpickle.cloudpickle._DYNAMIC_CLASS_TRACKER_BY_ID.clear()

    def key(self, text, side=0, settings=SETTINGS):
        return key(self.load(text, side), settings)

    def keys(self, text):
        return self.key(text, 0), self.key(text, 1)

    def block(self, text, side=0):
        return fingerprint.of_block(self.load(text, side), (), SETTINGS, 2).fingerprint
