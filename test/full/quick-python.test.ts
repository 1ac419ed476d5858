import path from "node:path";

import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";

import { copyFixture } from "../support/fixtures.js";
import { makeProject, writeFiles } from "../support/harness.js";
import { add, move, quickRun, replace, testCases, type Case } from "../support/quick/runs.js";
import { startStandalone, type Standalone } from "../support/clusters/standalone.js";
import { warmEnv } from "../support/warm/env.js";

const PARSE = "etl/parse.py";
const MORE = "tests/test_more.py";
const KINDS = "tests/test_kinds.py";
const FILES = {
  "data/fee.txt": "1",
  "data/tax.txt": "1",
  "data/toll.txt": "1",
  "etl/config.py": `import functools

@functools.cache
def setting(name):
    return open(f"data/{name}.txt").read()

@functools.cache
def levy(name):
    return open(f"data/{name}.txt").read()
`,
  ...Object.fromEntries(
    ["one", "two"].map((name) => [
      `tests/test_with_fee_${name}.py`,
      `from etl.config import setting\nFEE = setting("fee")\ndef test_fee_${name}(): assert FEE == "1"\n`,
    ]),
  ),
  "tests/test_tables.py": `import pytest
from etl.config import levy

@pytest.fixture(scope="module")
def few():
    return levy("tax")

@pytest.fixture(scope="module")
def many():
    return levy("tax") + levy("toll")

def test_few(few):
    assert few == "1"

def test_many(many):
    assert many == "11"
`,
  [KINDS]: `from pyspark.sql.types import StructType

SCHEMA = StructType().add("a", "string")

class Base:
    def test_inherited(self):
        pass

class TestCsv(Base):
    kind = "csv"

def test_extends():
    assert True

def test_schema():
    assert len(SCHEMA) == 1
`,
  "data/orders/a.csv": "1\n",
  "data/shared.txt": "a\n",
  "data/lines.txt": "a\n",
  "data/codes.txt": "a\n",
  "etl/codes.py": `from pyspark.sql import SparkSession

FIRST = SparkSession.builder.getOrCreate().read.text("data/codes.txt").first()[0]
`,
  ...Object.fromEntries(
    ["one", "two"].map((name) => [
      `tests/test_with_codes_${name}.py`,
      `def test_codes_${name}(spark):\n    from etl import codes\n    assert codes.FIRST == "a"\n`,
    ]),
  ),
  "etl/steps.py": `def halve(number):
    return number // 2

def triple(numbers):
    return numbers * 3

def negate(number):
    return -number
`,
  [MORE]: `import pytest
from pyspark.sql.functions import pandas_udf

import dependency
from etl import steps

@pytest.fixture(scope="module")
def shared(spark):
    spark.udf.register("negate", steps.negate, "long")
    return spark.read.text("data/shared.txt").cache()

def test_shared(shared):
    assert shared.first()[0] == "a"

def test_shared_again(shared):
    assert shared.first()[0] == "a"

def test_registered(spark, shared):
    assert spark.sql("select negate(1)").first()[0] == -1

def test_folder(spark):
    assert len(spark.read.csv("data/orders", "a int").collect()) == 1

def test_path_in_sql(spark):
    assert spark.sql("select * from text.\`data/lines.txt\`").first()[0] == "a"

def test_text_file(sc):
    assert sc.textFile("data/lines.txt", 1).collect() == ["a"]

def test_checkpoint(sc):
    assert sc.parallelize([4], 1).map(steps.halve).dtCheckpoint().collect() == [2]

def test_pandas(spark):
    assert spark.range(1, 2).select(pandas_udf(steps.triple, "long")("id")).first()[0] == 3

def test_dependency():
    assert dependency.SIZE == 1
`,
};

/** A function that opens a file on an executor may open any that is not Python source. */
const orAny = (...names: string[]) => [...names, "worker_file"];

const THROUGH_SPARK: Case[] = [
  ["a function that a UDF calls", replace(PARSE, "upper", "lower"), ["udf", "udf_again"], "breaks"],
  ["a function that a lambda calls", replace(PARSE, "* 2", "* 3"), ["rdd"], "breaks"],
  ["a pandas UDF", replace("etl/steps.py", "* 3", "* 4"), ["pandas"], "breaks"],
  [
    "a function behind a checkpoint",
    replace("etl/steps.py", "// 2", "// 4"),
    ["checkpoint"],
    "breaks",
  ],
  [
    "a UDF that a fixture registers",
    replace("etl/steps.py", "-number", "number"),
    ["registered", "shared", "shared_again"],
    ["registered"],
  ],
  ["a file that a worker opens", replace("data/names.txt", "ann", "eve"), orAny(), "breaks"],
  ["a new file in a folder", add("data/orders/b.csv", "2\n"), orAny("folder"), ["folder"]],
  [
    "a file that a query and an RDD name",
    replace("data/lines.txt", "a", "b"),
    orAny("path_in_sql", "text_file"),
    ["path_in_sql", "text_file"],
  ],
  [
    "a file that Spark reads as a module is imported",
    replace("data/codes.txt", "a", "b"),
    orAny("codes_one", "codes_two"),
    ["codes_one", "codes_two"],
  ],
  [
    "a file behind a cached fixture",
    replace("data/shared.txt", "a", "b"),
    orAny("registered", "shared", "shared_again"),
    ["shared", "shared_again"],
  ],
];

