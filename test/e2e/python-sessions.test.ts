import { beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { copyFixture } from "../support/fixtures.js";
import { runJson } from "../support/harness.js";
import { verdicts } from "../support/python.js";
import { resultOf } from "../support/records.js";

describe("files that each build their own session", () => {
  let report: RunRecord;
  beforeAll(async () => {
    ({ report } = await runJson(["test"], { cwd: await copyFixture("python/sessions") }));
  });

  test("N03 each get a live context with the settings they ask for", () => {
    expect(report.tests.filter(({ status }) => status !== "passed")).toEqual([]);
    expect([report.tests.length, report.exitCode]).toEqual([10, 0]);
  });

  test("N01 are told who forced a restart, and what could not be applied", () => {
    expect(report.warnings).toEqual([
      expect.stringMatching(/^test_b_other_at_import.py:4 asks for spark.serializer.*restarted/),
      expect.stringMatching(/^test_a_at_import.py:11 asks for spark.master.*not applied/),
      expect.stringMatching(/^test_c_stops.py::\w+ stopped the Spark session that test_d/),
    ]);
  });
});

describe("a conftest.py whose settings only a starting JVM can take", () => {
  let report: RunRecord;
  beforeAll(async () => {
    ({ report } = await runJson(["test"], { cwd: await copyFixture("python/jvm-settings") }));
  });

  test("N03 gets them all, and checkpoints still work", () => {
    expect(verdicts(report)).toMatchObject({
      test_heap: "passed",
      "test_class_path[listed.txt]": "passed",
      "test_class_path[extra.txt]": "passed",
      test_submit_args: "passed",
      test_zone: "passed",
      test_workers: "passed",
    });
    expect(resultOf(report, "test_checkpoint").checkpoints).toMatchObject([{ outcome: "miss" }]);
  });

  test("N10 blames one test for running out of memory, and goes on", () => {
    expect(resultOf(report, "test_runs_out_of_memory")).toMatchObject({
      status: "error",
      message: expect.stringMatching(/out of memory.*600m.*spark\.driver\.memory/),
    });
    expect(verdicts(report).test_after_it).toBe("passed");
  });
});
