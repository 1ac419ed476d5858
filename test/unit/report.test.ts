import { readdirSync, readFileSync, statSync, utimesSync } from "node:fs";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";

import type { KeptRun } from "../../harness/protocol/kept-run.js";
import type { RunRecord, Summary } from "../../harness/protocol/record.js";
import { abridge } from "../../harness/report/abridge.js";
import { logAxis } from "../../harness/report/html/charts/axis.js";
import { benchPage, headlineSvg, runPage } from "../../harness/report/html/index.js";
import {
  isWorthKeeping,
  keepRun,
  KEPT_LIMITS,
  keptRunFiles,
} from "../../harness/report/kept-runs.js";
import { makeProject, writeFiles } from "../support/harness.js";
import { schemaErrors } from "../support/records.js";
import {
  benchResult,
  checkpoint,
  manyTests,
  runRecord,
  testResult,
} from "../support/report-samples.js";

const passed = testResult("a::b");
const skipped = testResult("a::c", { status: "skipped" });
const counts = { passed: 0, failed: 0, errors: 0, skipped: 0, hits: 0, misses: 0, bypasses: 0 };
const idle: Summary = { ...counts, savedMs: 0, bytesStored: 0, unaffected: 3 };
const read = (file = ""): KeptRun => JSON.parse(readFileSync(file, "utf8")) as KeptRun;

describe("kept runs", () => {
  test.each<[string, boolean, Partial<RunRecord>]>([
    ["a pass", true, { tests: [passed] }],
    ["a run of skipped tests", true, { tests: [skipped] }],
    ["code that does not compile", true, { exitCode: 1 }],
    ["a broken environment", true, { exitCode: 3 }],
    ["an interruption after a test", true, { exitCode: 130, tests: [passed] }],
    ["an interruption before any", false, { exitCode: 130 }],
    ["wrong usage", false, { exitCode: 2 }],
    ["a listing", false, {}],
    ["a quick run with nothing to do", false, { summary: idle }],
    ["a quick run that only skipped", false, { summary: idle, tests: [skipped] }],
  ])("include %s: %s", (_, isKept, more) => {
    expect(isWorthKeeping(runRecord([], more), false)).toBe(isKept);
  });

  test("are private run records, of which the newest stay", async () => {
    const project = await makeProject();
    const folder = path.join(project, ".harness/runs");
    const old = Array.from({ length: 25 }, (_, n) => `20200101T0000000${n + 10}Z-1.json`);
    const [dead, live] = ["20200101T000000000Z-1.json.draft", "20200101T000000000Z-2.json.draft"];
    await writeFiles(
      folder,
      Object.fromEntries([...old, dead, live, "mine"].map((n) => [n, "{}"])),
    );
    utimesSync(path.join(folder, dead), 1, 1);

    await keepRun(project, runRecord([passed]), "harness test");
    const [newest = "", ...others] = keptRunFiles(project);
    expect(others.map((file) => path.basename(file))).toEqual(old.slice(-19).reverse());
    expect(readdirSync(folder).filter((name) => !name.endsWith(".json"))).toEqual([live, "mine"]);
    expect(read(newest)).toMatchObject({ tests: [passed], kept: { version: 1, omitted: [] } });
    expect(schemaErrors(read(newest))).toEqual([]);
    expect(statSync(newest).mode & 0o077).toBe(0);
  });

  test("are bounded in size, each and together", async () => {
    const earlier = ".harness/runs/20200101T000000000Z-1.json";
    const project = await makeProject({ [earlier]: " ".repeat(30_000) });
    const limits = { ...KEPT_LIMITS, bytesEach: 20_000, bytesInAll: 40_000 };
    await keepRun(project, runRecord(manyTests(1000)), "harness test", limits);
    const files = keptRunFiles(project);
    expect(files.map((file) => statSync(file).size < 21_000)).toEqual([true]);
    expect(read(files[0]).tests.at(-1)?.status).toBe("failed");
    expect(runPage(read(files[0]), "")).toMatch(/Left out: Spark's jobs; 9\d\d tests/);
  });
});

describe("a record that is too large", () => {
  test("loses the middle of a trace before it loses a test", () => {
    const trace = `start${"x".repeat(100_000)}cause`;
    const { record, omitted } = abridge(runRecord([{ ...passed, trace }, skipped]), 10_000);
    expect(record.tests).toMatchObject([
      { trace: expect.stringMatching(/^startx+ \[… 96,010 characters left out …\] x+cause$/) },
      skipped,
    ]);
    expect(omitted).toContain("the middle of long texts");
  });

  test("fits even if one test has all the bulk", () => {
    const checkpoints = Array.from({ length: 500 }, () => checkpoint());
    const { record } = abridge(runRecord([{ ...passed, checkpoints }]), 10_000);
    expect(JSON.stringify(record).length).toBeLessThanOrEqual(10_000);
    expect(record.tests).toHaveLength(1);
  });
});

test.each<[string, Partial<RunRecord>]>([
  ["1 test passed", { tests: [passed, skipped] }],
  ["Every test was skipped", { tests: [skipped] }],
  ["No test was affected", { summary: idle }],
  ["The run failed", { tests: [passed], status: "failed" }],
  ["The run was interrupted", { tests: [passed], status: "interrupted" }],
  ["The job succeeded", { checkpoints: [checkpoint()] }],
  ["The job failed", { status: "failed", error: { code: "JOB_FAILED", message: "" } }],
])("a run's page can be titled: %s", (verdict, more) => {
  expect(runPage(runRecord([], more), "shop")).toContain(`<title>shop: ${verdict}</title>`);
});

test.each([
  [[90, 30_000], "100 1000 10000"],
  [[1100, 4000], "1000 2000 5000"],
  [[0, 0], "1 2"],
])("a log axis over %j has the ticks %s", (values, ticks) => {
  const labels = logAxis(values, String).ticks.map(({ label }) => label);
  expect(labels.join(" ")).toBe(ticks);
});

test.each([0, 1e300])("a benchmark whose every figure is %d is still drawn", (figure) => {
  const flatten = (field: string, item: unknown): unknown =>
    /^(median|min|max)$|Ms$/.test(field) && typeof item === "number" ? figure : item;
  const result = JSON.parse(JSON.stringify(benchResult(), flatten)) as ReturnType<
    typeof benchResult
  >;
  const drawn = `${benchPage(result, [result])}${headlineSvg(result)}`;
  expect(drawn).toContain("Figure 13b");
  expect(drawn.match(/.{0,40}(NaN|Infinity|undefined|∞)/)).toBeNull();
});
