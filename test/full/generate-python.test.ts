import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import { sparkLine } from "../scenarios/provision.js";
import { copyExample, copyFixture } from "../support/fixtures.js";
import { generated, tally, testsThatFail } from "../support/generate/command.js";
import { describeWithData, runHarness, writeFiles } from "../support/harness.js";
import { startStandalone } from "../support/clusters/standalone.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const LONG_MS = 900_000;
const PEOPLE = ["--schema", "name STRING, age INT"];

type Row = [name: string, paths: Record<string, number>, ...flags: string[]];

function describePaths(title: string, open: () => Promise<string>, rows: Row[]): void {
  describe(title, () => {
    let cwd: string;
    beforeAll(async () => void (cwd = await open()));

    for (const [name, paths, ...flags] of rows) {
      test(`${name} has its paths`, async () => {
        expect(tally(await generated([name, ...flags], { cwd, env }))).toEqual(paths);
      });
    }

    test(
      "the written tests pass",
      async () => expect(await testsThatFail([], { cwd, env })).toEqual([]),
      LONG_MS,
    );
  });
}

describePaths("BigTest's programs", () => copyExample("pyspark-generate", "subjects"), [
  ["subjects.rdds:income_aggregate", { covered: 7 }],
  ["subjects.rdds:movie_ratings", { covered: 4 }],
  ["subjects.rdds:airport_layover", { covered: 7 }],
  ["subjects.rdds:commute_type", { covered: 11 }],
  ["subjects.rdds:pig_mix", { covered: 4 }],
  ["subjects.rdds:grade_analysis", { covered: 24 }],
  ["subjects.rdds:word_count", { covered: 4 }],
]);

describePaths("the programs for mutation", () => copyExample("pyspark-mutation", "programs"), [
  ["programs.text:word_count", { covered: 2 }],
  ["programs.text:same_hosts", { covered: 4 }],
  ["programs.text:all_lines", { covered: 8 }],
  ["programs.text:welcome_hosts", { covered: 5 }],
  ["programs.visits:scan", { covered: 4 }],
  ["programs.visits:revenue_by_network", { covered: 3 }],
  ["programs.visits:best_visitors", { covered: 9 }],
]);

describePaths("ways to write a function", () => copyFixture("generate-python"), [
  ["shop.styles:billed", { covered: 8, infeasible: 1 }],
  ["shop.styles:baskets", { covered: 4 }],
  ["shop.styles:taxed", { covered: 5 }],
  ["shop.styles:arithmetic", { covered: 9, unknown: 1 }],
  ["shop.styles:slices", { covered: 10, unknown: 2 }],
  ["shop.styles:loops", { covered: 8 }],
  ["shop.styles:countdown", { covered: 3 }],
  ["shop.styles:errors", { covered: 3, infeasible: 1 }],
  ["shop.styles:purchases", { covered: 9 }],
  ["shop.styles:weekends", { covered: 5 }],
  ["shop.styles:overdue", { covered: 3 }],
  ["shop.styles:hashed", { covered: 2 }],
  ["shop.styles:with_header", { covered: 5 }],
  ["shop.styles:titled", { covered: 2, unknown: 1 }, "--arg", 'titles={"5": "Up"}'],
  ["shop.styles:outer", { covered: 11 }],
  ["shop.styles:by_partition", { covered: 3 }],
  ["shop.styles:with_table", { covered: 4 }],
  ["shop.styles:commands", { covered: 5 }],
  ["shop.styles:above_mean", { covered: 3 }],
  ["shop.styles:named", { covered: 5 }],
  ["shop.styles:not_pairs", { covered: 2 }],
  ["shop.styles:by_schema", { covered: 4 }, ...PEOPLE],
  ["shop.styles:from_frame", { covered: 2 }, ...PEOPLE],
  ["shop.styles:to_frame", { covered: 2 }],
  ["shop.eager:Pages.long", { covered: 2 }],
]);

describe("a path that some input takes is not called infeasible", () => {
  let cwd: string;
  beforeAll(async () => void (cwd = await copyFixture("generate-python")));
  const table = ["--schema", "n INT, text STRING"];

  test.each([
    ["a field of a line whose start is known", ["later_field"]],
    ["a row whose sibling went another way", ["sibling"]],
    ["a sum of many rows in a dict", ["tallied"]],
    ["a text that is repeated by a count", ["repeated"]],
    ["a partition of many rows", ["running_total"]],
    ["a late row of the function's own", ["own_rows"]],
    ["a digit that int refuses", ["superscript"]],
    ["a write to an unknown object", ["overwritten"]],
    ["a late row of a table", ["long_table", ...table]],
    ["another spelling of true", ["capitals", ...table]],
  ])("when it needs %s", async (_, [name, ...flags]) => {
    const { paths } = await generated([`shop.reachable:${name}`, "--list", ...flags], { cwd, env });
    expect(paths).not.toEqual([]);
    const refuted = paths.filter(({ status }) => status === "infeasible");
    expect(refuted.map(({ description }) => description)).toEqual([]);
  });
});

