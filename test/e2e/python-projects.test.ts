import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { copyFixture } from "../support/fixtures.js";
import { makeProject, runJson } from "../support/harness.js";
import { pythonPackages, verdicts } from "../support/python.js";
import { resultOf } from "../support/records.js";

describe("a project below pytest's root, with its settings in pyproject.toml", () => {
  let report: RunRecord;
  beforeAll(async () => {
    const cwd = path.join(await copyFixture("python/shapes"), "service");
    ({ report } = await runJson(["test"], { cwd }));
  });

  test("gets pytest's verdicts, for unittest classes and doctests too", () => {
    expect(verdicts(report)).toEqual({
      "checks/check_exit_on_import.py": "error",
      test_captures_a_lock: "failed",
      test_captures_the_context: "failed",
      test_captures_itself: "failed",
      test_wraps_a_workers_error: "failed",
      test_jvm_error: "failed",
      test_root_is_pytests_own: "passed",
      test_ships_code: "passed",
      test_xfail: "skipped",
      test_strict_xpass: "failed",
      test_exits: "failed",
      test_facts: "failed",
      test_subtests: "failed",
      test_expected_failure: "skipped",
      test_unexpected_success: "failed",
      test_never_runs: "error",
      "app.double": "passed",
      "app.halve": "failed",
    });
    expect(report.tests.map(({ id }) => id)).toContain("checks/check_verdicts.py::test_xfail");
  });

  test.each([
    [
      "test_captures_a_lock",
      /<lambda>.*\n.*`settings`.*Settings\n.*`parts`.*\n.*'guard'.*_thread\.lock\n/,
    ],
    ["test_captures_the_context", /`sc`: the Spark context/],
    ["test_captures_itself", /`self`: the test instance.*\n.*`spark`: the Spark session/],
  ])("N08 %s shows the way to what cannot be pickled", (name, chain) => {
    expect(resultOf(report, name).message).toMatch(chain);
  });

  test.each([
    ["test_wraps_a_workers_error", /^ZeroDivisionError: .*\nwhich led to RuntimeError: the load/],
    ["test_jvm_error", /^\S+Exception: Input path does not exist/],
    ["test_subtests", /^AssertionError: 2 == 2\n.*number=2/],
  ])("N25 %s gives the root cause first", (name, message) => {
    expect(resultOf(report, name).message).toMatch(message);
  });

  test("passes on the facts of an equality failure", () => {
    expect(resultOf(report, "test_facts").details).toEqual({ kind: "rows" });
  });

  test("N27 warns of a declared plugin that is missing", () => {
    expect(report.warnings).toEqual([expect.stringMatching(/pytest-absent.*--group dev/)]);
  });
});

describe("a project with xdist, coverage, reruns, random order and time-outs", () => {
  let options: { cwd: string; env: Record<string, string> };
  beforeAll(async () => {
    const plugins = ["xdist==3.9.0", "cov==7.1.0", "randomly==5.1.0", "describe==3.2.0"]
      .concat("rerunfailures==16.7", "timeout==2.4.0")
      .map((name) => `pytest-${name}`);
    const env = { PYTHONPATH: await pythonPackages(["pytest==9.2.0", ...plugins]) };
    options = { cwd: await copyFixture("python/plugins"), env };
  });

  test("loses no test and hides no failure", async () => {
    const { report } = await runJson(["test"], options);
    expect(verdicts(report)).toEqual({
      grows_with_the_count: "passed",
      test_stays_in_this_process: "passed",
      test_passes_on_rerun: "passed",
      test_bad_on_every_rerun: "failed",
      test_bad_subtest: "failed",
      test_bad_hang: "failed",
    });
    expect(report.tests).toHaveLength(6);
    expect(resultOf(report, "test_passes_on_rerun").flaky).toBe(true);
    expect(report.warnings).toEqual([expect.stringMatching(/xdist.*--workers/)]);
  });

  test("shows the coverage report, and fails below the threshold", async () => {
    const { exitCode, stderr, report } = await runJson(["test", "--", "-k", "not bad"], options);
    expect(Object.values(verdicts(report))).toEqual(["passed", "passed", "passed"]);
    expect(stderr).toMatch(/^shop\.py +4 +1 +75%$/m);
    expect(report.error?.message).toMatch(/75\.00%, below the required 100%/);
    expect(exitCode).toBe(1);
  });
});

test("finds unittest's tests.py, shows its output, and lets a debugger be used", async () => {
  const typed = "p answer * 100\ncontinue\np 'after' + 'wards'\nquit\n";
  const { stderr, report } = await runJson(["test", "--", "-s", "--pdb"], {
    cwd: await copyFixture("python/unittest"),
    through: ["sh", "-c", 'printf %s "$0" | "$@"', typed],
  });
  expect(verdicts(report)).toEqual({ test_adds: "passed", test_stops_here: "failed" });
  expect(stderr).toMatch(/^adding$[^]*^\(Pdb\) $[^]*^4100$[^]*post_mortem[^]*^'afterwards'$/m);
  expect([report.exitCode, report.error]).toEqual([1, undefined]);
});

test("--collect-only lists the tests and runs none", async () => {
  const cwd = await makeProject({ "test_a.py": "def test_listed(): assert 0\n" });
  const { exitCode, stderr, report } = await runJson(["test", "--", "--collect-only"], { cwd });
  expect(stderr).toContain("<Function test_listed>");
  expect([exitCode, report.tests]).toEqual([0, []]);
});
