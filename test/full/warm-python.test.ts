import { spawnSync } from "node:child_process";
import { readFile, rm } from "node:fs/promises";
import path from "node:path";

import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";

import { sparkLine } from "../scenarios/provision.js";
import { makeProject, writeFiles } from "../support/harness.js";
import { verdicts } from "../support/python.js";
import { resultOf } from "../support/records.js";
import { startStandalone, type Standalone } from "../support/clusters/standalone.js";
import {
  app,
  CODE_TESTS,
  EditedProject,
  faultsOf,
  LEAK_TESTS,
  session,
  type WarmRun,
} from "../support/warm/python.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const FILES = { "conftest.py": session(), "app.py": app(1), "test_code.py": CODE_TESTS };

/** A file with one test. */
function only(body: string, before = ""): Record<string, string> {
  const lines = ["identify(spark)", ...body.split("\n")].map((line) => `    ${line}\n`).join("");
  const head = `import os, sys, time\nfrom notes import identify, note\n${before}\n`;
  return { "test_one.py": `${head}def test_one(spark):\n${lines}` };
}

async function expectEditOnKeptContext(project: EditedProject): Promise<WarmRun> {
  const first = await project.run();
  const edited = await project.run({ "app.py": app(2) });
  expect([first, edited].flatMap(faultsOf)).toEqual([]);
  const { jvm, context } = first.notes;
  expect(edited.notes).toMatchObject({ jvm, context, versions: Array(6).fill(2), marked: [2] });
  return edited;
}

