import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";

import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";

import { sparkLine } from "../scenarios/provision.js";
import { LIGHT_TOOLS } from "../support/builds.js";
import { copyFixture } from "../support/fixtures.js";
import { endings, generate, type GenerateReport } from "../support/generate/command.js";
import { makeProject, REPOSITORY, runJson, writeFiles } from "../support/harness.js";
import { startStandalone, type Standalone } from "../support/clusters/standalone.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const LONG_MS = 1_200_000;
const SPARK_35 = (await sparkLine("3.5")).HARNESS_PYTHON;
const PEOPLE = ["--schema", "name STRING, age INT"];

/** Each function of the fixture, with the number of paths that must be covered. */
const STYLES: [style: string, args: string[], covered: number][] = [
  ["case classes, options, a default and an outer join", ["Orders.spend"], 8],
  ["rows that are primitives", ["Orders.perUnit"], 6],
  ["aggregateByKey over lists", ["Orders.tagged"], 3],
  ["a broadcast and a partial function", ["Orders.named"], 3],
  ["cogroup, subtractByKey and two results", ["Orders.unmatched"], 7],
  ["mapPartitions and zipWithIndex", ["Orders.batches"], 2],
  ["a header that first() reads", ["Orders.withoutHeader"], 3],
  ["a header that the first partition drops", ["Orders.afterFirst"], 2],
  ["an action that a filter depends on", ["Orders.belowTop"], 3],
  ["a record of an RDD and a count", ["Orders.split"], 4],
  ["a sum", ["Orders.total"], 2],
  ["an array in order", ["Orders.highest"], 2],
  ["value classes, and a result of a plain class", ["Orders.labels"], 2],
  ["a result that cannot be written as code", ["Orders.hidden"], 1],
  ["case objects", ["Orders.sizes"], 2],
  ["rows of a sealed type", ["Orders.clicks"], 2],
  ["a join with rows of the function's own", ["Orders.known"], 3],
  ["a type parameter", ["Orders.once"], 2],
  ["a Dataset and an implicit session", ["Orders.large"], 2],
  ["a DataFrame", ["Orders.bands", ...PEOPLE], 3],
  ["a DataFrame that becomes an RDD", ["Orders.initials", ...PEOPLE], 5],
  ["an RDD that becomes a DataFrame", ["Orders.table"], 2],
  ["a class and a method reference", ["Threshold.above", "--arg", "limit=40"], 2],
];

describe.each([
  ["Scala 2.13", undefined],
  ["Scala 2.12", SPARK_35],
])("functions in many styles, on %s", (_, python) => {
  const flags = python ? ["--python", python] : [];
  const reports: GenerateReport[] = [];
  let cwd: string;
  const run = (...args: string[]) => generate([...args, ...flags], { cwd, env });

  beforeAll(async () => {
    cwd = await copyFixture("generate-scala");
  });

  test.each(STYLES)(
    "the paths of %s are covered",
    async (_style, args, covered) => {
      const report = await run(...args);
      reports.push(report);
      expect(report.error).toBeUndefined();
      expect(endings(report)).toHaveLength(covered);
      const inCode = report.crashes.filter(({ file }) => file?.endsWith("Orders.scala"));
      expect(inCode).toEqual(report.crashes);
    },
    LONG_MS,
  );

  test(
    "an input on which the function never ends is a likely bug, and hangs nothing",
    async () => {
      const report = await run("Orders.countDown");
      reports.push(report);
      expect(report.crashes).toContainEqual(expect.objectContaining({ type: "Hang" }));
    },
    LONG_MS,
  );

  test.each([
    [["Orders.save"], "calls saveAsTextFile, by which made-up rows would leave Spark"],
    [["Orders.greeting"], "takes no RDD, Dataset or DataFrame"],
    [["Order.spend"], "shop.Order has no method spend"],
    [["shop.Nothing.spend"], "has no object or class for shop.Nothing.spend"],
    [["Orders.spend", "--arg", "age=1"], "no plain parameter age. Name one of: adult."],
    [["Orders.spend", "--arg", "adult=old"], '"old" stands where a value like 2 is due'],
    [["Orders.tagged", "--coverage", "src/main/scala/shop"], "Give a file of JSON lines."],
  ])("%j is refused with its cause", async (args, cause) => {
    expect((await run(...args)).error?.message).toContain(cause);
  });

  test("real records are read by their fields' names", async () => {
    const tags = [[], ["a"], ["a", "b"], ["c", "d", "a"]];
    const lines = tags.map((one) => JSON.stringify({ tags: one, age: 30, name: "Ada" }));
    await writeFiles(cwd, { "customers.jsonl": lines.join("\n") });
    const { paths } = await run("Orders.tagged", "--coverage", "customers.jsonl");
    const counts = paths.map(({ turns, count }) => [turns.at(-1)!.outcome, count]);
    expect(Object.fromEntries(counts)).toEqual({ none: 1, one: 1, many: 5 });
  });

  test(
    "all the generated suites compile and pass",
    async () => {
      const { exitCode, report } = await runJson(["test", ...flags], { cwd, env });
      expect(report.tests).toHaveLength(reports.reduce((sum, { tests }) => sum + tests, 0));
      expect(report.tests.filter(({ status }) => !/passed|skipped/.test(status))).toEqual([]);
      expect(exitCode).toBe(0);
    },
    LONG_MS,
  );
});

