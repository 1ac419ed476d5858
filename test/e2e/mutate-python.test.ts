import fs from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { MutationReport } from "../../harness/features/mutate/report.js";
import { describeInBrowser } from "../support/browser.js";
import { copyFixture } from "../support/fixtures.js";
import { runHarness, runJson, writeFiles } from "../support/harness.js";
import { breachesOfSchema, editedSource, mutantsIn, withStatus } from "../support/mutants.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const BOUNDARY = "17 ColumnBoundary > becomes >=";
const EMPTY_SHELF = `from shop import stock

def test_an_empty_shelf_is_out_of_stock(spark):
    assert stock.in_stock(spark.sql("SELECT 0 AS count")).isEmpty()
`;

let cwd: string;
let first: Awaited<ReturnType<typeof mutate>>;
let untouched: string;

const mutate = (...args: string[]) => runJson<MutationReport>(["mutate", ...args], { cwd, env });
const stamp = () => JSON.stringify(fs.statSync(path.join(cwd, "shop/stock.py")).ctimeMs);
const find = (report: MutationReport, description: string) =>
  mutantsIn(report).filter((one) => one.description === description);

beforeAll(async () => {
  cwd = await copyFixture("mutate");
  untouched = stamp();
  first = await mutate("--threshold", "90");
});

describe("a first run", () => {
  test("gives the standard report, and leaves the source alone", () => {
    expect(breachesOfSchema(first.report)).toEqual([]);
    expect(stamp()).toBe(untouched);
    const [, boundary] = find(first.report, "> becomes >=");
    expect(editedSource(boundary!)).toBe(boundary!.source.replace('") > 0', '") >= 0'));
  });

  test("shows each survivor as a diff, and fails below the threshold", () => {
    expect(first.stderr).toContain(
      '  -     return items.where(F.col("count") > 0)\n' +
        '  +     return items.where(F.col("count") >= 0)\n',
    );
    expect(first.stderr).toContain("The threshold of 90% is missed");
    expect(first.stderr).toMatch(/^Result +failed in/m);
    expect(first.exitCode).toBe(1);
  });

  test("takes a test that needs an earlier one for no killer", () => {
    expect(withStatus(first.report, "Survived")).toContain(BOUNDARY);
    expect(find(first.report, "where is deleted")).toMatchObject([{ status: "Killed" }]);
  });

  test("mutates a function in the workers, for the tests that share its cached rows", () => {
    const tests = ["test_something_is_dear", "test_only_prices_above_100_are_dear"];
    const [one, other] = tests.map((name) => `tests/test_prices.py::${name}`);
    expect(find(first.report, "> becomes >=")[0]).toMatchObject({
      status: "Killed",
      coveredBy: [one, other],
      killedBy: [other],
    });
  });

  test("counts code that no test reaches against the score, and no invalid plan for it", () => {
    expect(withStatus(first.report, "NoCoverage")).toEqual(["25 UTD distinct is deleted"]);
    expect(withStatus(first.report, "CompileError")).toEqual([
      '21 GroupingKey groupBy ignores F.lower("name").alias("label")',
    ]);
    const { Killed = 0, Survived = 0 } = first.report.summary.statuses;
    expect(first.report.summary.score).toBeCloseTo((100 * Killed) / (Killed + Survived + 1));
  });
});

describeInBrowser("the page", (open) => {
  test("shows a source as text, with no network", async () => {
    const { page, complaints } = await open(path.join(cwd, ".harness/mutate/report/mutation.html"));
    await page.getByRole("link", { name: "stock.py" }).first().click();
    await page.getByText("onerror=alert(1)").waitFor();
    expect(complaints).toEqual([]);
  });
});

describe("later runs", () => {
  test("reuse the verdicts that a new test cannot change, and keep the ids", async () => {
    const [before] = find(first.report, "distinct is deleted");
    const marking = ["mutate", "--equivalent", before!.id, "--reason", "Names are unique"];
    expect((await runHarness(marking, { cwd, env })).exitCode).toBe(0);
    await writeFiles(cwd, { "tests/test_shelf.py": EMPTY_SHELF });
    const { report } = await mutate();
    const ids = (of: MutationReport) => mutantsIn(of).map(({ id }) => id);
    expect(ids(report)).toEqual(ids(first.report));
    const ran = mutantsIn(report).filter(({ duration }) => duration !== undefined);
    expect(ran).toMatchObject([{ mutatorName: "ColumnBoundary", status: "Killed" }]);
    expect(find(report, "distinct is deleted")).toMatchObject([
      { status: "Ignored", statusReason: "Names are unique" },
    ]);
  });

  test("reuse none after an edit to the code, and with --alive run only survivors", async () => {
    const file = path.join(cwd, "shop/stock.py");
    fs.writeFileSync(file, `LIMIT = 1\n${fs.readFileSync(file, "utf8")}`);
    const { report, stderr } = await mutate("--alive", "--operators", "GroupingKey,ColumnBoundary");
    expect(stderr).toMatch(/^Result +done in/m);
    expect(mutantsIn(report)).toMatchObject([
      { id: find(first.report, 'groupBy ignores "shelf"')[0]!.id, status: "Survived" },
    ]);
    expect(mutantsIn(report)[0]).not.toHaveProperty("reused");
  });

  test("refuse if a test fails unmutated", async () => {
    await writeFiles(cwd, { "tests/test_shelf.py": "def test_wrong():\n    assert 1 == 2\n" });
    const { exitCode, stderr } = await runHarness(["mutate", "--", "-k", "wrong"], { cwd, env });
    expect(stderr).toMatch(/Unmutated, 1 test fails.*\n +tests\/test_shelf.py::test_wrong/);
    expect(exitCode).toBe(1);
  });
});

test.each([
  [["--operators", "UDT"], 'has no "UDT"'],
  [["--rules", "R1", "--no-reduce"], "turns every rule off"],
  [["--threshold", "120"], "from 0 to 100"],
  [["--since", "no-such-branch"], "git cannot compare"],
  [["--equivalent", "UTD-0"], "go together"],
  [["--equivalent", "UTD-0", "--reason", "None"], "had no mutant UTD-0"],
  [["nowhere.py"], "has no file or folder"],
])("%j is wrong usage", async (args, message) => {
  const { exitCode, stderr } = await runHarness(["mutate", ...args], { cwd, env });
  expect(stderr).toContain(message);
  expect(exitCode).toBe(2);
});
