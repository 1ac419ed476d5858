import { beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { mixedProject } from "../support/frameworks.js";
import { runJson } from "../support/harness.js";
import { resultOf, schemaErrors } from "../support/records.js";

let cwd: string;
let report: RunRecord;

beforeAll(async () => {
  cwd = await mixedProject();
  ({ report } = await runJson(["test"], { cwd }));
});

/** Sorted lines, so that a test which ran twice shows. */
function verdicts({ tests }: RunRecord, suites = /./): string[] {
  return tests
    .map(({ id, status }) => `${id.replace(/^cases\./, "")}: ${status}`)
    .filter((line) => suites.test(line))
    .sort();
}

test.each([
  [
    "ScalaTest",
    /^(Size|Silent|Overflow|Capture)/,
    [
      "Capture::an object: failed",
      "Capture::the suite: failed",
      "Overflow::after: passed",
      "Overflow::recurses: error",
      "Silent::t: error",
      "Sized::is small (2): failed",
      "Sized::is small: passed",
    ],
  ],
  [
    "MUnit",
    /^MUnit/,
    [
      "MUnitAfterAll: error",
      "MUnitAfterAll::t: passed",
      "MUnitBeforeAll: error",
      "MUnitConstructor: error",
      "MUnitSuite::assumes: skipped",
      "MUnitSuite::counts: passed",
      "MUnitSuite::differs: failed",
      "MUnitSuite::has facts: failed",
      "MUnitSuite::ignored: skipped",
      "MUnitSuite::twin-1: failed",
      "MUnitSuite::twin: passed",
    ],
  ],
  [
    "specs2",
    /^(Specs2|\w+Spec:)/,
    [
      "AcceptanceSpec::fails later: failed",
      "AcceptanceSpec::holds later: passed",
      "MutableSpec::A sum should::count: passed",
      "MutableSpec::A sum should::differ: failed",
      "MutableSpec::A sum should::have facts: failed",
      "MutableSpec::A sum should::throw: failed",
      "MutableSpec::A sum should::wait: skipped",
      "Specs2AfterAll: error",
      "Specs2AfterAll::t: passed",
      "Specs2BeforeAll: error",
      "Specs2BeforeAll::t: skipped",
    ],
  ],
  [
    "uTest",
    /^UTest/,
    [
      "UTestAfterAll: error",
      "UTestAfterAll::t: passed",
      "UTests::counts: passed",
      "UTests::outer.differs: failed",
      "UTests::outer.later: failed",
    ],
  ],
  [
    "ScalaCheck",
    /^Laws/,
    [
      "Laws::commutes: passed",
      "Laws::throws: failed",
      "Laws::twin (2): passed",
      "Laws::twin: failed",
    ],
  ],
  [
    "JUnit 4",
    /^JUnit4/,
    [
      "JUnit4Malformed: error",
      "JUnit4Rows: error",
      "JUnit4Rows::isOne[row] (2): failed",
      "JUnit4Rows::isOne[row]: passed",
      "JUnit4Test::assumes: skipped",
      "JUnit4Test::counts: passed",
      "JUnit4Test::differs: failed",
      "JUnit4Test::ignored: skipped",
      "JUnit4Test::migrated: passed",
    ],
  ],
  [
    "JUnit 5",
    /^Jupiter(Test|BeforeAll)/,
    [
      "JupiterBeforeAll: error",
      "JupiterTest::Inner.twin(): passed",
      "JupiterTest::Inner.twin(TestInfo): passed",
      "JupiterTest::assumes: skipped",
      "JupiterTest::counts: passed",
      "JupiterTest::differs: failed",
      "JupiterTest::disabled: skipped",
      "JupiterTest::isOne[1]: passed",
      "JupiterTest::isOne[2]: failed",
      "JupiterTest::made[1]: passed",
      "JupiterTest::unfed: error",
    ],
  ],
])("gives each test of %s its verdict, once", (_, suites, expected) => {
  expect(verdicts(report, suites)).toEqual(expected);
});

test("writes a record that the schema accepts, with no warning", () => {
  expect([report.exitCode, report.warnings, schemaErrors(report)]).toEqual([1, [], []]);
});

test("N09 an exit in one row of a parameterised test spares the other rows", () => {
  expect(verdicts(report, /^JupiterExit/)).toEqual([
    "JupiterExit::row[1]: passed",
    "JupiterExit::row[2]: error",
    "JupiterExit::row[3]: passed",
  ]);
});

test("tests that no framework can run are an error", () => {
  expect(resultOf(report, "foreign.Orphan").message).toMatch(/@foreign.Test, but no framework/);
});

test("a Spark job belongs to the test that ran it, in every framework", () => {
  const withJobs = report.tests.filter(({ jobs }) => jobs.length > 0).map(({ id }) => id);
  expect(withJobs.sort()).toEqual([
    "cases.JUnit4Test::counts",
    "cases.JupiterTest::counts",
    "cases.MUnitSuite::counts",
    "cases.MutableSpec::A sum should::count",
    "cases.UTests::counts",
  ]);
});

test.each([
  ["Capture::the suite", /\nThe task captures the suite itself, cases.Capture/, "ScalaTest", 24],
  [
    "Capture::an object",
    /captures a cases.Connection[^]*field \(class: scala.Some, name: value/,
    "ScalaTest",
    27,
  ],
  ["MUnitSuite::differs", /values are not the same/, "MUnit", 5],
  ["MUnitBeforeAll", /^java.lang.RuntimeException: no set-up$/, "MUnit", 14],
  ["MutableSpec::A sum should::differ", /^1 != 2$/, "Specs2", 13],
  ["UTests::outer.later", /^java.lang.IllegalStateException: too late$/, "UTest", 10],
  ["Laws::throws", /^java.lang.ArithmeticException: \/ by zero\n> ARG_0: /, "ScalaCheck", 10],
  ["JUnit4Test::differs", /^expected:<1> but was:<2>$/, "JUnit4Test", 12],
  ["JupiterTest::isOne[2]", /^expected: <1> but was: <2>$/, "JupiterTest", 15],
])("shows the cause and the user's line for %s", (id, message, file, line) => {
  expect(resultOf(report, `cases.${id}`)).toMatchObject({
    message: expect.stringMatching(message),
    location: { file: expect.stringContaining(`/${file}.`), line },
  });
});

test.each(["has facts", "have facts"])("passes on the facts of the failure in %s", (name) => {
  expect(resultOf(report, name).details).toEqual({ missing: 1 });
});

describe("choosing tests", () => {
  test("by id and by each framework's own arguments, and again by id for a retry", async () => {
    const patterns = ["*::differ*", "*::twin*", "isOne[2]", "outer.later", "Laws::commutes"];
    const own = ["--include-tags=!(slow | Slow)", "exclude", "slow", "-f", "commutes"];
    const args = ["test-only-on-cluster", ...patterns, "--retries", "1", "--", ...own];
    const narrow = (await runJson(args, { cwd })).report;
    expect(verdicts(narrow, /::/)).toEqual([
      "JupiterTest::isOne[2]: failed",
      "Laws::commutes: passed",
      "MUnitSuite::twin-1: failed",
      "MUnitSuite::twin: passed",
      "UTests::outer.later: failed",
    ]);
    const retried = narrow.tests.filter(({ id, attempts }) => id.includes("::") && attempts);
    expect(retried.map(({ status }) => status)).toEqual(["failed", "failed", "failed"]);
  });

  test("--fail-fast starts no test after the first failure, and an idle argument is named", async () => {
    const args = ["test-only-on-cluster", "Laws", "UTestAfterAll", "--fail-fast", "--", "-l", "x"];
    const { exitCode, report: stopped } = await runJson(args, { cwd });
    expect(verdicts(stopped)).toEqual(["Laws::commutes: passed", "Laws::twin: failed"]);
    expect(stopped.warnings).toContainEqual(expect.stringMatching(/^"-l x" is an argument of/));
    expect(exitCode).toBe(1);
  });
});