describe("one warm PySpark driver", () => {
  let project: EditedProject;
  let libraries: string;
  const run = async (body: string, before?: string): Promise<WarmRun> => {
    const done = await project.run(only(body, before), ["test_one.py"]);
    expect(faultsOf(done)).toEqual([]);
    return done;
  };

  beforeAll(async () => {
    libraries = path.join(await makeProject({ "site-packages/README": "" }), "site-packages");
    project = await EditedProject.make({ env: { ...env, PYTHONPATH: libraries } }, FILES);
  });

  test("ends the streams and processes that a run leaves", async () => {
    const left = await run(
      `spark.readStream.format("rate").load().writeStream.format("noop").start()
note(sleeper=subprocess.Popen(["sleep", "300"]).pid)`,
      "import subprocess",
    );
    const next = await run("assert not spark.streams.active");
    expect(next.notes.jvm).toBe(left.notes.jvm);
    const state = spawnSync("ps", ["-o", "stat=", "-p", String(left.notes.sleeper)]).stdout;
    expect(String(state).trim()).toMatch(/^(Z.*)?$/);
  });

  test("gives workers the new version of a file that the tests add", async () => {
    const body = `spark.sparkContext.addPyFile("extra/added.py")
note(seen=spark.sparkContext.parallelize([0]).map(lambda _: __import__("added").VERSION).first())`;
    for (const version of [1, 2]) {
      await writeFiles(project.folder, { "extra/added.py": app(version) });
      expect((await run(body)).notes.seen).toBe(version);
    }
  });

  test("holds no more objects, threads or files after many runs than after a few", async () => {
    const body = `import py4j.java_gateway as j
sc = spark.sparkContext
total = sc.accumulator(0)
sc.parallelize([1, 2]).foreach(total.add)
bound = j.JavaObject("GATEWAY_SERVER", sc._gateway._gateway_client).getGateway().getBindings()
beans = sc._jvm.java.lang.management.ManagementFactory
held.extend(sc._jvm.java.lang.Object() for _ in range(200))
note(objects=bound.size(), threads=beans.getThreadMXBean().getThreadCount())
note(files=len(sc._jvm.java.io.File("/dev/fd").list()))`;
    const runs: WarmRun["notes"][] = [];
    for (let count = 0; count < 20; count++) runs.push((await run(body, "held = []")).notes);
    const [early = {}, late = {}] = [runs[4], runs[19]];
    expect(late.context).toBe(early.context);
    for (const [what, slack] of Object.entries({ objects: 200, threads: 14, files: 14 })) {
      expect([what, Number(late[what]) - Number(early[what]) < slack]).toEqual([what, true]);
    }
  });

  test("hides preloaded libraries until they are imported, and seeds them anew", async () => {
    const body = "note(drawn=[numpy.random.random(), random.random()])";
    const imports = "import numpy.random, pandas, random";
    const runs = [await run(body, imports), await run(body, imports), await run(body, imports)];
    expect(new Set(runs.flatMap(({ notes }) => notes.drawn)).size).toBe(6);
    // As the file loads, because a starting session may import pandas itself.
    const looks = `assert "pandas" not in sys.modules
import pyarrow
assert not hasattr(pyarrow, "compute")
import pyarrow.compute, pandas
assert pyarrow.compute.sum(pyarrow.array(pandas.Series([1, 2]))).as_py() == 3`;
    await run("pass", looks);
  });

  test("lets a variable that the tests set reach a library's import", async () => {
    const before = `os.environ["PANDAS_FUTURE_INFER_STRING"] = "0"
import pandas
del os.environ["PANDAS_FUTURE_INFER_STRING"]`;
    const { report } = await run("assert not pandas.options.future.infer_string", before);
    expect(report.warnings.join()).toContain(
      "change PANDAS_FUTURE_INFER_STRING before they import",
    );
  });

  test("restarts when a package is installed, and says why", async () => {
    const before = await run("pass");
    await writeFiles(libraries, { "thing-1.dist-info/METADATA": "Name: thing\nVersion: 1\n" });
    const installed = await run("pass");
    await writeFiles(libraries, { "thing.pth": "" });
    const linked = await run("pass");
    expect(new Set([before, installed, linked].map(({ notes }) => notes.jvm)).size).toBe(3);
    expect(linked.stderr + JSON.stringify(linked.report)).toContain("Python's packages changed");
  });

  test("blames a test that ends Python or hangs, and runs the rest", async () => {
    const endings = `import os, time
def test_exits(): os._exit(3)
def test_hangs(): time.sleep(600)
def test_after(): pass
`;
    const args = ["test_endings.py", "--timeout", "5"];
    const { report } = await project.run({ "test_endings.py": endings }, args);
    expect(verdicts(report)).toEqual({
      test_exits: "error",
      test_hangs: "error",
      test_after: "passed",
    });
    expect(resultOf(report, "test_exits").message).toContain("exited with code 3");
    const log = await readFile(path.resolve(project.folder, report.log ?? ""), "utf8");
    expect(log).toMatch(/test_endings\.py", line 3 in test_hangs/);
  });
});

describe("settings that only a starting JVM can take", () => {
  const option = (value: string): string =>
    `.config("spark.driver.extraJavaOptions", "-Dflavour=${value}")` +
    `.config("spark.driver.extraClassPath", "resources")`;
  const look = only(`note(flavour=spark._jvm.System.getProperty("flavour"))`);

  test("N03: their JVM is kept until they, or the files that they name, change", async () => {
    const files = { ...FILES, "conftest.py": session(option("mild")), "resources/a.txt": "1" };
    const project = await EditedProject.make({ env }, { ...files, "test_leaks.py": LEAK_TESTS });
    const kept = await expectEditOnKeptContext(project);
    const refiled = await project.run({ ...look, "resources/a.txt": "2" }, ["test_one.py"]);
    const changed = await project.run({ "conftest.py": session(option("hot")) }, ["test_one.py"]);
    expect([refiled, changed].map(({ notes }) => notes.flavour)).toEqual(["mild", "hot"]);
    expect(new Set([kept, refiled, changed].map(({ notes }) => notes.jvm)).size).toBe(3);
  });

  test.each([
    ["the first", ""],
    ["a second", option("mild")],
  ])("N04: Hive's tables in %s JVM do not reach the next run", async (_, settings) => {
    const project = await EditedProject.make(
      { env },
      {
        "conftest.py": session(`${settings}.enableHiveSupport()`),
        ...only(`spark.sql("CREATE TABLE once (n INT) USING parquet")`),
      },
    );
    expect([await project.run(), await project.run()].flatMap(faultsOf)).toEqual([]);
  });
});

describe("a warm PySpark driver on a standalone cluster", () => {
  let cluster: Standalone;
  beforeAll(async () => {
    cluster = await startStandalone();
  });
  afterAll(() => cluster.stop());

  test("N19: keeps its executors, whose workers have the edited code and no deleted module", async () => {
    const files = { ...FILES, "gone.py": "", "test_leaks.py": LEAK_TESTS };
    const project = await EditedProject.make({ env }, files, ["--master", cluster.master]);
    const { notes } = await expectEditOnKeptContext(project);
    expect(notes.context).toMatch(/^app-/);

    await rm(path.join(project.folder, "gone.py"));
    const search = only(`import importlib.util
find = lambda _: importlib.util.find_spec("gone") is not None
note(found=spark.sparkContext.parallelize([0], 1).map(find).first())`);
    const after = await project.run(search, ["test_one.py"]);
    expect(after.notes).toMatchObject({ context: notes.context, found: false });
  });
});

test("a warm driver on PySpark 3.5 runs the edited code", async () => {
  const files = { ...FILES, "test_leaks.py": LEAK_TESTS };
  const project = await EditedProject.make({ env: { ...env, ...(await sparkLine("3.5")) } }, files);
  expect((await expectEditOnKeptContext(project)).report.spark?.version).toMatch(/^3\.5/);
});