test.each([
  ["maven", "jobs"],
  ["sbt", "modules/spark jobs"],
])(
  "with %s, the suite goes to the function's module, and passes there",
  async (tool, module) => {
    const cwd = await copyFixture(`builds/${tool}`, {
      [`${module}/src/main/scala/shop/Dear.scala`]: `package shop
        object Dear {
          def only(cents: org.apache.spark.rdd.RDD[Long]) = cents.filter(Prices.withTax(_) > 5000)
        }`,
    });
    const options = { cwd, env: LIGHT_TOOLS };
    const made = await generate(["shop.Dear.only"], options);
    const suite = `${module}/src/test/scala/shop/DearOnlyGeneratedSuite.scala`;
    expect(made.error).toBeUndefined();
    expect(endings(made)).toEqual(expect.arrayContaining(["dropped", "kept"]));
    expect(made.unmodelled).toEqual([]);
    const { report } = await runJson(["test", suite], options);
    expect(report.tests.map(({ status }) => status)).toEqual(Array(made.tests).fill("passed"));
  },
  LONG_MS,
);

describe("on a standalone cluster", () => {
  const TRIPS = 120_000;
  let cluster: Standalone;
  let cwd: string;
  const run = (...args: string[]) =>
    generate(["bigtest.CommuteType.counts", "--master", cluster.master, ...args], { cwd });

  beforeAll(async () => {
    cluster = await startStandalone();
    cwd = await makeProject();
    const main = path.join(REPOSITORY, "jobs/scala-generate/src/main");
    fs.cpSync(main, path.join(cwd, "src/main"), { recursive: true });
  }, LONG_MS);
  afterAll(() => cluster.stop());

  test(
    "a cold driver covers the same paths",
    async () => {
      const report = await run();
      expect(endings(report)).toHaveLength(11);
      expect(report.crashes).toHaveLength(5);
    },
    LONG_MS,
  );

  test(
    "the executors count real rows across a join and a reduction, and few are kept",
    async () => {
      // "Aa" and "BB" have one hash. Of four places, one is not Palms and one is not listed.
      const from = ["Aa", "BB", "C", "D"];
      const trips = Array.from(
        { length: TRIPS },
        (_, at) => `${at},${from[at % 4]},to,${[50, 20, 10][at % 3]},${at < 12 ? 0 : 1}`,
      );
      await writeFiles(cwd, {
        "trips/1.txt": trips.slice(0, TRIPS / 2).join("\n"),
        "trips/2.txt.gz": gzipSync(trips.slice(TRIPS / 2).join("\n")),
        "places.txt": "Aa,Palms\nBB,Venice\nC,Palms\nE,Palms\n",
      });
      const report = await run("--minimize", "trips=trips", "--minimize", "places=places.txt");
      const band = (TRIPS - 12) / 6;
      const counts = report.paths.flatMap(({ count }) => count || []).sort((a, b) => a - b);
      expect(report.rowsRead).toEqual({ trips: TRIPS, places: 4 });
      expect(counts).toEqual([1, 1, 12, band, band, band, 3 * band]);
      expect(report.notes).toEqual([]);
      expect(report.rows).toBeLessThanOrEqual(9);
    },
    LONG_MS,
  );
});
