import { readdirSync, statSync } from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { Drivers } from "../../harness/protocol/drivers.js";
import { outcomesOf } from "../support/records.js";
import { app, CODE_SUITE, EditedScala, LEAK_SUITES, suite, versions } from "../support/warm/jvm.js";
import { faultsOf, type WarmRun } from "../support/warm/python.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const KRYO = "org.apache.spark.serializer.KryoSerializer";
const RETURN_SUITE = suite(
  "ReturnSuite",
  `def early(): Int = { sc.parallelize(Seq(1)).foreach(n => return n); 0 }
    tell("return", scala.util.Try(early()).failed.get.getMessage)`,
);

describe("a Scala project in a warm driver", () => {
  let project: EditedScala;
  let first: WarmRun, edited: WarmRun, unchanged: WarmRun, stopping: WarmRun, withKryo: WarmRun;
  let status: Drivers["drivers"];

  beforeAll(async () => {
    const files = { ...app(1), ...CODE_SUITE, ...LEAK_SUITES, ...RETURN_SUITE };
    project = await EditedScala.make({ env }, files);
    first = await project.run();
    edited = await project.run(app(2), ["--report-leaks"]);
    unchanged = await project.run({}, ["CodeSuite"]);
    const stopper = suite("AStopSuite", "spark.stop(); assert(sc.isStopped)");
    stopping = await project.run({ ...stopper, ...app(3) }, ["AStopSuite", "CodeSuite"]);
    const look = `tell("serializer", org.apache.spark.SparkEnv.get.serializer.getClass.getName)`;
    const kryo = suite("KryoSuite", look, `.config("spark.serializer", "${KRYO}")`);
    withKryo = await project.run(kryo, ["KryoSuite"]);
    status = await project.drivers();
  });

  test("keeps the JVM and the context", () => {
    const { jvm, context } = first.notes;
    expect(context).toMatch(/^local-/);
    for (const run of [edited, unchanged]) expect(run.notes).toMatchObject({ jvm, context });
    const starts = [first, edited].map(({ report }) => report.drivers);
    expect(starts).toEqual([[{ start: "new" }], [{ start: "reused" }]]);
  });

  test("N19: closures, objects, resources, case classes and UDFs are the edited ones", () => {
    expect([first, edited].map(({ notes }) => notes.versions)).toEqual([1, 2].map(versions));
  });

  test("Spark still refuses a return in a closure of the project", () => {
    expect(first.notes.return).toBe("Return statements aren't allowed in Spark closures");
  });

  test("N02, N04: neither a suite nor a run finds what the last one left", () => {
    expect([first, edited, unchanged].flatMap(faultsOf)).toEqual([]);
  });

  test("N02: says on request which suite left what", () => {
    expect(first.report.warnings.join()).not.toContain("left behind");
    const said = edited.report.warnings.find((text) => text.startsWith("LeakSuite left behind"));
    const things = ["setting spark.sql.caseSensitive", "view seen", "view global_temp.everywhere"];
    things.push("function left_behind", "table default.kept", "current database other");
    for (const thing of [...things, "cached data", "stream ticks"]) expect(said).toContain(thing);
    expect(edited.report.warnings.join()).not.toContain("CodeSuite left");
  });

  test("a checkpoint misses after an edit, and hits after none", () => {
    const runs = [first, edited, unchanged];
    const outcomes = runs.flatMap(({ report }) => outcomesOf(report, "CodeSuite::it"));
    expect(outcomes).toEqual(["miss", "miss", "hit"]);
  });

  test("N01: the suite after one that stops its session gets a live one, without a restart", () => {
    expect(faultsOf(stopping)).toEqual([]);
    expect(stopping.notes).toMatchObject({ context: first.notes.context, versions: versions(3) });
  });

  test("N03: other start-up settings get a new context in the same JVM", () => {
    expect(withKryo.notes).toMatchObject({ jvm: first.notes.jvm, serializer: KRYO });
    expect(withKryo.notes.context).not.toBe(first.notes.context);
  });

  test("only its owner can enter the folder of its socket", () => {
    const [root = ""] = readdirSync(env.HARNESS_DAEMON_DIR);
    expect(statSync(path.join(env.HARNESS_DAEMON_DIR, root)).mode & 0o777).toBe(0o700);
  });

  test("driver status shows it, and driver stop ends it", async () => {
    const pid = Number(first.notes.jvm);
    expect(status).toMatchObject([{ state: "idle", runs: 5, pid }]);
    expect(await project.drivers("stop")).toMatchObject([{ state: "stopped", pid }]);
    expect(await project.drivers()).toEqual([]);
  });
});
