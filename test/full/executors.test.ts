import { chmod } from "node:fs/promises";
import path from "node:path";

import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { execa } from "execa";

import type { RunRecord } from "../../harness/protocol/record.js";
import { makeProject, runJson, testPython } from "../support/harness.js";
import { outcomesOf, resultOf } from "../support/records.js";
import { startStandalone, testSpark, type Standalone } from "../support/clusters/standalone.js";

const LONG_MS = 1_200_000;
const otherPython = process.env.HARNESS_TEST_OTHER_PYTHON ?? "";
const withOtherPython = otherPython ? test : test.skip;

let cluster: Standalone;
beforeAll(async () => {
  cluster = await startStandalone();
}, LONG_MS);
afterAll(() => cluster?.stop());

const confs = (conf: Record<string, string>) =>
  Object.entries(conf).flatMap(([key, value]) => ["--conf", `${key}=${value}`]);
const onCluster = (cwd: string, conf: Record<string, string>) =>
  runJson(["test", "--master", cluster.master, ...confs(conf)], { cwd });

const SAME_PYTHON = `import sys
def test_a(sc):
    assert sc.range(1).map(lambda _: sys.executable).first() == sys.executable
def test_b(): pass
`;

describe("N06 the workers' Python", () => {
  withOtherPython(
    "local workers use the driver's Python, whatever else is named",
    async () => {
      const cwd = await makeProject({
        "conftest.py": `import os\nos.environ["PYSPARK_PYTHON"] = "${otherPython}"\n`,
        "test_a.py": SAME_PYTHON,
      });
      const env = { PYSPARK_PYTHON: otherPython, PYSPARK_DRIVER_PYTHON: otherPython };
      const flags = confs({ "spark.pyspark.python": otherPython });
      const { report } = await runJson(["test", ...flags], { cwd, env });
      expect(report).toMatchObject({ status: "passed", summary: { passed: 2 } });
      expect(report.warnings.join()).toContain(`Local workers use ${testPython()}`);
    },
    LONG_MS,
  );

  withOtherPython(
    "workers with another Python stop the run, which names both",
    async () => {
      const cwd = await makeProject({ "test_a.py": SAME_PYTHON });
      const { exitCode, report } = await onCluster(cwd, { "spark.pyspark.python": otherPython });
      for (const python of [testPython(), otherPython]) {
        const { stdout } = await execa(python, ["--version"]);
        expect(report.error?.message).toContain(`${stdout} at ${python}`);
      }
      expect(report.error?.message).toContain("--conf spark.pyspark.python=PATH");
      expect(report.tests.map(({ status }) => status)).toEqual(["error"]);
      expect(exitCode).toBe(3);
    },
    LONG_MS,
  );

  test(
    "an interpreter that the workers lack stops the run, also with dynamic allocation",
    async () => {
      const { exitCode, report } = await onCluster(
        await makeProject({ "test_a.py": SAME_PYTHON }),
        {
          "spark.pyspark.python": "/no/such/python",
          "spark.dynamicAllocation.enabled": "true",
          "spark.dynamicAllocation.shuffleTracking.enabled": "true",
        },
      );
      expect(report.error?.message).toMatch(/worker on .*: \/no\/such\/python cannot be started/);
      expect(exitCode).toBe(3);
    },
    LONG_MS,
  );

  test(
    "a PySpark of another line than its Spark stops the run",
    async () => {
      const cwd = await makeProject({
        "conftest.py": 'import pyspark\npyspark.__version__ = "3.4.1"\n',
        "test_a.py": SAME_PYTHON,
      });
      const { exitCode, report } = await runJson(["test"], { cwd });
      expect(report.error?.message).toMatch(/PySpark 3\.4\.1 at \/.*, but Spark \d\S+ at \//);
      expect(exitCode).toBe(3);
    },
    LONG_MS,
  );
});

describe("N07 a missing module or class", () => {
  const PROJECT = {
    "test_a.py": `import os, pytest, sparkdtc
def test_module(sc):
    assert sc.range(1).map(lambda _: __import__("extra").ONE + __import__("zipped").ONE).first() == 2
def test_module_on_the_driver():
    import extra, zipped
def test_environment(sc):
    assert sc.range(1).map(lambda _: os.environ.get("FROM_ARCHIVE")).first() == "yes"
@pytest.mark.parametrize("context", [1, 2])
def test_checkpoint(sc, context):
    assert sc.parallelize([1], 1).map(abs).dtCheckpoint().collect() == [1]
    sc.stop()
`,
    "src/test/scala/A.scala": `class A extends org.scalatest.funsuite.AnyFunSuite with sparkdtc.SparkSuite {
  test("class") { sc.parallelize(Seq(1)).foreach(_ => Class.forName("lib.Lib")) }
  test("class on the driver") { Class.forName("lib.Lib") }
  test("function") {
    val step = Class.forName("steps.Steps").getMethod("make").invoke(null)
    val function = step.asInstanceOf[org.apache.spark.api.java.function.Function[Int, Int]]
    assert(sc.parallelize(Seq(1)).toJavaRDD().map(function).first() == 1)
  }
}`,
  };
  let lacking: RunRecord;
  let supplied: RunRecord;

  beforeAll(async () => {
    const extras = await makeProject({
      "Lib.java": "package lib;\npublic class Lib {}\n",
      "Steps.java": `package steps;
import org.apache.spark.api.java.function.Function;
public class Steps { public static Function<Object, Object> make() { return x -> x; } }
`,
      "extra.py": "ONE = 1\n",
      "zipped/__init__.py": "ONE = 1\n",
      "bin/python": `#!/bin/sh\nFROM_ARCHIVE=yes exec "${testPython()}" "$@"\n`,
    });
    const at = (name: string) => path.join(extras, name);
    const inExtras = execa({ cwd: extras });
    await chmod(at("bin/python"), 0o755);
    const sparkJars = path.join((await testSpark()).home, "jars", "*");
    await inExtras`javac -proc:none -cp ${sparkJars} -d . Lib.java Steps.java`;
    for (const name of ["lib", "steps"]) await inExtras`jar cf ${name}.jar ${name}`;
    await inExtras`jar cMf zipped.zip zipped`;
    await inExtras`tar czf env.tar.gz bin`;

    const cwd = await makeProject(PROJECT);
    lacking = (await onCluster(cwd, { "spark.driver.extraClassPath": at("steps.jar") })).report;
    const options = {
      "spark.jars": `${at("lib.jar")},${at("steps.jar")}`,
      "spark.submit.pyFiles": `${at("extra.py")},${at("zipped.zip")}`,
      "spark.archives": `${at("env.tar.gz")}#env`,
      "spark.pyspark.python": "./env/bin/python",
    };
    supplied = (await onCluster(cwd, options)).report;
  }, LONG_MS);

  test.each([
    ["test_module", /module extra is missing on the executors.*--conf spark\.submit\.pyFiles=/],
    ["test_module_on_the_driver", /module extra is missing on the driver.*--python/],
    ["class", /class lib\.Lib is missing on the executors.*--conf spark\.jars=/],
    ["class on the driver", /class lib\.Lib is missing on the driver.*--conf spark\.jars=/],
    ["function", /missing on the executors.*has steps\.Steps \(.*steps\.jar\).*spark\.jars=/],
  ])("%s names the item, the side and the option", (name, message) => {
    expect(resultOf(lacking, name)).toMatchObject({
      status: "failed",
      message: expect.stringMatching(message),
    });
  });

  test("those options add what was missing", () => {
    const problems = supplied.tests.filter(({ status }) => status !== "passed");
    expect(problems.map(({ id, message }) => [id, message])).toEqual([]);
    expect(supplied.summary?.passed).toBe(8);
  });

  test("the probe of the workers' Python is not among a test's jobs", () => {
    const stages = resultOf(lacking, "test_module").jobs.flatMap((job) => job.stages);
    expect([...new Set(stages.map(({ name }) => name.split(" ")[0]))]).toEqual(["runJob"]);
  });

  test("the probe changes no key: a later context, which has no probe, hits", () => {
    expect(outcomesOf(lacking, "test_checkpoint[1]")).toEqual(["miss"]);
    expect(outcomesOf(lacking, "test_checkpoint[2]")).toEqual(["hit"]);
  });
});
