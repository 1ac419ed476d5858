import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { makeProject, runJson } from "../support/harness.js";
import { resultOf } from "../support/records.js";
import { startStandalone, type Standalone } from "../support/clusters/standalone.js";

let cluster: Standalone;
beforeAll(async () => {
  cluster = await startStandalone();
});
afterAll(() => cluster?.stop());

const PYTHON = {
  "src/app/__init__.py": `from pathlib import Path
def greet(name):
    return (Path(__file__).parent / "greeting.txt").read_text() + name, __file__
`,
  "src/app/greeting.txt": "hello ",
  "tests/conftest.py": `import pytest
from pyspark.sql import SparkSession
@pytest.fixture(scope="session")
def spark():
    return SparkSession.builder.master("local[1]").getOrCreate()
`,
  "tests/test_remote.py": `import os
import sparkdtc
from app import greet
def shout(name):
    return name.upper()
def test_code_is_shipped(sc):
    [(text, file)] = sc.parallelize(["you"], 1).map(shout).map(greet).collect()
    assert text == "hello YOU"
    assert not file.startswith(os.getcwd())
def test_checkpoint(sc):
    assert sc.parallelize(["a"], 1).map(shout).dtCheckpoint().collect() == ["A"]
`,
};

const SCALA = {
  "src/main/scala/Where.scala": `object Where {
  def executor(ignored: Int): String = org.apache.spark.SparkEnv.get.executorId
}`,
  "src/test/scala/RemoteSuite.scala": `import org.apache.spark.{SparkConf, SparkContext}
class RemoteSuite extends org.scalatest.funsuite.AnyFunSuite {
  def executorOf(conf: SparkConf): String = {
    val sc = new SparkContext(conf.setAppName("t").setMaster("local[1]"))
    try sc.parallelize(Seq(1), 1).map(x => Where.executor(x)).first() finally sc.stop()
  }
  test("hard-codes local") { assert(executorOf(new SparkConf()) != "driver") }
  test("ignores the submitted settings") {
    assert(executorOf(new SparkConf(false).set("spark.ui.enabled", "false")) != "driver")
  }
}`,
};

describe("on a real master and worker", () => {
  let report: RunRecord;
  beforeAll(async () => {
    const cwd = await makeProject({ ...PYTHON, ...SCALA });
    ({ report } = await runJson(["test", "--master", cluster.master], { cwd }));
  });

  test.each([
    "test_code_is_shipped",
    "test_checkpoint",
    "hard-codes local",
    "ignores the submitted settings",
  ])("%s passes on the executors, though it asks for a local master", (name) => {
    const { status, master, message } = resultOf(report, name);
    expect({ status, master, message }).toEqual({ status: "passed", master: cluster.master });
  });

  test("each overridden master is named with its line", () => {
    const places = report.warnings.flatMap(
      (text) => /^(\S+) asks for local\[1\]/.exec(text)?.[1] ?? [],
    );
    expect(places).toEqual(["RemoteSuite.scala:4", "tests/conftest.py:5"]);
  });
});

test("--keep-master lets a test stay local, and records that it did", async () => {
  const cwd = await makeProject({
    "test_a.py": "from pyspark import SparkContext\ndef test_a(): SparkContext('local[1]')\n",
  });
  const { report } = await runJson(["test", "--master", cluster.master, "--keep-master"], { cwd });
  expect(report).toMatchObject({
    status: "passed",
    tests: [{ master: "local[1]" }],
    warnings: [expect.stringContaining("not a cluster pass")],
  });
});

test("a cluster that grants no executor is a broken environment", async () => {
  const cwd = await makeProject({ "test_a.py": "def test_a(sc): sc.range(1).count()\n" });
  const flags = ["--conf", "spark.executor.memory=64g", "--startup-timeout", "3"];
  const { exitCode, report } = await runJson(["test", "--master", cluster.master, ...flags], {
    cwd,
  });
  expect(report.error?.message).toMatch(/No executor arrived .* 64g of memory .* cannot reach/);
  expect(exitCode).toBe(3);
});
