import { beforeAll, describe, expect, test } from "@jest/globals";

import type { ExplainDocument, ShowDocument } from "../../harness/protocol/inventory.js";
import { makeProject, runHarness, runJson, writeFiles } from "../support/harness.js";

const WIDE = `-${"9".repeat(20)}.${"1".repeat(18)}`;

/** A column's name, its value in Spark SQL, its type, and its value as `show --json` gives it. */
const COLUMNS: [string, string, string, unknown][] = [
  ["twin", "-9223372036854775808L", "bigint", "-9223372036854775808"],
  ["twin", "127Y", "tinyint", 127],
  ["a.b 名", "'a\\u001b[2J😀'", "string", "a\x1b[2J😀"],
  ["invalid", "cast(X'C328' as string)", "string", { invalidUtf8: "0xc328" }],
  ["binary", "X'00FF'", "binary", "0x00ff"],
  ["small", "-0.05BD", "decimal(2,2)", "-0.05"],
  ["wide", `${WIDE}BD`, "decimal(38,18)", WIDE],
  ["float", "1.1F", "float", 1.1],
  ["odd", "array(double('NaN'), double('-0.0'), null)", "array<double>", ["NaN", "-0.0", null]],
  ["julian", "date'1500-03-01'", "date", "1500-03-01"],
  ["instant", "timestamp'1969-12-31 23:59:59.999999Z'", "timestamp", "1969-12-31T23:59:59.999999Z"],
  ["wall", "timestamp_ntz'9999-12-31 01:02:03.04'", "timestamp_ntz", "9999-12-31T01:02:03.04"],
  ["months", "interval '-1-2' year to month", "interval year to month", "-1-2"],
  ["days", "interval '1 02:03:04.5' day to second", "interval day to second", "1 02:03:04.5"],
  ["calendar", "make_interval(1, 2, 0, 3, 0, 0, 4)", "interval", "14 months 3 days 0 00:00:04"],
  ["void", "null", "void", null],
  ["variant", `parse_json('{"a":[1,"x"]}')`, "variant", '{"a":[1,"x"]}'],
  [
    "nested",
    "map(named_struct('k', 2), array(1), named_struct('k', 1), array_remove(array(1), 1))",
    "map<struct<k:int>,array<int>>",
    [
      [{ k: 2 }, [1]],
      [{ k: 1 }, []],
    ],
  ],
];

const SELECT = COLUMNS.map(([name, sql]) => `if(id = 0, ${sql}, null) as \`${name}\``);

const TESTS = `
import pytest
import sparkdtc
from parse import clean

@pytest.mark.parametrize("format", ["parquet", "avro"])
def test_types(spark, format):
    frame = spark.range(0, 2, 1, 3).selectExpr(*${JSON.stringify(SELECT)})
    assert frame.dtCheckpoint(name=format, format=format).count() == 2

def test_code(sc):
    assert sc.parallelize([" A "], 1).map(clean).dtCheckpoint(name="code").count() == 1

def test_input(spark):
    assert spark.read.text("words.txt").dtCheckpoint(name="input").count() == 1

def test_setting(spark):
    spark.conf.set("spark.sql.session.timeZone", open("zone.txt").read())
    hours = spark.range(1).selectExpr("hour(timestamp_seconds(id))")
    assert hours.dtCheckpoint(name="setting").count() == 1
`;

function inputs(method: string, word: string, zone: string): Record<string, string> {
  return {
    "parse.py": `"""Parsing."""\n\ndef clean(text):\n    return text.${method}()\n`,
    "words.txt": word,
    "zone.txt": zone,
  };
}

describe("on entries that Spark wrote", () => {
  let cwd: string;
  const reasons = new Map<string, string>();

  beforeAll(async () => {
    cwd = await makeProject({ "test_all.py": TESTS, ...inputs("strip", "one", "UTC") });
    const options = { cwd, env: { HARNESS_STORE_KEY: "a shared sécret" } };
    const run = async () => {
      const command = ["test-on-cluster", "--checkpoints", "strict"];
      const { exitCode, stderr, report } = await runJson(command, options);
      if (exitCode !== 0) throw new Error(stderr);
      return report.tests.flatMap(({ checkpoints }) => checkpoints);
    };
    await run();
    await writeFiles(cwd, inputs("lower", "two", "Asia/Tokyo"));
    for (const { name, reason } of await run()) reasons.set(name, reason);
  });

  test.each(["parquet", "avro"])("show gives every type of a %s entry exactly", async (name) => {
    const { report } = await runJson<ShowDocument>(["checkpoints", "show", name], { cwd });
    expect(report.entry).toMatchObject({ format: name, rows: 2, partitions: 3 });
    expect(report.columns).toMatchObject(COLUMNS.map(([name, , type]) => ({ name, type })));
    expect(report.rows).toEqual([COLUMNS.map((column) => column[3]), COLUMNS.map(() => null)]);
  });

  test.each([
    ["code", /clean changed \(parse\.py:3\)/],
    ["input", /words\.txt changed/],
    ["setting", /timeZone changed from UTC to Asia\/Tokyo/],
  ])("explain and the run itself name the %s that changed", async (name, cause) => {
    const { report } = await runJson<ExplainDocument>(["checkpoints", "explain", name], { cwd });
    expect(report.changes.map(({ kind }) => kind).filter((kind) => kind !== "step")).toEqual([
      name,
    ]);
    expect((await runHarness(["checkpoints", "explain", name], { cwd })).stdout).toMatch(cause);
    expect(reasons.get(name)).toMatch(cause);
  });

  test.each([
    ["a shared sécret", 0],
    ["another secret", 1],
  ])("verify with the key %j exits with %d", async (key, exitCode) => {
    const options = { cwd, env: { HARNESS_STORE_KEY: key } };
    expect(await runHarness(["checkpoints", "verify"], options)).toMatchObject({ exitCode });
  });
});