const ON_DRIVER: Case[] = [
  ["a comment", replace(PARSE, "def clean", "# Why\n\ndef clean"), []],
  ["a function that nothing calls", replace(PARSE, "return 0", "return 1"), []],
  ["a global", replace("etl/limits.py", "10", "11"), ["limit", "nothing_seen"], ["limit"]],
  [
    "a function behind a cache",
    replace(PARSE, "return 2", "return 3"),
    ["fills_cache", "reads_cache"],
    ["reads_cache"],
  ],
  [
    "a file of parameters",
    replace("data/cases.txt", "2", "3"),
    orAny("case[1]", "case[3]"),
    ["case[3]"],
  ],
  ["a file that was missing", add("data/override.txt", ""), orAny("no_override"), ["no_override"]],
  ["a deleted SQL file", move("sql/total.sql", "total.sql"), orAny("sql"), ["sql"]],
  ["a renamed module", move("etl/limits.py", "etl/bounds.py"), ["tests/test_limits.py"], "breaks"],
  ["a new file of tests", add("tests/test_new.py", "def test_new(): assert 0"), ["new"], "breaks"],
  [
    "a view that a test leaves",
    replace("tests/test_spark.py", "range(3)", "range(4)"),
    ["makes_view", "reads_view"],
    ["reads_view"],
  ],
  [
    "a test that now spoils a global",
    replace(
      "tests/test_cases.py",
      "    assert int",
      "    from etl import limits\n    limits.SEEN.append(1)\n    assert int",
    ),
    ["case[1]", "case[2]", "nothing_seen"],
    ["nothing_seen"],
  ],
  [
    "a new override of an inherited test",
    replace(KINDS, '"csv"', '"csv"\n    def test_inherited(self): assert 0'),
    [`${KINDS}::TestCsv::test_inherited`],
    "breaks",
  ],
  [
    "a test that now extends a shared schema",
    replace(KINDS, "assert True", 'SCHEMA.add("b", "string")'),
    ["extends", "schema"],
    ["schema"],
  ],
  [
    "a file behind a cache that another import filled",
    replace("data/fee.txt", "1", "2"),
    orAny("fee_one", "fee_two"),
    ["fee_one", "fee_two"],
  ],
  [
    "a file behind a cache that another fixture filled",
    replace("data/tax.txt", "1", "2"),
    orAny("few", "many"),
    ["few", "many"],
  ],
];

function quickRuns(cases: Case[], args: () => string[] = () => []) {
  const warm = warmEnv();
  const place = { project: "", libraries: "" };
  const quick = (more: string[] = []) =>
    quickRun([...args(), ...more], {
      cwd: place.project,
      env: { ...warm, PYTHONPATH: place.libraries },
    });

  beforeAll(async () => {
    place.project = await copyFixture("quick", FILES);
    const installed = await makeProject({ "site-packages/dependency.py": "SIZE = 1\n" });
    place.libraries = path.join(installed, "site-packages");
    const first = await quick();
    expect([first.failed, first.ran.length]).toEqual([[], 41]);
  });
  testCases(cases, () => place.project, quick);
  return { quick, place };
}

describe("quick runs of PySpark tests on embedded Spark", () => {
  const { quick, place } = quickRuns([...THROUGH_SPARK, ...ON_DRIVER]);

  test("a cold driver goes by what a warm one saw, and sees as much itself", async () => {
    const undo = await replace("data/rows.csv", "a,1\n", "")(place.project);
    const broken = await quick(["--no-warm"]).finally(undo);
    expect([broken.ran, broken.failed]).toEqual([orAny("csv"), ["csv"]]);
    expect((await quick(["--no-warm"])).failed).toEqual([]);
    await writeFiles(place.project, { "data/rows.csv": "a,1\nb,3\n" });
    expect((await quick()).ran).toEqual(orAny("csv"));
  });

  test("N20: an edited dependency fails the test that uses it", async () => {
    await writeFiles(place.libraries, { "dependency.py": "SIZE = 22\n" });
    expect((await quick()).failed).toEqual(["dependency"]);
  });
});

describe("quick runs of PySpark tests on a standalone cluster", () => {
  let cluster: Standalone | undefined;
  beforeAll(async () => {
    cluster = await startStandalone();
  });
  quickRuns(THROUGH_SPARK, () => ["--master", cluster?.master ?? ""]);
  afterAll(() => cluster?.stop());
});
