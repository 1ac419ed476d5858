import fs from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { Generated } from "../../harness/protocol/generated.js";
import { sparkLine } from "../scenarios/provision.js";
import { copyExample, copyFixture } from "../support/fixtures.js";
import { generated, tally, testsThatFail } from "../support/generate/command.js";
import { describeWithData, runHarness, type RunOptions } from "../support/harness.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const LONG_MS = 900_000;

const schemas = (...all: string[]): string[] => all.flatMap((one) => ["--schema", one]);
const ORDERS = schemas("orders=id INT, city STRING, amount INT, code STRING, day DATE");
const BOTH = [...ORDERS, ...schemas("people=id INT, name STRING")];
const NESTED = schemas(
  "buyer STRUCT<name: STRING, age: INT>, price DECIMAL(6,2), at TIMESTAMP, tags ARRAY<STRING>",
);
const TRIPS = schemas(
  "trips=zip STRING, distance STRING, hours STRING",
  "places=zip STRING, name STRING",
);

/** `unknown` is the most paths that may stay open, since they turn on the size of a group. */
type Row = [name: string, flags: string[], covered: number, crashes: number, unknown?: number];

function describePaths(title: string, open: () => Promise<RunOptions>, rows: Row[]): void {
  describe(title, () => {
    let options: RunOptions;
    beforeAll(async () => void (options = await open()), LONG_MS);

    for (const [name, flags, covered, crashes, unknown = 0] of rows) {
      test(
        `${name} has ${covered} paths, of which ${crashes} crash`,
        async () => {
          const report = await generated([name, ...flags], options);
          expect(tally(report).covered).toBe(covered);
          expect(tally(report).unknown ?? 0).toBeLessThanOrEqual(unknown);
          const thrown = report.paths.filter((one) => one.status === "covered" && one.throws);
          expect(thrown).toHaveLength(crashes);
        },
        LONG_MS,
      );
    }

    test(
      "the written tests pass",
      async () => expect(await testsThatFail([], options)).toEqual([]),
      LONG_MS,
    );
  });
}

const subjects = async () => ({ cwd: await copyExample("pyspark-generate", "subjects"), env });
const fixture = async (language: string, more = {}) => ({
  cwd: await copyFixture(`generate-frames/${language}`),
  env: { ...env, ...more },
});

describePaths("BigTest's programs", subjects, [
  ["subjects.frames:income_aggregate", schemas("income STRING"), 7, 2],
  ["subjects.frames:movie_ratings", schemas("line STRING"), 5, 2],
  ["subjects.frames:commute_type", TRIPS, 13, 3],
  [
    "subjects.frames:pig_mix",
    schemas("views=user STRING, revenue DOUBLE", "users=name STRING, city STRING"),
    5,
    0,
  ],
  ["subjects.frames:grade_analysis", schemas("line STRING"), 13, 4],
]);

describePaths("kinds of plan", () => fixture("python"), [
  ["shop:priced", ORDERS, 7, 2],
  ["shop:queried", BOTH, 13, 0],
  ["shop:subqueries", BOTH, 9, 0],
  ["shop:outer", BOTH, 8, 0],
  ["shop:sets", BOTH, 11, 0],
  ["shop:latest", ORDERS, 5, 0, 1],
  ["shop:framed", ORDERS, 8, 0, 2],
  ["shop:dated", ORDERS, 7, 1],
  ["shop:cleaned", ORDERS, 7, 0],
  ["shop:nested", NESTED, 14, 0],
  // The fifth takes three rows in a group, and is found by the search.
  ["shop:pivoted", ORDERS, 5, 0, 2],
  ["shop:looked_up", ORDERS, 3, 0],
  ["shop:unmodelled", ORDERS, 3, 0],
  ["shop:handed_over", ORDERS, 3, 0],
]);

describePaths(
  "Spark 3.5, where a failure gives null",
  async () => fixture("python", await sparkLine("3.5")),
  [
    ["shop:priced", ORDERS, 7, 0],
    ["shop:banded", ORDERS, 3, 1],
    ["shop:queried", BOTH, 13, 0],
    ["shop:latest", ORDERS, 5, 0, 1],
    ["shop:dated", ORDERS, 7, 0],
  ],
);

