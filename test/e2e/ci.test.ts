import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { makeProject, runHarness, runJson, writeFiles } from "../support/harness.js";

/** N14: every run here has such a path. */
const ODD_FOLDER = "my tests, 100% ünï";

const PYTHON = `import datetime, os, pathlib, pytest, sparkdtc

def test_a_flaky():
    mark = pathlib.Path(os.environ["MARKS"], "python")
    first = not mark.exists()
    mark.touch()
    assert not first, "::error::first try"

@pytest.mark.parametrize("text", ["it's \\"quoted\\""])
def test_b_zone(spark, text):
    epoch = spark.sql("select cast(timestamp_seconds(0) as string)").first()[0]
    jvm = spark._jvm.java.util.TimeZone.getDefault().getID()
    worker = spark.sparkContext.parallelize([0], 1).map(datetime.datetime.fromtimestamp).dtCheckpoint().first()
    assert (epoch, jvm, worker.hour) == ("1970-01-01 09:00:00", "Asia/Tokyo", 9)
    assert datetime.datetime.fromtimestamp(0).hour == 9

def test_c_fails():
    assert 1 == 2

def test_d_last():
    pass
`;

const SCALA = `import org.scalatest.funsuite.AnyFunSuite
class ASuite extends AnyFunSuite {
  test("flaky") { assert(!new java.io.File(sys.env("MARKS"), "scala").createNewFile()) }
  test("prints") { println("said by prints"); Thread.sleep(500) }
  test("has its options") {
    assert(sys.props("odd") == "a \\"b\\" c" && Runtime.getRuntime.maxMemory < 700 * 1024 * 1024)
  }
}
class BSuite extends AnyFunSuite with sparkdtc.SparkSuite {
  test("it's \\"quoted\\"") { assert(sc.parallelize(1 to 4).map(_ * 2).sum() == 20) }
}
`;

function verdicts({ tests }: RunRecord): string[] {
  return tests.map(
    ({ id, status, flaky }) => `${id.replace(/.*::|\[.*/g, "")} ${flaky ? "flaky" : status}`,
  );
}

async function oddProject(files: Record<string, string>) {
  const root = await makeProject();
  const cwd = path.join(root, ODD_FOLDER);
  await writeFiles(cwd, files);
  return { cwd, env: { MARKS: root, GITHUB_WORKSPACE: root } };
}

describe("pytest with --fail-fast and --retries on GitHub", () => {
  let run: Awaited<ReturnType<typeof runJson<RunRecord>>>;
  let project: Awaited<ReturnType<typeof oddProject>>;

  beforeAll(async () => {
    project = await oddProject({ "test_ci.py": PYTHON });
    const flags = [
      "--fail-fast",
      "--retries",
      "1",
      "--time-zone",
      "Asia/Tokyo",
      "--junit",
      "j.xml",
    ];
    run = await runJson(["test", ...flags], {
      cwd: project.cwd,
      env: { ...project.env, GITHUB_ACTIONS: "true" },
    });
  });

  test("goes on past a flaky test, and stops at one that stays failed", () => {
    expect(verdicts(run.report)).toEqual([
      "test_a_flaky flaky",
      "test_b_zone passed",
      "test_c_fails failed",
    ]);
    expect(run.report.summary).toMatchObject({ passed: 2, flaky: 1, failed: 1 });
    expect(run.exitCode).toBe(1);
  });

  test("N18: records the zone that it gave the JVM, Python and SQL", () => {
    expect(run.report.spark).toMatchObject({ timeZone: "Asia/Tokyo", ansi: true });
  });

  test("annotates the failing line, and obeys no command in a test's message", () => {
    const [muted = "", live = ""] = run.stderr.split(/^::[\w-]{36}::$/m);
    expect(muted).toMatch(/::stop-commands::[^]*::error::first try/);
    const file = "my tests%2C 100%25 ünï/test_ci.py";
    expect(live.trim().split("\n")).toEqual([
      expect.stringContaining(`::error file=${file},line=18,title=test_ci.py%3A%3Atest_c_fails::`),
      expect.stringContaining(`::warning file=${file},line=7,title=Flaky%3A `),
    ]);
  });

  test("writes the earlier attempts to the JUnit report", async () => {
    const xml = await readFile(path.join(project.cwd, "j.xml"), "utf8");
    expect(xml.match(/<(failure|flakyFailure|rerunFailure) /g)).toEqual([
      "<flakyFailure ",
      "<failure ",
      "<rerunFailure ",
    ]);
  });

  test("N15: two shards at once, one on two workers, run each test once", async () => {
    const shards = await Promise.all(
      [["1/2"], ["2/2", "--workers", "2"]].map((flags) =>
        runJson(["test", "--time-zone", "Asia/Tokyo", "--shard", ...flags], project),
      ),
    );
    expect(shards.map(({ report }) => verdicts(report))).toEqual([
      ["test_a_flaky passed", "test_b_zone passed"],
      ["test_c_fails failed", "test_d_last passed"],
    ]);
    expect(shards.map(({ exitCode }) => exitCode)).toEqual([0, 1]);
    expect(shards[0]?.report.summary?.hits).toBe(1);
  });

  test.each([
    ["passes if another has the tests", "test_d_last", 0],
    ["fails if none has any", "test_typo", 2],
  ])("an empty shard %s", async (_, name, exitCode) => {
    const empty = await runJson(
      ["test", "--shard", "2/2", "--read-store", "typo", "--", "-k", name],
      project,
    );
    expect(empty.report.warnings).toContainEqual(expect.stringMatching(/typo, is no folder/));
    expect(empty).toMatchObject({ exitCode, report: { tests: [] } });
  });
});

