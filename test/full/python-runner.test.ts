import path from "node:path";

import { zipSync } from "fflate";
import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";

import { copyFixture } from "../support/fixtures.js";
import { makeProject, runJson } from "../support/harness.js";
import { pythonPackages, verdicts } from "../support/python.js";
import { resultOf } from "../support/records.js";
import { startStandalone, type Standalone } from "../support/clusters/standalone.js";

test.each([
  ["6.2.5", "0.13.1"],
  ["7.4.4", "1.0.0"],
])("pytest %s with pluggy %s runs suites that build sessions", async (pytest, pluggy) => {
  const env = { PYTHONPATH: await pythonPackages([`pytest==${pytest}`, `pluggy==${pluggy}`]) };
  const version = `import pytest\ndef test_version(): assert pytest.__version__ == "${pytest}"\n`;
  const cwd = await copyFixture("python/sessions", { "test_version.py": version });
  const { exitCode, report } = await runJson(["test"], { cwd, env });
  expect(Object.values(verdicts(report))).toEqual(Array(11).fill("passed"));
  expect(exitCode).toBe(0);
});

test("-x stops at the first failure, and --lf then runs just that test", async () => {
  const cwd = await makeProject({
    "test_a.py": "def test_a(): pass\ndef test_b(): assert 0\ndef test_c(): pass\n",
  });
  const first = await runJson(["test", "--", "-x"], { cwd });
  expect(verdicts(first.report)).toEqual({ test_a: "passed", test_b: "failed" });
  const second = await runJson(["test", "--", "--lf"], { cwd });
  expect(verdicts(second.report)).toEqual({ test_b: "failed" });
});

test.each([
  ["spark-submit's", ""],
  ["a second", 'os.environ["STAGE"] = "test"'],
])("N10 when %s JVM is killed, one test is blamed", async (_, setting) => {
  const cwd = await makeProject({
    "test_a.py": `import os, signal
${setting}
def test_kills(sc):
    os.kill(sc._jvm.ProcessHandle.current().pid(), signal.SIGKILL)
    sc.parallelize([1]).count()
def test_next(sc):
    assert sc.parallelize([1]).count() == 1
`,
  });
  const { report } = await runJson(["test"], { cwd });
  expect(verdicts(report)).toEqual({ test_kills: "error", test_next: "passed" });
  expect(resultOf(report, "test_kills").message).toMatch(/killed.*memory.*1g/);
});

test("N25 a JVM that cannot start with the code's settings says why", async () => {
  const cwd = await makeProject({
    "pytest.ini": "[pytest]\naddopts = -p no:cacheprovider --strict-config\n",
    "test_a.py": `from pyspark.sql import SparkSession
def test_a():
    SparkSession.builder.config("spark.jars.packages", "no-coordinates").getOrCreate()
`,
  });
  const { report } = await runJson(["test"], { cwd });
  expect(resultOf(report, "test_a").message).toContain("Maven Coordinates must be in the form");
});

test("N03 a later file gets its packages, and coverage spans the rounds", async () => {
  const artifact = "repository/example/extra/1/extra-1";
  const cwd = await makeProject({
    [`${artifact}.jar`]: Buffer.from(zipSync({ "extra.txt": new Uint8Array() })),
    [`${artifact}.pom`]:
      "<project><modelVersion>4.0.0</modelVersion><groupId>example</groupId>" +
      "<artifactId>extra</artifactId><version>1</version></project>",
    "ivy.xml":
      '<ivysettings><settings defaultResolver="here"/><resolvers><ibiblio name="here" ' +
      'm2compatible="true" root="file:${ivy.settings.dir}/repository"/></resolvers></ivysettings>',
    "app.py": "def first():\n    return 1\ndef second():\n    return 2\n",
    "test_a.py": "import app\ndef test_plain(sc): assert app.first()\n",
    "test_b.py": `import os, app
from pyspark.sql import SparkSession
def test_packages():
    spark = (SparkSession.builder.config("spark.jars.packages", "example:extra:1")
        .config("spark.jars.ivySettings", os.path.abspath("ivy.xml"))
        .config("spark.jars.ivy", os.path.abspath("ivy")).getOrCreate())
    assert spark._jvm.Thread.currentThread().getContextClassLoader().getResource("extra.txt")
    assert app.second()
`,
  });
  const env = { PYTHONPATH: await pythonPackages(["pytest==9.2.0", "pytest-cov==7.1.0"]) };
  const args = ["test", "--", "--cov=app", "--cov-fail-under=100"];
  const { exitCode, report, stderr } = await runJson(args, { cwd, env });
  expect(verdicts(report)).toEqual({ test_plain: "passed", test_packages: "passed" });
  expect(stderr.match(/^TOTAL.*/gm)).toEqual([expect.stringContaining("100%")]);
  expect(exitCode).toBe(0);
});

describe("on a cluster", () => {
  let cluster: Standalone;
  beforeAll(async () => {
    cluster = await startStandalone();
  });
  afterAll(() => cluster?.stop());

  test("a marked test stays local, and a linked package is shipped", async () => {
    const root = await makeProject({
      "shared/pyproject.toml": "",
      "shared/src/common.py": "def place(_):\n    return __file__\n",
      "app/test_a.py": `import pytest, common
from pyspark.sql import SparkSession
spark = SparkSession.builder.master("local[1]").config("spark.driver.memory", "700m").getOrCreate()
@pytest.mark.keep_master
def test_local():
    assert spark.sparkContext.parallelize([1]).map(common.place).first() == common.__file__
def test_remote():
    assert spark.sparkContext.parallelize([1], 1).map(common.place).first() != common.__file__
`,
    });
    const { exitCode, report } = await runJson(["test", "--master", cluster.master], {
      cwd: path.join(root, "app"),
      env: { PYTHONPATH: path.join(root, "shared", "src") },
    });
    expect(report.tests).toMatchObject([
      { id: "test_a.py::test_remote", status: "passed", master: cluster.master },
      { id: "test_a.py::test_local", status: "passed", master: "local[1]" },
    ]);
    expect(exitCode).toBe(0);
  });
});
