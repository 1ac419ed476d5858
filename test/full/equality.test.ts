import { readFile } from "node:fs/promises";
import path from "node:path";

import { expect, test } from "@jest/globals";

import { sparkLine } from "../scenarios/provision.js";
import { startConnectServer } from "../support/clusters/connect.js";
import { expectPythonToPass, expectScalaToPass } from "../support/equality.js";
import { copyFixture } from "../support/fixtures.js";
import { runJson, writeFiles } from "../support/harness.js";
import { outcomesOf, problemsIn, resultOf } from "../support/records.js";
import { testSpark } from "../support/clusters/standalone.js";

const LONG_MS = 3_600_000;

test(
  "Python gives every vector's outcome on the executors and from a snapshot",
  async () => expectPythonToPass({ EQUALITY_FULL: "1", SPARK_HOME: (await testSpark()).home }),
  LONG_MS,
);

test(
  "Scala gives every vector's outcome on Spark 3.5",
  async () => expectScalaToPass(await sparkLine("3.5")),
  LONG_MS,
);

test(
  "Python gives every vector's outcome on Spark 3.5",
  async () => expectPythonToPass(await sparkLine("3.5")),
  LONG_MS,
);

test(
  "Python gives every vector's outcome over Spark Connect",
  async () => {
    const server = await startConnectServer({ TZ: "America/New_York" });
    const packages = [server.clientPackages, process.env.HARNESS_TEST_PYSPARK_PATH];
    const env = { EQUALITY_REMOTE: server.url, PYTHONPATH: packages.join(path.delimiter) };
    await expectPythonToPass(env).finally(() => server.stop());
  },
  LONG_MS,
);

test(
  "marks, --inject and --update-snapshots work with the assertions",
  async () => {
    const cwd = await copyFixture("equality-marks");
    const run = async (...args: string[]) => (await runJson(["test", ...args], { cwd })).report;
    const failed = (report: Awaited<ReturnType<typeof run>>) =>
      report.tests.filter(({ status }) => status !== "passed").map(({ id }) => id.split("::")[1]);
    const snapshot = (name: string) =>
      readFile(path.join(cwd, "snapshots", `${name}.snap`), "utf8");

    const first = await run("--update-snapshots");
    expect(failed(first).toSorted()).toEqual(["test_wrong", "wrong"]);
    expect(await snapshot("python")).toBe(await snapshot("scala"));

    const renamed = (await snapshot("scala")).replace('"cat"', '"cow"');
    await writeFiles(cwd, { "snapshots/scala.snap": renamed });
    const second = await run("--inject", "--conf", "spark.dtc.inject=eager");
    expect(failed(second).toSorted()).toEqual(["snapshot", "test_wrong", "wrong"]);
    for (const name of ["marked RDD", "marked frame", "test_marked_rdd", "test_marked_frame"]) {
      expect([name, outcomesOf(first, name)]).toEqual([name, ["miss"]]);
      expect([name, outcomesOf(second, name)[0]]).toEqual([name, "hit"]);
    }
    for (const name of ["wrong", "test_wrong"]) {
      expect(resultOf(second, name)).toMatchObject({
        status: "failed",
        details: { verdict: "differ", changed: 1, columns: { count: 1 } },
      });
    }
  },
  LONG_MS,
);

const rows = process.env.HARNESS_TEST_EQUALITY_ROWS ?? "5000000";

test(
  `E31 ${rows} rows are compared with a driver of 1 GB`,
  async () => {
    const { report } = await runJson(
      ["test", "--conf", "spark.driver.memory=1g", "--timeout", "3000"],
      {
        cwd: await copyFixture("equality-large"),
        env: { EQUALITY_ROWS: rows, SPARK_SUBMIT_OPTS: "" },
      },
    );
    expect(problemsIn(report)).toEqual([]);
    expect(report.summary?.passed).toBe(4);
  },
  LONG_MS,
);