test("real rows meet what an action gives for all of them", async () => {
  const cwd = await copyFixture("generate-python", { "numbers.jsonl": "10\n20\n30\n100\n" });
  const args = ["shop.styles:above_mean", "--coverage", "numbers.jsonl"];
  const { paths } = await generated(args, { cwd, env });
  expect(paths.find(({ description }) => description.includes("kept"))?.count).toBe(1);
});

describe("a wrong call", () => {
  let cwd: string;
  beforeAll(async () => {
    const files = { "broken.py": "import not_installed\n", "orders.jsonl": '["a"]\n' };
    cwd = await copyFixture("generate-python", files);
  });

  test.each([
    ["shop.nowhere:f", "There is no module shop.nowhere"],
    ["broken:f", "No module named 'not_installed' (broken.py:1)"],
    ["shop.styles:takes_nothing", "no parameter that takes an RDD or a DataFrame"],
    ["shop.styles:needs_a_limit", "--arg limit=VALUE"],
    ["shop.styles:saves", "calls saveAsTextFile"],
    ["shop.styles:billed --arg tariff_fee=high", "is no int"],
    ["shop.styles:billed --arg fee=1", "has no parameter fee"],
    ["shop.styles:by_schema --schema what?", "neither a file nor a schema"],
    ["shop.styles:billed --coverage orders.jsonl", "1 of the 1 rows"],
    ["shop.styles:taxed --coverage none*.txt", "cannot be read"],
  ])("%s is refused with its cause", async (words, cause) => {
    const { exitCode, stderr } = await runHarness(["generate", ...words.split(" ")], { cwd, env });
    expect(stderr).toContain(cause);
    expect(exitCode).toBe(2);
  });
});

test("without a warm driver, a function meets the project's own settings and fixture", async () => {
  const cwd = await copyFixture("generate-python", {
    "pytest.ini": "[pytest]\npythonpath = lib\naddopts = -m slow --doctest-modules\n",
    "lib/limits.py": `def above(spark, lines):
    least = int(spark.conf.get("shop.least"))
    return lines.filter(lambda line: int(line) > least)
`,
    "tests/conftest.py": `import pytest
from pyspark.sql import SparkSession

@pytest.fixture(scope="session")
def spark():
    return SparkSession.builder.config("shop.least", "1234").getOrCreate()
`,
  });
  const { paths } = await generated(["limits:above", "--no-warm"], { cwd });
  expect(paths.map(({ inputs }) => inputs?.lines?.[0])).toContain("1235");
});

async function expectToWork(flags: string[], own: Record<string, string>): Promise<void> {
  const cwd = await copyFixture("generate-python");
  const options = { cwd, env: { ...env, ...own } };
  const covered = async (...args: string[]) => tally(await generated([...args, ...flags], options));
  expect((await covered("shop.styles:billed")).covered).toBe(8);
  expect((await covered("shop.styles:titled")).covered).toBe(2);
  expect(await testsThatFail(flags, options)).toEqual([]);
  await writeFiles(cwd, { "orders.jsonl": '{"customer": "a", "amount": 7}\n["a", 0, null]\n' });
  expect((await covered("shop.styles:billed", "--minimize", "orders.jsonl")).covered).toBe(2);
}

test("it works on Spark 3.5", async () => expectToWork([], await sparkLine("3.5")), LONG_MS);

test(
  "it works on a standalone cluster",
  async () => {
    const cluster = await startStandalone();
    await expectToWork(["--master", cluster.master], {}).finally(() => cluster.stop());
  },
  LONG_MS,
);

describeWithData("real data", (folder) => {
  test(
    "a few flights take every path that all of them do",
    async () => {
      const cwd = await copyFixture("generate-python");
      const flights = path.join(folder, "data/tables/flights.csv.gz");
      const taken = async (...flags: string[]) => {
        const report = await generated(["shop.flights:late_routes", ...flags], { cwd, env });
        const covered = report.paths.filter(({ status }) => status === "covered");
        return { ...report, covered: covered.map(({ description }) => description).sort() };
      };
      const whole = await taken("--minimize", flights);
      expect(whole.rowsRead).toEqual({ lines: 336_777 });
      expect(whole.rows).toBeLessThan(100);
      expect(whole.covered).not.toEqual([]);
      expect((await taken("--coverage", whole.files[0]!)).covered).toEqual(whole.covered);
    },
    LONG_MS,
  );
});
