import { readFile } from "node:fs/promises";
import path from "node:path";

import { expect, test } from "@jest/globals";

import { History } from "../../harness/features/run/history.js";
import type { TestResult } from "../../harness/protocol/record.js";
import { makeProject } from "../support/harness.js";

const FILE = ".harness/history/tests.json";

function result(id: string, fields: Partial<TestResult> = {}): TestResult {
  return { id, status: "passed", durationMs: 5, checkpoints: [], jobs: [], ...fields };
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
