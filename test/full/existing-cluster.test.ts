import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { afterAll, afterEach, beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { copyFixture } from "../support/fixtures.js";
import { makeProject, startHarness } from "../support/harness.js";
import { startManagers, type Managers } from "../support/clusters/managers.js";
import { resultOf, statuses } from "../support/records.js";
import { testSpark } from "../support/clusters/standalone.js";

type Name = "standalone" | "yarn";
type Mode = "client" | "cluster";

const SCALA = "src/test/scala/PlaceSuite.scala";
const PYTHON = "tests/test_place.py";
const ID = { standalone: /driver-\d+-\d+/, yarn: /application_\d+_\d+/ };
const RETRIES = { standalone: "spark.driver.supervise=true", yarn: "spark.yarn.maxAppAttempts=2" };

let managers: Managers;
let projects: Record<"scala" | "python", string>;
let mark: string;

beforeAll(async () => {
  projects = {
    scala: await copyFixture("deploy/scala"),
    python: await copyFixture("deploy/python"),
  };
  mark = path.join(await makeProject(), "mark");
  managers = await startManagers();
});
afterAll(() => managers?.stop());

// However a run ends, it leaves nothing on the cluster.
afterEach(async () => {
  fs.rmSync(mark, { force: true });
  const { standalone, yarn } = managers;
  const left = [await standalone.live(), await yarn.live(), await managers.staged()];
  expect(left.flat()).toEqual([]);
});

function conf(...settings: string[]): string[] {
  return settings.flatMap((setting) => ["--conf", setting]);
}

function start(name: Name, mode: Mode, [command = "", ...args]: string[]) {
  const { master, flags, env } = managers[name];
  const place = ["--master", master, "--deploy-mode", mode, "--store", managers.store, ...flags];
  const facts = conf(`spark.test.mode=${mode}`, `spark.test.mark=${mark}`);
  const cwd = args.some((arg) => arg.endsWith(".py")) ? projects.python : projects.scala;
  const patience = ["--startup-timeout", "400"];
  return startHarness([command, "--json", ...place, ...facts, ...patience, ...args], { cwd, env });
}

async function finish(running: ReturnType<typeof start>) {
  const { exitCode, stdout, stderr } = await running;
  return { exitCode, stderr, report: JSON.parse(stdout) as RunRecord };
}

function run(name: Name, mode: Mode, ...args: string[]) {
  return finish(start(name, mode, args));
}

async function expectVerdicts(name: Name, mode: Mode, file: string, ...flags: string[]) {
  const { exitCode, report } = await run(name, mode, "test", file, ...flags);
  expect(report.error).toBeUndefined();
  expect(report.tests).toMatchObject([
    { status: "passed", master: managers[name].master },
    { status: "passed" },
    { status: "failed", location: { file } },
    { status: "passed", checkpoints: [{ outcome: expect.stringMatching(/^(hit|miss)$/) }] },
  ]);
  expect(exitCode).toBe(1);
}

test("in cluster mode on YARN, a test fails though the application succeeds", async () => {
  await expectVerdicts("yarn", "cluster", SCALA);
  expect(await managers.yarn.lastEnding()).toBe("SUCCEEDED");
});

test("in cluster mode on YARN, a script gets its arguments and has its output shown", async () => {
  const args = ["submit", "job.py", "--", "a b", "$c"];
  const { exitCode, stderr, report } = await run("yarn", "cluster", ...args);
  expect(report.error).toBeUndefined();
  expect(stderr).toContain("['A B', '$C']");
  expect(exitCode).toBe(0);
  expect(await managers.yarn.lastEnding()).toBe("SUCCEEDED");
});

test("in client mode on YARN, Python tests reach the executors", () =>
  expectVerdicts("yarn", "client", PYTHON));

describe.each<Name>(["standalone", "yarn"])("a driver on a node of %s", (name) => {
  test("that dies and is retried is judged by its last attempt", async () => {
    const args = ["test-only-on-cluster", "*retry:*", ...conf(RETRIES[name])];
    const { exitCode, report } = await run(name, "cluster", ...args);
    expect(report.tests).toMatchObject([
      { id: "TroubleSuite::retry: passes only in the first attempt", status: "failed" },
      { id: "TroubleSuite::retry: kills the first attempt", status: "passed" },
    ]);
    expect(report.warnings.join("\n")).toMatch(
      new RegExp(`${ID[name].source} was retried .* attempt 1 exited with code 9`),
    );
    expect(exitCode).toBe(1);
  });

  test("that finds no room is withdrawn at the deadline", async () => {
    const args = ["Job", ...conf("spark.driver.memory=20g"), "--startup-timeout", "3"];
    const { exitCode, report } = await run(name, "cluster", "submit", ...args);
    expect(report.error?.code).toBe("DRIVER_NOT_PLACED");
    expect(report.error?.message).toMatch(ID[name]);
    expect(report.error?.message).toMatch(/It was (SUBMITTED|ACCEPTED).* 20g .* cannot reach/);
    expect(exitCode).toBe(3);
  });

  test("that is lost is an error, whatever an earlier run left", async () => {
    const passed = { type: "test-end", id: "Job", status: "passed", durationMs: 1 };
    const earlier = [
      { type: "start", version: 1, run: "harness-earlier", root: "/none", host: "none" },
      ...[{ type: "run-start" }, passed, { type: "run-end" }].map((event) => ({
        type: "event",
        line: JSON.stringify(event),
      })),
      { type: "end", code: 0, isLast: true },
    ].map((entry) => `${JSON.stringify({ ...entry, attempt: 1 })}\n`);
    const staging = await makeProject({ "harness-earlier/private/parts/1-0": earlier.join("") });
    const args = ["Job", "--staging-store", staging, "--", "lose node"];
    const { exitCode, report } = await run(name, "cluster", "submit", ...args);
    expect(report.error?.code).toBe("DRIVER_LOST");
    expect(report.error?.message).toMatch(ID[name]);
    expect(exitCode).toBe(3);
    expect(fs.readdirSync(staging)).toEqual(["harness-earlier"]);
  });
});

test.each<[Name, Mode, string, RegExp]>([
  ["standalone", "cluster", "spark.executor.memory=20g", /20g .* cannot reach .* driver-\d+/],
  [
    "yarn",
    "client",
    "spark.yarn.am.memory=20g",
    /cannot reach .* application_\S+ which was ACCEPTED/,
  ],
])("%s in %s mode with %s is given up on", async (name, mode, setting, message) => {
  const args = ["Job", ...conf(setting), "--startup-timeout", "45"];
  const { exitCode, report } = await run(name, mode, "submit", ...args);
  expect(report.error).toMatchObject({
    code: "NO_EXECUTORS",
    message: expect.stringMatching(message),
  });
  expect(exitCode).toBe(3);
});

test.each<[NodeJS.Signals, Name, Mode]>([
  ["SIGINT", "standalone", "client"],
  ["SIGTERM", "standalone", "cluster"],
  ["SIGTERM", "yarn", "client"],
  ["SIGINT", "yarn", "cluster"],
])("%s on %s in %s mode ends the application and keeps the results", async (signal, name, mode) => {
  const running = start(name, mode, ["test-only-on-cluster", "*interrupt:*"]);
  while (!fs.existsSync(mark) && running.exitCode === null) await sleep(100);
  expect(await managers[name].live()).not.toEqual([]);
  // Not execa's own kill, which follows SIGTERM with SIGKILL.
  process.kill(running.pid ?? NaN, signal);
  const { exitCode, report } = await finish(running);
  expect(report).toMatchObject({
    status: "interrupted",
    tests: [{ status: "passed" }, { status: "error", message: "Interrupted." }],
  });
  expect(exitCode).toBe(130);
});

test("on a node, a test that exits or hangs is blamed, and the rest run", async () => {
  const args = ["test-only-on-cluster", "*ending:*", "--timeout", "10"];
  const { report } = await run("standalone", "cluster", ...args);
  expect(Object.values(statuses(report))).toEqual(["error", "error", "passed"]);
  expect(resultOf(report, "ending: exits").message).toMatch(/exited with code 0/);
  expect(resultOf(report, "ending: hangs").message).toMatch(/Timed out after 10 s/);
  expect(fs.readFileSync(report.log ?? "", "utf8")).toMatch(/Full thread dump/);
});

test("in cluster mode on YARN, a second context gets a new driver", async () => {
  const { report } = await run("yarn", "cluster", "test-only-on-cluster", "*contexts:*");
  expect(report.tests).toMatchObject(Array(2).fill({ status: "passed", master: "yarn" }));
  expect(report.warnings.join("\n")).toMatch(/takes a new driver/);
});

test("a class path without Spark's module for YARN runs there all the same", async () => {
  const { jars } = await testSpark();
  const wanted = jars.filter(
    (jar) => !/spark-yarn|hive|kubernetes|mllib|connect|rocksdb/.test(path.basename(jar)),
  );
  await expectVerdicts("yarn", "client", SCALA, "--class-path", wanted.join(path.delimiter));
});

test.each([SCALA, PYTHON])(
  "on a standalone master, %s fails though its driver finishes",
  async (file) => {
    await expectVerdicts("standalone", "cluster", file);
    expect(await managers.standalone.lastEnding()).toBe("FINISHED");
  },
);
