import { existsSync } from "node:fs";
import { readdir, readFile, stat, utimes } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { beforeAll, describe, expect, test } from "@jest/globals";

import { textOf } from "../../harness/project/disk/files.js";
import { isAlive } from "../../harness/project/processes.js";
import type { RunRecord } from "../../harness/protocol/record.js";
import { keptRunFiles } from "../../harness/report/kept-runs.js";
import { makeProject, runHarness, runJson, startHarness, writeFiles } from "../support/harness.js";
import { resultOf, schemaErrors, statuses } from "../support/records.js";

const SECRET = "hunter2-very-secret";

describe("a PySpark project at an awkward path", () => {
  let project: string;
  let run: { exitCode: number | undefined; stderr: string; report: RunRecord };

  beforeAll(async () => {
    project = path.join(await makeProject(), "données, 100% vraies");
    await runHarness(["init", "pyspark", "--project", project]);
    await writeFiles(project, {
      "src/app/__init__.py": `def double(x):
    return x * 2

def explode(x):
    raise ValueError(f"bad row {x}")
`,
      "tests/test_broken.py": "import absent_module\n",
      "tests/test_cases.py": `import pytest
from app import double, explode

def add_one(x):
    return x + 1

def test_ships_code(sc):
    assert sc.parallelize([1, 2]).map(double).map(add_one).collect() == [3, 5]

def test_assertion():
    assert [1, 2] == [1, 3]

def test_worker_error(sc):
    sc.parallelize([7]).map(explode).collect()

def test_settings(spark, sc):
    assert (sc.defaultParallelism, spark.conf.get("spark.sql.shuffle.partitions")) == (2, "3")
    assert spark.conf.get("spark.odd") == "a=b \\\\ é#"

def test_leaks_secret(spark):
    raise RuntimeError(spark.conf.get("spark.db.password"))

@pytest.fixture
def leaky():
    yield
    raise OSError("cannot clean up")

def test_teardown(leaky):
    pass

@pytest.mark.skip(reason="not today")
def test_skipped():
    pass

def test_stops(spark):
    spark.stop()

def test_after_stop(spark, sc):
    assert sc.parallelize([1]).map(double).sum() == 2
`,
    });
    const conf = [
      "spark.sql.shuffle.partitions=3",
      "spark.odd=a=b \\ é#",
      `spark.db.password=${SECRET}`,
      "spark.eventLog.enabled=true",
      "spark.eventLog.dir=.harness/events",
    ];
    const flags = [...conf.flatMap((pair) => ["--conf", pair]), "--junit", "out/junit.xml"];
    run = await runJson(["test-on-cluster", "--no-warm", ...flags], { cwd: project });
  });

  test("gives every test its verdict and exits with 1", () => {
    expect(statuses(run.report)).toEqual({
      "test_word_count.py::test_counts_each_word_whatever_its_case": "passed",
      "tests/test_broken.py": "error",
      "tests/test_cases.py::test_ships_code": "passed",
      "tests/test_cases.py::test_assertion": "failed",
      "tests/test_cases.py::test_worker_error": "failed",
      "tests/test_cases.py::test_settings": "passed",
      "tests/test_cases.py::test_leaks_secret": "failed",
      "tests/test_cases.py::test_teardown": "error",
      "tests/test_cases.py::test_skipped": "skipped",
      "tests/test_cases.py::test_stops": "passed",
      "tests/test_cases.py::test_after_stop": "passed",
    });
    expect([run.exitCode, run.report.status]).toEqual([1, "failed"]);
  });

  test("has a record that fits the shipped schema", () => {
    expect(schemaErrors(run.report)).toEqual([]);
  });

  test("stores the checkpoint of init's example", () => {
    const { checkpoints } = resultOf(run.report, "test_counts_each_word_whatever_its_case");
    expect(checkpoints).toMatchObject([{ name: "counts", outcome: "miss", rows: 8 }]);
  });

  test("names the master first, and shows a worker's error with the user's line", () => {
    expect(run.stderr).toMatch(/^Running on local\[\*\]/);
    expect(resultOf(run.report, "test_worker_error")).toMatchObject({
      message: "ValueError: bad row 7",
      location: { file: "src/app/__init__.py", line: 5 },
    });
    expect(run.stderr).toMatch(/> 5 │ +raise ValueError/);
    expect(run.stderr).not.toMatch(/ INFO /);
  });

  test("keeps Spark's job records, by test and in its event log", async () => {
    const { jobs, master } = resultOf(run.report, "test_ships_code");
    expect(jobs).toMatchObject([{ succeeded: true, stages: [{ tasks: 2 }] }]);
    expect(master).toBe("local[*]");
    expect(await readdir(path.join(project, ".harness/events"))).not.toEqual([]);
  });

  test("masks a secret in the terminal, the record, the log and the JUnit report", async () => {
    const files = [run.report.log ?? "", path.join(project, "out/junit.xml")];
    const written = await Promise.all(files.map((file) => readFile(file, "utf8")));
    for (const text of [run.stderr, JSON.stringify(run.report), ...written]) {
      expect(text).toContain("RuntimeError: ***");
      expect(text).not.toContain(SECRET);
    }
  });

  test("runs only what a pattern names, whatever is broken elsewhere", async () => {
    const pattern = "test_cases::test_skip*";
    const { exitCode, report } = await runJson(["test-only-on-cluster", pattern], { cwd: project });
    expect(statuses(report)).toEqual({ "tests/test_cases.py::test_skipped": "skipped" });
    expect(exitCode).toBe(0);
  });
});

