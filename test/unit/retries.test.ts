import { expect, test } from "@jest/globals";

import { afterRetry, worthRetrying } from "../../harness/features/run/verdicts/retries.js";
import type { TestResult, TestStatus } from "../../harness/protocol/record.js";

/** From text such as "S::a failed, S error". */
function results(text: string): TestResult[] {
  return text
    .split(", ")
    .filter(Boolean)
    .map((one) => one.split(" "))
    .map(([id = "", status]) => ({
      id,
      status: status as TestStatus,
      durationMs: 1,
      checkpoints: [],
      jobs: [],
    }));
}

function shown(tests: TestResult[]): string {
  return tests.map(({ id, status, flaky }) => `${id} ${flaky ? "flaky" : status}`).join(", ");
}

test.each([
  [
    "a pass makes a failure flaky",
    "S::a failed, S::b passed",
    "S::a passed",
    "S::a flaky, S::b passed",
  ],
  ["a second failure stands", "S::a failed", "S::a error", "S::a error"],
  ["a skip clears no failure", "S::a failed", "S::a skipped", "S::a failed"],
  ["a test that is not found again stays failed", "S::a failed", "", "S::a failed"],
  [
    "a suite that now loads is flaky in its tests",
    "S error",
    "S::a passed, S::b failed",
    "S::a flaky, S::b failed",
  ],
  [
    "a suite that breaks again stays broken",
    "S::a passed, S error",
    "S::a passed, S error",
    "S::a passed, S error",
  ],
  ["a suite with no pass stays broken", "S error", "S::a skipped", "S error, S::a skipped"],
  [
    "a suite is not cleared by one of a longer name",
    "S error",
    "S2::a passed",
    "S error, S2::a passed",
  ],
  [
    "a pass that fails in its suite's retry fails",
    "S::a passed, S error",
    "S::a failed, S::b passed",
    "S::a failed, S::b flaky",
  ],
  [
    "a suite that breaks only on the retry fails",
    "S::a failed",
    "S::a passed, S error",
    "S::a flaky, S error",
  ],
  [
    "a failure beats a pass of the same id",
    "S::a failed",
    "S::a failed, S::a passed",
    "S::a failed",
  ],
])("%s", (_, before, again, expected) => {
  expect(shown(afterRetry(results(before), results(again)))).toBe(expected);
});

test("every failed attempt is kept, oldest first", () => {
  const twice = afterRetry(results("S::a error"), results("S::a failed"));
  const [last] = afterRetry(twice, results("S::a passed"));
  expect(last?.attempts?.map(({ status }) => status)).toEqual(["error", "failed"]);
});

test("a checkpoint that verify mode found wrong is never retried into a pass", () => {
  const checkpoints = [{ name: "c", outcome: "hit", reason: "", violation: "differs" } as const];
  const failed = results("S::a failed").map((one) => ({ ...one, checkpoints }));
  expect(worthRetrying(failed, false)).toEqual([]);
  expect(shown(afterRetry(failed, results("S::a passed")))).toBe("S::a failed");
});

test("a file that did not load is retried only when it holds no share's border", () => {
  const tests = results("t.py error, u.py::a failed, u.py::b passed");
  expect(worthRetrying(tests, false)).toEqual(["t.py", "u.py::a"]);
  expect(worthRetrying(tests, true)).toEqual(["u.py::a"]);
});
