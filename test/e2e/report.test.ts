import {
  existsSync,
  lstatSync,
  readFileSync,
  symlinkSync,
  truncateSync,
  utimesSync,
} from "node:fs";
import path from "node:path";

import { expect, test } from "@jest/globals";

import type { ReportAnswer } from "../../harness/features/report/index.js";
import { saveBenchResult } from "../../harness/project/bench-history.js";
import { keepRun } from "../../harness/report/kept-runs.js";
import { makeProject, REPOSITORY, runJson, writeFiles } from "../support/harness.js";
import { benchResult, runRecord, testResult } from "../support/report-samples.js";

const RUN = runRecord([testResult("a.py::größe")]);
const json = JSON.stringify;

async function report(cwd: string, args: string[] = [], env: Record<string, string> = {}) {
  type Answer = ReportAnswer & { error?: { code: string; message: string } };
  const { exitCode, report: answer } = await runJson<Answer>(["report", ...args], { cwd, env });
  return { exitCode, ...answer, page: answer.html ? readFileSync(answer.html, "utf8") : "" };
}

test("shows whichever of a run and a benchmark came last, or the kind that is asked for", async () => {
  const cwd = await makeProject();
  const bench = await saveBenchResult(cwd, benchResult());
  await writeFiles(path.dirname(bench), { "0.json": "{" });
  await keepRun(cwd, RUN, "harness test");
  utimesSync(bench, 1, 1);
  const html = path.join(cwd, ".harness/reports/run.html");
  expect(await report(cwd)).toMatchObject({ exitCode: 0, schemaVersion: 1, of: "run", html });
  expect(await report(cwd, ["--of", "bench"])).toMatchObject({
    source: bench,
    warnings: [expect.stringMatching(/trend lacks a result: .+0\.json is not one whole JSON/)],
  });
  utimesSync(bench, new Date(), new Date());
  expect((await report(cwd)).of).toBe("bench");

  const drawn = await report(cwd, ["--chart", "docs/chart.svg"]);
  expect(drawn.html).toBeUndefined();
  expect(readFileSync(path.join(cwd, "docs/chart.svg"), "utf8")).toContain("100 ms, 60× as fast");
});

test("a failed run is kept without its secrets, and wrong usage does not displace it", async () => {
  const cwd = await makeProject({ "test_a.py": "def test_a(): pass\n" });
  const env = { DB_PASSWORD: "hunter2hunter2" };
  await runJson(["test", "--python", "/none/hunter2hunter2"], { cwd, env });
  await runJson(["submit", "missing.py"], { cwd });
  const { source, page } = await report(cwd);
  expect(page).toContain("The run could not be completed");
  expect(readFileSync(source, "utf8")).toContain("/none/***");
  expect(readFileSync(source, "utf8")).not.toContain("hunter2");
});

test("reads a record as PowerShell saves it, with fields of a later release, and masks it", async () => {
  const record = { ...RUN, steps: [], warnings: ["s3a://me:opensesame@bucket", "hunter2hunter2"] };
  const cwd = await makeProject({
    "run.json": Buffer.from(`\uFEFF${json(record)}\r\n`, "utf16le"),
  });
  const { page } = await report(cwd, ["run.json"], { API_TOKEN: "hunter2hunter2" });
  expect(page).toContain("größe");
  expect(page).not.toMatch(/opensesame|hunter2/);
});

test.each([
  ["nothing", "", /in\.json is empty\. Give/],
  ["half a record", json(RUN).slice(0, 90), /is not one whole JSON document\. Give/],
  ["another program's JSON", "[1]", /is neither a run record nor a benchmark result/],
  ["another command's JSON", json({ schemaVersion: 1, checks: [] }), /is neither/],
  ["a damaged record", json({ ...RUN, tests: [{ id: 1 }] }), /is damaged at tests\.0\.id/],
  ["a damaged benchmark", json({ ...benchResult(), series: 3 }), /is damaged at series/],
  ["a later record", json({ schemaVersion: 2 }), /later release.+Upgrade/],
  ["a later kept record", json({ ...RUN, kept: { version: 2 } }), /later release.+Upgrade/],
])("refuses a file that holds %s", async (_, content, message) => {
  const cwd = await makeProject({ "in.json": content });
  const { exitCode, error } = await report(cwd, ["in.json"]);
  expect(error?.message).toMatch(message);
  expect(exitCode).toBe(2);
  expect(existsSync(path.join(cwd, ".harness"))).toBe(false);
});

test.each([
  [[], /has no test run or benchmark\. Run/],
  [["none.json"], /none\.json does not exist/],
  [["huge.json"], /larger than 128 MB/],
  [["run.json", "--chart", "c.svg"], /is of a test run, but --chart asks for a benchmark/],
  [["run.json", "-o", "run.json", "--force"], /is what the report is made from/],
  [["run.json", "-o", "."], /is a folder/],
  [["--of", "tests"], /Choose run or bench/],
])("refuses %j", async (args, message) => {
  const cwd = await makeProject({ "run.json": json(RUN), "huge.json": "" });
  truncateSync(path.join(cwd, "huge.json"), 2 ** 30);
  const { exitCode, error } = await report(cwd, args);
  expect(error?.message).toMatch(message);
  expect(exitCode).toBe(2);
});

test("refuses a file with a million faults without running out of memory", async () => {
  const cwd = await makeProject({ "in.json": json({ ...RUN, tests: Array(200_000).fill({}) }) });
  const { error } = await report(cwd, ["in.json"], { NODE_OPTIONS: "--max-old-space-size=100" });
  expect(error?.message).toMatch(/is damaged at tests\.0\.id/);
});

test("replaces its own files, and a user's only when told to", async () => {
  const cwd = await makeProject({ "b.json": json(benchResult()), "mine.svg": "<svg/>" });
  symlinkSync("mine.svg", path.join(cwd, "link.svg"));
  const args = ["b.json", "-o", "page.html", "--chart", "link.svg"];
  const mine = () => readFileSync(path.join(cwd, "mine.svg"), "utf8");
  expect((await report(cwd, args)).error?.code).toBe("OUTPUT_EXISTS");
  expect([mine(), existsSync(path.join(cwd, "page.html"))]).toEqual(["<svg/>", false]);

  await report(cwd, [...args, "--force"]);
  expect(mine()).toContain("Word count");
  expect(lstatSync(path.join(cwd, "link.svg")).isSymbolicLink()).toBe(true);
  expect((await report(cwd, args)).exitCode).toBe(0);
});

test("the pages add nothing to the script that every command loads", () => {
  const bundle = readFileSync(path.join(REPOSITORY, "dist/cli/bundle.js"), "utf8").replaceAll(
    "\\\n",
    "",
  );
  expect(
    ["OUTPUT_EXISTS", "viewBox", "symbolCircle"].filter((one) => bundle.includes(one)),
  ).toEqual(["OUTPUT_EXISTS"]);
});
