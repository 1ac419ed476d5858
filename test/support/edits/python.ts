import type { Knob, Language } from "./project.js";

const knobs: Knob[] = [
  {
    name: "closure",
    files: (n) => ({ "app/closures.py": `def shift():\n    return lambda x: x + ${n}\n` }),
    probe: "one.map(closures.shift()).first()",
  },
  {
    name: "udf",
    files: (n) => ({ "app/udfs.py": `def add(x):\n    return x + ${n}\n` }),
    probe: `spark.range(0, 1, 1, 1).select(udf(udfs.add, "long")("id")).first()[0]`,
  },
  {
    name: "data_class",
    files: (n) => {
      const fields = Array.from({ length: n }, (_, index) => `    pad${index}: int = 0\n`);
      const head = "from dataclasses import dataclass\n@dataclass\nclass Item:\n    id: int\n";
      return { "app/items.py": head + fields.join("") };
    },
    probe: "len(vars(one.map(items.Item).first())) - 1",
  },
  {
    name: "global",
    files: (n) => ({ "app/limits.py": `BASE = ${n}\ndef base(_):\n    return BASE\n` }),
    probe: "one.map(limits.base).first()",
  },
  {
    name: "imported_constant",
    files: (n) => ({ "app/constants.py": `SIZE = ${n}\n` }),
    probe: "fixed.read()",
  },
  {
    name: "inherited",
    files: (n) => ({ "app/base.py": `class Base:\n    def size(self):\n        return ${n}\n` }),
    probe: "one.map(lambda _: fixed.Derived().size()).first()",
  },
  {
    name: "checkpointed",
    files: (n) => ({ "app/costly.py": `def step(x):\n    return x + ${n}\n` }),
    probe: "one.map(costly.step).dtCheckpoint().collect()[0]",
  },
  {
    name: "resource",
    files: (n) => ({ "app/rate.txt": String(n) }),
    probe: "one.map(fixed.rate).first()",
    isOptional: true,
  },
  {
    name: "imported_on_workers",
    files: (n, place) => ({
      [place % 2 ? "app/plugin/__init__.py" : "app/plugin.py"]: `VALUE = ${n}\n`,
    }),
    probe: "one.map(fixed.plugin).first()",
    isOptional: true,
  },
  {
    name: "data_folder",
    files: (n, place) => ({ [`data/part-${place}.txt`]: `${n}\n` }),
    probe: `int(spark.read.text("data").dtCheckpoint().collect()[0][0])`,
    isOptional: true,
  },
  {
    name: "sql_file",
    files: (n) => ({ "query.sql": `SELECT ${n}` }),
    probe: `spark.sql(Path("query.sql").read_text()).first()[0]`,
    isOptional: true,
  },
];

export const python: Language = {
  knobs,
  fixed: {
    "app/__init__.py": "",
    "app/fixed.py": `from importlib.resources import files
from app.base import Base
from app.constants import SIZE
class Derived(Base): pass
def read(): return SIZE
def rate(_): return int(files("app").joinpath("rate.txt").read_text())
def plugin(_):
    from app.plugin import VALUE
    return VALUE
`,
    "conftest.py":
      "import pytest\n@pytest.fixture\ndef one(sc):\n    return sc.parallelize([0], 1)\n",
  },
  suite: (name, members) => ({
    prefix: `test_${name}.py::test_`,
    files: {
      [`test_${name}.py`]: `from pathlib import Path
import pytest, sparkdtc
from pyspark.sql.functions import udf
from app import closures, costly, fixed, items, limits, udfs
def check(value):
    if value != 0: pytest.fail(f"got {value}")
${members.map((knob) => `def test_${knob.name}(spark, one):\n    check(${knob.probe})\n`).join("")}`,
    },
  }),
};
