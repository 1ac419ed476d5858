import { existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";

import { residents, type Resident } from "../../harness/project/daemon/fleet.js";
import { sparkLine } from "../scenarios/provision.js";
import { startHarness, writeFiles } from "../support/harness.js";
import { startStandalone, type Standalone } from "../support/clusters/standalone.js";
import { app, CODE_SUITE, EditedScala, LEAK_SUITES, suite, versions } from "../support/warm/jvm.js";
import { faultsOf, type WarmRun } from "../support/warm/python.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const FILES = { ...app(1), ...CODE_SUITE };

/** Says that it has begun, and waits for the file "go". */
const WAITING = suite(
  "WaitSuite",
  `new java.io.File(s"begun-\${ProcessHandle.current.pid}").createNewFile()
    while (!new java.io.File("go").exists) Thread.sleep(50)`,
);

async function until(holds: () => boolean | Promise<boolean>): Promise<void> {
  while (!(await holds())) await sleep(100);
}

async function expectEditsOnKeptContext(project: EditedScala): Promise<WarmRun> {
  const runs = [await project.run(), await project.run(app(2)), await project.run(app(3))];
  expect(runs.flatMap(faultsOf)).toEqual([]);
  expect(runs.map(({ notes }) => notes.versions)).toEqual([1, 2, 3].map(versions));
  expect(new Set(runs.map(({ notes }) => notes.context)).size).toBe(1);
  return runs[0]!;
}

test("starts without the optimising compiler, and gets it once the tests prove heavy", async () => {
  const project = await EditedScala.make({ env: { ...env, SPARK_SUBMIT_OPTS: "" } }, {});
  const run = async (work: string): Promise<[unknown, unknown]> => {
    const look = `val jvm = java.lang.management.ManagementFactory.getRuntimeMXBean
    tell("quick", jvm.getInputArguments.contains("-XX:TieredStopAtLevel=1").toString)`;
    const done = await project.run(suite("OneSuite", `${look}\n${work}`));
    expect(faultsOf(done)).toEqual([]);
    return [String(done.notes.quick), done.report.drivers];
  };
  const busy = `spark.sparkContext.parallelize(Seq(1), 1).foreach { _ =>
      val clock = java.lang.management.ManagementFactory.getThreadMXBean
      val until = clock.getCurrentThreadCpuTime + 3500L * 1000 * 1000
      while (clock.getCurrentThreadCpuTime < until) {}
    }`;
  const optimised = (why: string) => [
    "false",
    [{ start: "new", reason: `${why}, so the JVM gets its optimising compiler` }],
  ];
  expect(await run("spark.range(5).count()")).toEqual(["true", [{ start: "new" }]]);
  expect(await run(busy)).toEqual(["true", [{ start: "reused" }]]);
  expect(await run("")).toEqual(optimised("the tests process much data"));
  expect(await run(busy)).toEqual(["false", [{ start: "reused" }]]);

  rmSync(path.join(project.options.cwd, ".harness/history/workload.json"));
  await project.drivers("stop");
  expect(await run("")).toEqual(["true", [{ start: "new" }]]);
  await writeFiles(project.options.cwd, { "rows.csv": "x".repeat(17 * 1024 ** 2) });
  expect(await run("")).toEqual(optimised("rows.csv is large"));
});

describe("one warm JVM driver", () => {
  let project: EditedScala;
  const run = async (body = "", flags: string[] = []): Promise<WarmRun> => {
    const done = await project.run(suite("OneSuite", body), ["OneSuite", ...flags]);
    expect(faultsOf(done)).toEqual([]);
    return done;
  };
  const begun = () => readdirSync(project.options.cwd).filter((name) => name.startsWith("begun-"));
  const isOurDriver = ({ record }: Resident) =>
    record.role === "driver" && record.project === project.options.cwd;
  const startWaiting = () => {
    for (const name of [...begun(), "go"])
      rmSync(path.join(project.options.cwd, name), { force: true });
    return startHarness(["test-only-on-cluster", "WaitSuite"], project.options);
  };

  beforeAll(async () => {
    project = await EditedScala.make({ env }, { ...FILES, ...WAITING });
  });

  test("N03: restarts for a setting that a running JVM cannot take, and says why", async () => {
    const before = await run();
    const look = `tell("flavour", sys.props("flavour"))`;
    const after = await run(look, ["--java-option=-Dflavour=hot"]);
    expect(after.notes.flavour).toBe("hot");
    expect(after.notes.jvm).not.toBe(before.notes.jvm);
    expect(after.report.drivers).toEqual([{ start: "new", reason: "the JVM's options changed" }]);
  });

  test("is kept when a process ends by itself just after the run", async () => {
    const before = await run(`new ProcessBuilder("sleep", "0.3").start()`);
    expect((await run()).notes.jvm).toBe(before.notes.jvm);
  });

  test("serves two commands at once", async () => {
    const waiting = startWaiting();
    await until(() => begun().length > 0);
    const other = await run();
    expect(begun()).not.toContain(`begun-${String(other.notes.jvm)}`);
    await writeFiles(project.options.cwd, { go: "" });
    expect((await waiting).exitCode).toBe(0);
  });

  test("goes on with either of two drivers when the other is gone", async () => {
    process.kill(Number((await run()).notes.jvm), "SIGKILL");
    await until(() => residents(env).filter(isOurDriver).length === 1);
    expect((await run()).report.drivers).toEqual([{ start: "reused" }]);
  });

  test("a killed driver, with its socket left behind, is replaced", async () => {
    process.kill(Number((await run()).notes.jvm), "SIGKILL");
    expect((await run()).report.drivers?.[0]).toMatchObject({ start: "new" });
  });

  test("a driver whose socket is stale is replaced", async () => {
    for (const { home, record } of residents(env)) {
      if (record.role !== "driver") continue;
      rmSync(home.file("socket"));
      writeFileSync(home.file("socket"), "");
    }
    expect((await run()).report.drivers).toEqual([{ start: "new", reason: "it does not answer" }]);
  });

  test.each(["SIGHUP", "SIGKILL"] as const)(
    "a command that gets %s takes its running test with it",
    async (signal) => {
      const waiting = startWaiting();
      await until(() => begun().length > 0);
      waiting.kill(signal);
      await waiting;
      const pid = begun()[0]?.replace("begun-", "");
      const next = await run();
      expect(next.notes.jvm).not.toBe(pid);
      expect(next.report.drivers?.[0]?.reason).toMatch(/did not finish/);
      await until(() => !existsSync(`/proc/${pid}/cwd`));
    },
  );

  test("N19: a thread that is left in the old code ends the driver", async () => {
    const left = await run(`new Thread(() => while (true) Thread.sleep(50), "poller").start()`);
    const next = await run();
    expect(next.notes.jvm).not.toBe(left.notes.jvm);
    expect(next.report.drivers?.[0]?.reason).toContain('the thread "poller"');
  });

  test("N23: is recycled between suites once threads have piled up", async () => {
    const pile = "java.util.concurrent.Executors.newFixedThreadPool(1100)";
    const start = ".asInstanceOf[java.util.concurrent.ThreadPoolExecutor].prestartAllCoreThreads()";
    const suites = { ...suite("PileSuite", pile + start), ...suite("QuietSuite", "") };
    const done = await project.run(suites, ["PileSuite", "QuietSuite"]);
    expect(faultsOf(done)).toEqual([]);
    expect(done.report.drivers).toHaveLength(2);
    expect(done.report.warnings.join()).toMatch(/After PileSuite, \d+ more threads are running/);
  });

  test("N23: expires when idle", async () => {
    const { notes } = await run("", ["--idle-timeout", "1"]);
    await until(() => !existsSync(`/proc/${String(notes.jvm)}/cwd`));
    expect((await project.drivers()).map(({ pid }) => String(pid))).not.toContain(notes.jvm);
  });
});

test("N04: Hive's tables do not reach the next run, and no lock is in its way", async () => {
  const create = `spark.sql("CREATE TABLE once (n INT) USING parquet")`;
  const project = await EditedScala.make(
    { env },
    suite("HiveSuite", create, ".enableHiveSupport()"),
  );
  expect([await project.run(), await project.run()].flatMap(faultsOf)).toEqual([]);
  expect(readdirSync(project.options.cwd).sort()).toEqual([".harness", "notes.txt", "src"]);
});

test("the executors of a local cluster do not count as processes left behind", async () => {
  const flags = ["--master", "local-cluster[1,1,1024]"];
  const project = await EditedScala.make(
    { env },
    suite("OneSuite", "sc.range(0, 1).count()"),
    flags,
  );
  const [first, next] = [await project.run(), await project.run()];
  expect([faultsOf(next), next.notes]).toEqual([[], first.notes]);
  await project.drivers("stop");
});

describe("a warm JVM driver on a standalone cluster", () => {
  let cluster: Standalone;
  let project: EditedScala;
  beforeAll(async () => {
    cluster = await startStandalone();
    project = await EditedScala.make({ env }, FILES, ["--master", cluster.master]);
  });
  afterAll(() => cluster.stop());

  test("N19: keeps its executors, which run the edited code", async () => {
    expect((await expectEditsOnKeptContext(project)).notes.context).toMatch(/^app-/);
  });

  test("N19: its executors lose a deleted resource", async () => {
    const look = `tell("found", sc.parallelize(Seq(0), 1)
      .map(_ => App.getClass.getResource("/version.txt") != null).first())`;
    rmSync(path.join(project.options.cwd, "src/main/resources/version.txt"));
    const { notes, report } = await project.run(suite("LookSuite", look), ["LookSuite"]);
    expect([notes.found, report.drivers]).toEqual(["false", [{ start: "reused" }]]);
  });

  test("its executors forget the properties and the time zone that a task set", async () => {
    const look = `tell("found", sc.parallelize(Seq(0), 1).map { _ =>
      val found = sys.props.contains("left") || java.util.TimeZone.getDefault.getID == "Asia/Kabul"
      sys.props("left") = "behind"
      java.util.TimeZone.setDefault(java.util.TimeZone.getTimeZone("Asia/Kabul"))
      found
    }.first())`;
    const first = await project.run(suite("LookSuite", look), ["LookSuite"]);
    const next = await project.run({}, ["LookSuite"]);
    expect(next.notes).toMatchObject({ context: first.notes.context, found: "false" });
  });

  test("gives its cores to another run that waits for them", async () => {
    expect(await project.drivers()).toHaveLength(1);
    expect(faultsOf(await project.run(app(4), ["CodeSuite", "--no-warm"]))).toEqual([]);
    expect(await project.drivers()).toEqual([]);
  });
});

test("a warm driver on Spark 3.5 and Scala 2.12 runs the edited code", async () => {
  const files = { ...FILES, ...LEAK_SUITES };
  const project = await EditedScala.make({ env: { ...env, ...(await sparkLine("3.5")) } }, files);
  expect((await expectEditsOnKeptContext(project)).report.spark?.version).toMatch(/^3\.5/);
});