test("a test or file that ends its driver or hangs is an error, and the rest still run", async () => {
  const cwd = await makeProject({
    "test_0.py": "import os\nos._exit(0)\n",
    "test_a.py": `import os, threading, time
def test_first(): pass
def test_exits(): os._exit(0)
def test_hangs(): time.sleep(3600)
def test_leaves_a_thread(): threading.Thread(target=time.sleep, args=(3600,)).start()
`,
  });
  const { exitCode, report } = await runJson(["test", "--timeout", "3"], { cwd });
  expect(Object.values(statuses(report))).toEqual(["error", "passed", "error", "error", "passed"]);
  expect(resultOf(report, "test_exits").message).toMatch(/exited with code 0 before/);
  expect(resultOf(report, "test_hangs").message).toMatch(/Timed out after 3 s/);
  expect(await readFile(report.log ?? "", "utf8")).toMatch(/line 4 in test_hangs/);
  expect(exitCode).toBe(1);
});

test.each([
  [
    "ends pytest early with code 0",
    "import pytest\ndef test_a(): pytest.exit('bye', returncode=0)\ndef test_b(): assert 0\n",
    [],
    1,
    undefined,
  ],
  ["holds no test", "def helper(): pass\n", [], 2, "NO_TESTS"],
  ["gets an unknown pytest option", "def test_a(): pass\n", ["--", "--nope"], 2, "PYTEST_USAGE"],
])("a file that %s is never a pass", async (_, source, args, expectedExit, code) => {
  const cwd = await makeProject({ "test_a.py": source });
  const { exitCode, report } = await runJson(["test", ...args], { cwd });
  expect([exitCode, report.error?.code]).toEqual([expectedExit, code]);
});

test("an edit that keeps a file's size and time is seen", async () => {
  const cwd = await makeProject({
    "lib.py": "ANSWER = 1\n",
    "test_a.py": "import lib\ndef test_a(): assert lib.ANSWER == 1\n",
  });
  const env = { PYTHONDONTWRITEBYTECODE: undefined };
  const before = await runHarness(["test"], { cwd, env });
  expect(before.stdout).toMatch(/✓ test_a.py::test_a[^]*1 passed/);
  expect(before.stdout).not.toContain("\u001b");
  expect(before.exitCode).toBe(0);

  const { atime, mtime } = await stat(path.join(cwd, "lib.py"));
  await writeFiles(cwd, { "lib.py": "ANSWER = 2\n" });
  await utimes(path.join(cwd, "lib.py"), atime, mtime);
  expect((await runHarness(["test"], { cwd, env })).exitCode).toBe(1);
});

test.each([
  ["SIGINT", 130],
  ["SIGKILL", undefined],
] as const)("after %s, nothing that the run started is left", async (signal, expectedExit) => {
  const cwd = await makeProject({
    "test_a.py": `import os, time
def test_first(): pass
def test_slow():
    with open("pids.tmp", "w") as file: file.write(f"{os.getpid()} {os.getppid()}")
    os.rename("pids.tmp", "pids")
    time.sleep(3600)
`,
  });
  // The scratch folder that a killed command cannot remove goes with the project.
  const harness = startHarness(["test", "--json"], { cwd, env: { TMPDIR: await makeProject() } });
  while (!existsSync(path.join(cwd, "pids")) && harness.exitCode === null) await sleep(100);
  const pids = (await readFile(path.join(cwd, "pids"), "utf8")).split(" ").map(Number);
  harness.kill(signal);
  const { exitCode, stdout } = await harness;

  expect(exitCode).toBe(expectedExit);
  for (let tries = 0; tries < 300 && pids.some(isAlive); tries++) await sleep(100);
  expect(pids.filter(isAlive)).toEqual([]);
  if (signal === "SIGKILL") return;
  const report = JSON.parse(stdout) as RunRecord;
  expect(report.status).toBe("interrupted");
  expect(Object.values(statuses(report))).toEqual(["passed", "error"]);
});

describe("submit", () => {
  test("runs a script with its arguments, and reports its checkpoints at the top", async () => {
    const cwd = await makeProject({
      "job.py": `import sys
import sparkdtc
from pyspark import SparkContext
sc = SparkContext()
print("sum", sc.parallelize(range(int(sys.argv[2])), 1).dtCheckpoint(name="n").sum())
sc.stop()
sys.exit(0)
`,
    });
    const { exitCode, report, stderr } = await runJson(["submit", "job.py", "--", "--n", "05"], {
      cwd,
    });
    expect(stderr).toMatch(/^sum 10$/m);
    expect(report).toMatchObject({ tests: [], checkpoints: [{ name: "n", outcome: "miss" }] });
    expect(schemaErrors(report)).toEqual([]);
    expect(exitCode).toBe(0);
    const kept = keptRunFiles(cwd).map((file) => JSON.parse(textOf(file)) as unknown);
    expect(kept).toMatchObject([{ ...report, kept: { command: "harness submit job.py" } }]);
  });

  test("fails with the script's own line", async () => {
    const cwd = await makeProject({ "job.py": "x = 1\nx / 0\n" });
    const { exitCode, report } = await runJson(["submit", "job.py"], { cwd });
    expect(report.error).toEqual({
      code: "JOB_FAILED",
      message: "job.py failed: ZeroDivisionError: division by zero",
      location: { file: "job.py", line: 2 },
      trace: expect.stringContaining("x / 0"),
    });
    expect(exitCode).toBe(1);
  });
});