describe("ScalaTest on two workers, offline after a prefetch", () => {
  const flags = ["--offline", "--java-option", '-Dodd=a "b" c', "--java-option", "-Xmx600m"];
  let run: Awaited<ReturnType<typeof runJson<RunRecord>>>;
  let project: Awaited<ReturnType<typeof oddProject>>;

  beforeAll(async () => {
    project = await oddProject({ "src/test/scala/Suites.scala": SCALA });
    expect(await runHarness(["prefetch"], project)).toMatchObject({ exitCode: 0 });
    run = await runJson(["test", ...flags, "--workers", "2", "--retries", "2"], project);
  });

  test("has nothing left to compile, and passes with a flaky test", () => {
    expect(run.stderr).not.toMatch(/Compiling|Fetching/);
    expect(verdicts(run.report)).toEqual([
      "flaky flaky",
      "prints passed",
      "has its options passed",
      'it\'s "quoted" passed',
    ]);
    expect(run.exitCode).toBe(0);
  });

  test("N25: keeps what a test printed in a log of its own", async () => {
    const log = run.report.tests.find(({ id }) => id.endsWith("prints"))?.log ?? "";
    expect(await readFile(log, "utf8")).toBe("ASuite::prints: passed\n\nsaid by prints\n");
  });

  test("a quick run repeats the flaky suite, then nothing, and one test after its edit", async () => {
    const quick = () => runJson(["test-quick-on-cluster", "ASuite", ...flags], project);
    expect((await quick()).report.summary).toMatchObject({ passed: 3 });
    const idle = await quick();
    expect(idle).toMatchObject({ exitCode: 0, report: { tests: [], summary: { unaffected: 3 } } });
    expect(idle.stderr).toContain("nothing affected");
    await writeFiles(project.cwd, { "src/test/scala/Suites.scala": SCALA.replace("700", "701") });
    expect((await quick()).report.tests).toMatchObject([{ id: "ASuite::has its options" }]);
  });
});

test("--offline with an empty cache names the prefetch command", async () => {
  const cwd = await makeProject({ "src/test/scala/Suites.scala": SCALA });
  const env = {
    HARNESS_CACHE_DIR: path.join(cwd, ".cache"),
    HARNESS_PYTHON: "none",
    SPARK_HOME: undefined,
    PATH: process.env.PATH?.split(path.delimiter)
      .filter((folder) => !existsSync(path.join(folder, "spark-submit")))
      .join(path.delimiter),
  };
  const { exitCode, report } = await runJson(["test", "--offline"], { cwd, env });
  expect(exitCode).toBe(3);
  expect(report.error).toMatchObject({
    code: "OFFLINE",
    message: expect.stringContaining("prefetch"),
  });
});
