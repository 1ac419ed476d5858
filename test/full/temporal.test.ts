import { readFileSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";
import { execa } from "execa";

import type { RunRecord } from "../../harness/protocol/record.js";
import { sparkLine } from "../scenarios/provision.js";
import { replaceIn, runIn } from "../support/builds.js";
import { sharedCluster } from "../support/clusters/native.js";
import { copyExample, copyFixture } from "../support/fixtures.js";
import { runHarness, runJson } from "../support/harness.js";
import { resultOf, schemaErrors, statuses } from "../support/records.js";
import { expectAllPassed, runFixture } from "../support/temporal.js";
import { warmEnv } from "../support/warm/env.js";

const LONG_MS = 1_800_000;
const EXAMPLES = [
  ["scala", 40],
  ["pyspark", 24],
] as const;

test.each(EXAMPLES)(
  "the %s examples: correct subjects pass, and faulty ones give the smallest counterexample",
  async (language, count) => {
    const { report } = await runJson(["test"], { cwd: await copyExample(`${language}-streams`) });
    expectAllPassed(report, count);
  },
  LONG_MS,
);

test(
  "properties behave the same on Spark 3.5 with Scala 2.12",
  async () => {
    const report = await runFixture(await sparkLine("3.5"));
    expect(report.spark?.version).toMatch(/^3\.5\./);
    expectAllPassed(report, 120);
  },
  LONG_MS,
);

describe("on the cluster", () => {
  let hdfs: string | undefined;
  const cluster = sharedCluster((up) => (hdfs = up.stores.hdfs), "--no-ceph");

  test("a query restarts from a checkpoint on HDFS", async () => {
    const options = { cwd: await copyExample("pyspark-streams"), env: cluster.env };
    const folder = ["--conf", `spark.dtc.temporal.checkpointDir=${hdfs}`];
    const args = ["test-only-on-cluster", "*state_survives*", ...folder];
    expectAllPassed((await runJson(args, options)).report, 1);
  });

  test.each([
    ["scala", ["*DStream: each bad*", "*also across restarts", "*a join*", "*one less*"], 5],
    ["pyspark", ["*also_across_restarts", "*a_join*", "*one_less*"], 3],
  ] as const)(
    "%s keeps state, restarts and shrinks",
    async (language, patterns, count) => {
      const options = { cwd: await copyExample(`${language}-streams`), env: cluster.env };
      const { report } = await runJson(["test-only-on-cluster", ...patterns], options);
      expect(report.spark?.master).toMatch(/^spark:/);
      expectAllPassed(report, count);
    },
    LONG_MS,
  );
});

describe("a project with a fault, in a warm driver", () => {
  const env = warmEnv();
  const FAILING = ["PropertiesSuite::a total is kept", "test_properties.py::test_a_total_is_kept"];
  let cwd: string;
  let first: RunRecord;
  const run = async (...args: string[]) => (await runJson(args, { cwd, env })).report;
  const messages = (report: RunRecord) => report.tests.map(({ id, message }) => [id, message]);
  const seeded = ["--conf", "spark.dtc.temporal.seed=7"];

  beforeAll(async () => {
    cwd = await copyFixture("temporal-faults");
    first = await run("test", ...seeded);
  }, LONG_MS);

  test.each(FAILING)("%s fails with a table, a seed and its own line", (id) => {
    const { status, message, location } = resultOf(first, id);
    expect(status).toBe("failed");
    expect(message).toMatch(
      /batch │ input │ output\n +1 │ \(?1\)? +│ \(?1\)?\n +2 │ .*✗ "is the total"/,
    );
    expect(message).toContain("--conf spark.dtc.temporal.seed=7.");
    expect(location?.file).toMatch(/PropertiesSuite\.scala$|test_properties\.py$/);
    expect(schemaErrors(first)).toEqual([]);
  });

  test("verdicts and counterexamples are the same with every core busy", async () => {
    const spin = () => execa(process.execPath, ["-e", "for (;;);"], { reject: false });
    const busy = Array.from({ length: os.availableParallelism() }, spin);
    try {
      const second = await run("test", ...seeded);
      expect(busy.map(({ exitCode }) => exitCode)).toEqual(busy.map(() => null));
      expect(second.drivers?.map(({ start }) => start)).toEqual(["reused", "reused"]);
      expect([statuses(second), messages(second)]).toEqual([statuses(first), messages(first)]);
    } finally {
      for (const one of busy) one.kill("SIGKILL");
      await Promise.all(busy);
    }
  });

  test("a quick run takes the failures, then nothing, then what an edit affects", async () => {
    const quick = async () => statuses(await run("test-quick-on-cluster", ...seeded));
    const [scala, python] = ["src/main/scala/Totals.scala", "totals.py"].map((name) =>
      path.join(cwd, name),
    ) as [string, string];
    replaceIn(scala, "Some(more.sum)", "Some(more.sum + sum.sum)");
    replaceIn(python, 'F.max("n")', 'F.sum("n")');
    expect(await quick()).toMatchObject(Object.fromEntries(FAILING.map((id) => [id, "passed"])));
    expect(await quick()).toEqual({});
    replaceIn(scala, "_ * 2", "_ * 3");
    expect(await quick()).toMatchObject({ "PropertiesSuite::each value is doubled": "failed" });
    const { stdout } = await runHarness(["test-quick-on-cluster", ...seeded], { cwd, env });
    expect(stdout).toMatch(/^ +1 │ 1 +│ 3 +✗ "is doubled"$/m);
  });
});

test(
  "a Maven build is told to add ScalaCheck, and then runs its properties",
  async () => {
    const cwd = await copyFixture("temporal-faults");
    const pom = path.join(cwd, "pom.xml");
    const dependency = (id: string, version: string) => {
      const [group, artifact] = id.split(":");
      const names = `<groupId>${group}</groupId><artifactId>${artifact}</artifactId>`;
      return `<dependency>${names}<version>${version}</version></dependency>`;
    };
    const original = readFileSync(path.join(await copyFixture("library"), "pom.xml"), "utf8");
    const streaming = dependency("org.apache.spark:spark-streaming_2.12", "3.5.7");
    writeFileSync(
      pom,
      original.replace(/<dependency>\s*<groupId>sparkdtc.*?<\/dependency>/s, streaming),
    );
    const lacking = await runIn(cwd, ["test", "src/test"]);
    expect(lacking.report.error?.message).toMatch(/Add org\.scalacheck:scalacheck/);

    replaceIn(pom, streaming, streaming + dependency("org.scalacheck:scalacheck_2.12", "1.15.4"));
    expect(statuses((await runIn(cwd, ["test", "src/test"])).report)).toEqual({
      "PropertiesSuite::a total is kept": "failed",
      "PropertiesSuite::each value is doubled": "passed",
    });
  },
  LONG_MS,
);
