import { readFileSync } from "node:fs";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { expectAllPassed, runFixture, VECTORS } from "../support/temporal.js";

describe("temporal properties, in a project that has neither ScalaCheck nor Hypothesis", () => {
  let report: RunRecord;
  beforeAll(async () => {
    report = await runFixture();
  });

  test("the logic, the generators and the subjects behave alike in both languages", () => {
    expectAllPassed(report, 120);
  });

  test("each language checks the 13 judgements, the 7 lengths and every further vector", () => {
    const vectors = JSON.parse(readFileSync(VECTORS, "utf8")) as Record<string, unknown[]>;
    const { example1 = [], example5 = [], more = [] } = vectors;
    expect([example1.length, example5.length]).toEqual([13, 7]);
    for (const name of [/::(judgement|safe length) /, /::test_(judgement|safe_length)\[/]) {
      expect(report.tests.filter(({ id }) => name.test(id))).toHaveLength(20 + more.length);
    }
  });

  test("a premise that never held is among the run's warnings", () => {
    const premises = report.warnings.filter((one) => one.startsWith('The premise "is large" at'));
    expect(premises).toEqual([
      expect.stringMatching(/SubjectsSuite\.scala:\d+ never held/),
      expect.stringMatching(/test_queries\.py:\d+ never held/),
    ]);
  });
});
