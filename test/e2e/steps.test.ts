import { readFileSync } from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { stepLineSchema } from "../../harness/protocol/steps.js";
import { describeInBrowser } from "../support/browser.js";
import { copyFixture } from "../support/fixtures.js";
import { REPOSITORY, runHarness, runJson } from "../support/harness.js";
import { problemsIn, resultOf, schemaErrors } from "../support/records.js";
import { flowOf, STEPS_MS, testScalaSteps } from "../support/steps.js";

const AXE = readFileSync(path.join(REPOSITORY, "node_modules/axe-core/axe.min.js"), "utf8");

describe("--steps in Scala", () => testScalaSteps(() => Promise.resolve({})));

describe("--steps in PySpark", () => {
  let cwd: string;
  let record: RunRecord;
  let printed: string;
  beforeAll(async () => {
    cwd = await copyFixture("steps/python", { "harness.config.json": '{"stepsMask": ["secret"]}' });
    const tests = ["*nine_methods", "*more_hints", "*test_rdds", "*a_fault*", "*test_fails"];
    const flags = ["--steps", "--steps-file", "out/steps.jsonl", "--steps-mask", "other"];
    const run = await runJson(["test-only-on-cluster", ...tests, ...flags], { cwd });
    [record, printed] = [run.report, run.stderr];
    await runHarness(["report", "-o", "out.html"], { cwd });
  }, STEPS_MS);

  test("only the test with the bug fails, and it shows its hints", () => {
    expect(problemsIn(record)).toEqual([expect.stringContaining("test_fails: RowMismatch")]);
    expect(flowOf(resultOf(record, "test_fails").steps)).toEqual([
      "filter 2 0 exact",
      "select 0 0 exact",
    ]);
    expect(printed).toMatch(/Hints from its steps\n +warning: test_unchanged.py:20 filter: It rem/);
  });

  test("the record fits the shipped schema", () => expect(schemaErrors(record)).toEqual([]));

  test("a mask of the project holds beside one of the command line", () => {
    const [before] = resultOf(record, "test_fails").steps?.[0]?.tables ?? [];
    expect(before?.rows).toEqual([
      ["<b>Delta</b>", "***"],
      ["x", "***"],
    ]);
  });

  test("--steps-file has each step as a line", () => {
    const lines = readFileSync(path.join(cwd, "out/steps.jsonl"), "utf8").trim().split("\n");
    expect(lines.map((line) => stepLineSchema.parse(JSON.parse(line)).step)).toEqual(
      record.tests.flatMap(({ steps }) => steps),
    );
  });

  test(
    "a job's first UDF is judged before it is run again",
    async () => {
      const { report } = await runJson(["submit", "job_with_udf.py", "--steps"], { cwd });
      expect([report.status, ...flowOf(report.steps)]).toEqual([
        "passed",
        "filter 10 3 exact",
        "withColumn 3 null unmeasured",
        "withColumn 3 3 exact",
      ]);
    },
    STEPS_MS,
  );

  describeInBrowser("in the report", (open) => {
    test.each([
      ["light", 1280],
      ["dark", 360],
    ] as const)("each pipeline is drawn, %s and %d wide", async (colorScheme, width) => {
      const viewport = { width, height: 800 };
      const { page, complaints } = await open(path.join(cwd, "out.html"), {
        colorScheme,
        viewport,
      });
      await page.evaluate("document.querySelectorAll('details').forEach((d) => (d.open = true))");
      const first = page.locator("#steps li").first();
      expect(await first.locator("svg").textContent()).toMatch(/1 filter⚠line 20 · exact2 → 0/);
      expect(await first.locator("td").first().textContent()).toBe("<b>Delta</b>");
      expect(await page.locator("#failures").textContent()).toContain("It removes every row.");
      expect(await page.locator(".histogram").count()).toBeGreaterThan(0);
      expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(width);
      await page.evaluate(AXE);
      const found = await page.evaluate("axe.run().then((r) => r.violations.map((v) => v.id))");
      expect([found, complaints]).toEqual([[], []]);
    });
  });
});