describePaths("Scala", () => fixture("scala"), [
  ["shop.Tables.totals", schemas("city STRING, amount INT"), 8, 2],
  ["shop.Tables.bills", [], 6, 1],
  ["shop.Tables.busiest", [], 3, 0],
]);

describe("a condition is shown with its own line", () => {
  const without = ["--conf", "spark.sql.ansi.enabled=false"];
  test.each([
    ["python", "shop:priced", without, "CAST(code AS INT) gives null", '.cast("int")'],
    ["python", "shop:queried", BOTH.slice(2), "count(1) > 1", "HAVING"],
    ["scala", "shop.Tables.totals", [], "amount > 100", "val size"],
  ])(
    "in %s, for %s",
    async (language, name, flags, code, source) => {
      const options = await fixture(language);
      const { paths } = await generated([name, ...ORDERS, ...flags, "--list"], options);
      const turn = paths.flatMap(({ turns }) => turns).find((one) => one.code === code);
      const lines = fs.readFileSync(path.join(options.cwd, turn!.file!), "utf8").split("\n");
      expect(lines[turn!.line! - 1]).toContain(source);
    },
    LONG_MS,
  );
});

describe("a wrong call", () => {
  let options: RunOptions & { cwd: string };
  beforeAll(async () => {
    const files = { "kept/rows.json": "{}\n", "other.csv": "a,b\n1,2\n" };
    options = { cwd: await copyFixture("generate-frames/python", files), env };
  });

  test.each([
    ["shop:priced", [], "columns of the DataFrame orders are not known"],
    ["shop:priced", schemas("what?"), "neither a file nor a list of columns"],
    ["shop:priced", schemas("id INT"), "city"],
    ["shop:priced", [...ORDERS, "--coverage", "other.csv"], "has no column id"],
    ["shop:stored", ORDERS, "changes a file or a table"],
  ])("of %s with %j is refused with its cause", async (name, flags, cause) => {
    const { exitCode, stderr } = await runHarness(["generate", name, ...flags], options);
    expect(stderr).toContain(cause);
    expect(exitCode).toBe(2);
    expect(fs.readdirSync(path.join(options.cwd, "kept"))).toEqual(["rows.json"]);
  });
});

describeWithData("real data", (folder) => {
  test(
    "under 100 rows of flights and planes take every path that the whole files do",
    async () => {
      const options = await subjects();
      const run = (flag: string, flights: string, planes: string, ...more: string[]) => {
        const data = [flag, `flights=${flights}`, flag, `planes=${planes}`];
        const flags = [...data, "--read-option", "nullValue=NA", ...more];
        return generated(["subjects.flights:flight_delays", ...flags], options);
      };
      const covered = ({ paths }: Generated) =>
        paths.flatMap((one) => (one.status === "covered" ? [one.description] : [])).sort();
      const table = (name: string) => path.join(folder, "data/tables", name);

      const whole = await run("--minimize", table("flights.csv.gz"), table("planes.csv"));
      expect(whole.rowsRead).toEqual({ flights: 336_776, planes: 3_322 });
      expect(whole.paths.map(({ count }) => count)).toContain(8_255);
      expect(covered(whole)).toHaveLength(20);
      const ofFlights = whole.paths.filter(({ turns }) => turns[0]?.operator === "flights");
      expect(ofFlights.reduce((sum, { count }) => sum + (count ?? 0), 0)).toBe(336_776);
      expect(whole.rows).toBeLessThan(100);

      const written = (name: string) => whole.files.find((file) => file.endsWith(`${name}.csv`))!;
      const few = await run("--coverage", written("flights"), written("planes"));
      expect(few.rowsRead!.flights! + few.rowsRead!.planes!).toBe(whole.rows);
      expect(covered(few)).toEqual(covered(whole));
    },
    LONG_MS,
  );
});
