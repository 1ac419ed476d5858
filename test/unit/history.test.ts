import { readFile } from "node:fs/promises";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";

import type { Program } from "../../harness/driver/submission.js";
import { History } from "../../harness/features/run/history.js";
import { Passes, stateOf } from "../../harness/features/run/passes.js";
import { resolveSettings } from "../../harness/project/settings.js";
import type { TestResult } from "../../harness/protocol/record.js";
import { makeProject, writeFiles } from "../support/harness.js";

const FILE = ".harness/history/tests.json";

function result(id: string, fields: Partial<TestResult> = {}): TestResult {
  return { id, status: "passed", durationMs: 5, checkpoints: [], jobs: [], ...fields };
}

function programIn(project: string): Program {
  return {
    java: { executable: "java", version: "17" },
    folder: project,
    code: [path.join(project, "target")],
    jars: [],
    plugins: [],
    entry: { mainClass: "Main" },
  };
}

test("a fall in the count is noticed only between runs that chose alike", async () => {
  const history = new History(await makeProject());
  expect(await history.record("all", [result("S::a"), result("S::b")])).toBeUndefined();
  expect(await history.record("some", [result("S::a")])).toBeUndefined();
  expect(await history.record("all", [result("S::a")])).toMatch(/fell from 2 to 1/);
});

test("a history of version 1 opens", async () => {
  const project = await makeProject({ [FILE]: '{"version":1,"suites":{"S":7},"counts":{}}' });
  expect(await new History(project).suiteTimes()).toEqual(new Map([["S", 7]]));
});

test("a damaged history is replaced, and one of a later version is left alone", async () => {
  const later = '{"version":2}';
  const [damaged, newer] = [
    await makeProject({ [FILE]: "{" }),
    await makeProject({ [FILE]: later }),
  ];
  for (const project of [damaged, newer]) await new History(project).record("", [result("S::a")]);
  expect(await new History(damaged).suiteTimes()).toEqual(new Map([["S", 5]]));
  expect(await readFile(path.join(newer, FILE), "utf8")).toBe(later);
});

test("only suites that passed whole are remembered, and only for the state that they saw", async () => {
  const passes = new Passes(await makeProject());
  const tests = [
    ...["Good", "Failing", "Flaky", "Broken"].map((suite) => result(`${suite}::a`)),
    result("Failing::b", { status: "failed" }),
    result("Flaky::b", { flaky: true }),
    result("Broken", { status: "error" }),
  ];
  await passes.record("core", "one", tests, true);
  await passes.record("core", "one", [result("Failing::b")], false);
  expect(await passes.stillGood("core", "one")).toEqual(["Good::a"]);
  expect(await passes.stillGood("core", "two")).toEqual([]);
  expect(await passes.stillGood("core", undefined)).toEqual([]);
  expect(await passes.stillGood("app", "one")).toEqual([]);
  await passes.record("core", "one", [result("Good::b", { status: "failed" })], false);
  expect(await passes.stillGood("core", "one")).toEqual([]);
});

describe("a module's state", () => {
  type Change = { files?: Record<string, string>; flags?: object; env?: Record<string, string> };

  async function changes({ files = {}, flags = {}, env = {} }: Change): Promise<boolean> {
    const project = await makeProject({
      "target/A.class": "1",
      "data.csv": "1",
      "target/x.jar": "1",
    });
    const program = programIn(project);
    const before = stateOf(program, await resolveSettings({ project }, {}), {}, []);
    await writeFiles(project, files);
    return before !== stateOf(program, await resolveSettings({ project, ...flags }, {}), env, []);
  }

  test.each<[string, Change, boolean]>([
    ["nothing", {}, false],
    ["the number of workers", { flags: { workers: "2", junit: "report.xml" } }, false],
    ["a class", { files: { "target/A.class": "2" } }, true],
    ["a fixture", { files: { "data.csv": "2" } }, true],
    ["a fixture that is a log", { files: { "data/access.log": "2" } }, true],
    ["a fixture in a folder named target", { files: { "data/target/rows.csv": "2" } }, true],
    ["a Spark setting", { flags: { conf: ["spark.a=1"] } }, true],
    ["a variable", { env: { REGION: "eu" } }, true],
  ])("after a change of %s", async (_, change, expected) => {
    expect(await changes(change)).toBe(expected);
  });
});

test("from inside a module, a change elsewhere in the build changes its state", async () => {
  const root = await makeProject({
    "pom.xml": "<project><modules><module>jobs</module></modules></project>",
    "jobs/pom.xml": "<project><parent/></project>",
  });
  const settings = await resolveSettings({ project: path.join(root, "jobs") }, {});
  const before = stateOf(programIn(root), settings, {}, []);
  await writeFiles(root, { "data/x.csv": "1" });
  expect(stateOf(programIn(root), settings, {}, [])).not.toBe(before);
});
