import { beforeAll, expect, test } from "@jest/globals";

import type { FlakyReport } from "../../harness/protocol/flaky.js";
import { copyFixture } from "../support/fixtures.js";
import { breachesOfSchema, factorsIn, findingOf, MACHINE, paste } from "../support/flaky.js";
import { runJson } from "../support/harness.js";
import { warmEnv } from "../support/warm/env.js";

const env = { ...warmEnv(), ...MACHINE };
const VICTIM = "test_has_no_views[it's $(odd) *]";

let report: FlakyReport;
let exitCode: number | undefined;

beforeAll(async () => {
  const cwd = await copyFixture("flaky/python");
  const tests = ["test_has_no_views", "test_leaks_a_view", "test_subtracts", "test_unvaried"];
  const args = ["flaky", ...tests, "--vary", "test-order,partition-count=3"];
  ({ report, exitCode } = await runJson<FlakyReport>(args, { cwd, env }));
});

test("N24: names the factor that each test depends on, and blames none for chance", () => {
  expect(factorsIn(report)).toEqual({
    test_subtracts: ["partition-count"],
    [VICTIM]: ["test-order"],
    test_fails_every_third_time: ["random"],
  });
  expect(report.failing.map(({ id }) => id)).toEqual(["test_unvaried.py::test_always_fails"]);
  expect([exitCode, breachesOfSchema(report)]).toEqual([1, []]);
});

test("narrows a finding to the smallest difference", () => {
  expect(findingOf(report, "test_subtracts").value).toBe("2");
  expect(findingOf(report, VICTIM).after).toEqual(["test_order.py::test_leaks_a_view"]);
});

test.each([
  [VICTIM, "assert not True"],
  ["test_subtracts", "assert 9 == 7"],
])("N24: the replay of %s fails again in a shell", async (name, message) => {
  const replayed = await paste(findingOf(report, name).replay, env);
  expect(replayed).toMatchObject({ exitCode: 1, stdout: expect.stringContaining(message) });
});
