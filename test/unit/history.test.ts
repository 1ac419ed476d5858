import { readFile } from "node:fs/promises";
import path from "node:path";

import { expect, test } from "@jest/globals";

import { History } from "../../harness/features/run/history.js";
import { makeProject } from "../support/harness.js";
import { testResult } from "../support/report-samples.js";

const FILE = ".harness/history/tests.json";

test("a fall in the count is noticed only between runs that chose alike", async () => {
  const history = new History(await makeProject());
  expect(await history.record("all", [testResult("S::a"), testResult("S::b")])).toBeUndefined();
  expect(await history.record("some", [testResult("S::a")])).toBeUndefined();
  expect(await history.record("all", [testResult("S::a")])).toMatch(/fell from 2 to 1/);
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
  const tests = [testResult("S::a", { durationMs: 5 })];
  for (const project of [damaged, newer]) await new History(project).record("", tests);
  expect(await new History(damaged).suiteTimes()).toEqual(new Map([["S", 5]]));
  expect(await readFile(path.join(newer, FILE), "utf8")).toBe(later);
});
