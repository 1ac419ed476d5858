import fs from "node:fs";
import path from "node:path";

import { beforeAll, expect, test } from "@jest/globals";

import type { Generated } from "../../harness/protocol/generated.js";
import { replaceIn } from "../support/builds.js";
import { copyFixture } from "../support/fixtures.js";
import { generated, tally, testsThatFail } from "../support/generate/command.js";
import { runHarness, writeFiles } from "../support/harness.js";
import { warmEnv } from "../support/warm/env.js";

const SCHEMA = ["--schema", "id INT, amount INT"];
const env = warmEnv();
let cwd: string;
let report: Generated;

beforeAll(async () => {
  cwd = await copyFixture("generate-frames/python");
  report = await generated(["shop:banded", ...SCHEMA], { cwd, env });
}, 600_000);

test("a null that breaks a Python UDF is found, with its line", () => {
  expect(tally(report)).toEqual({ covered: 3 });
  expect(report.crashes).toMatchObject([
    { type: "TypeError", file: "shop.py", inputs: { orders: [{ amount: null }] } },
  ]);
  const lines = fs.readFileSync(path.join(cwd, "shop.py"), "utf8").split("\n");
  expect(lines[report.crashes[0]!.line! - 1]).toContain("amount > 500");
});

test("a CSV file's columns are found by name, and its rows counted by path", async () => {
  await writeFiles(cwd, { "orders.csv": "note,amount,id\na,501,1\nb,900,2\nc,500,3\n" });
  const flags = [...SCHEMA, "--minimize", "orders.csv", "--list"];
  const { paths, minimized } = await generated(["shop:banded", ...flags], { cwd, env });
  expect(paths.map(({ count }) => count ?? 0).sort()).toEqual([0, 1, 2]);
  expect(minimized?.orders).toHaveLength(2);
});

test("a dropna is worded as the test for null that it is", async () => {
  const source = 'def known(orders):\n    return orders.dropna(subset=["amount"])\n';
  await writeFiles(cwd, { "tidy.py": source });
  const { paths } = await generated(["tidy:known", ...SCHEMA, "--list"], { cwd, env });
  const conditions = paths.flatMap(({ turns }) => turns.map(({ code }) => code));
  expect(conditions).toContain("amount IS NOT NULL");
});

test("no path is called infeasible for what an action gave on next to no rows", async () => {
  const source = [
    "def above_count(orders):",
    "    least = 100 - orders.count()",
    "    return orders.filter(orders.amount < 10).filter(orders.amount > least)",
  ];
  await writeFiles(cwd, { "loop.py": source.join("\n") });
  const counts = tally(await generated(["loop:above_count", ...SCHEMA, "--list"], { cwd, env }));
  expect(counts.infeasible).toBeUndefined();
  expect(counts.unknown).toBeGreaterThan(0);
});

test("the written tests pass, until a boundary moves", async () => {
  expect(await testsThatFail([], { cwd, env })).toEqual([]);
  replaceIn(path.join(cwd, "shop.py"), "amount > 500", "amount >= 500");
  expect(await testsThatFail([], { cwd, env })).not.toEqual([]);
});

test("a package may define a UDF that needs a session as it is imported", async () => {
  expect(tally(await generated(["fees.jobs:charged", ...SCHEMA], { cwd, env }))).toEqual({
    covered: 2,
  });
  expect(await testsThatFail(["tests/test_jobs_charged_generated.py"], { cwd, env })).toEqual([]);
});

test("if the workers must import such a package, the error names the line", async () => {
  const run = await runHarness(["generate", "fees.jobs:halved", ...SCHEMA], { cwd, env });
  expect(run.stderr).toMatch(/The workers cannot import fees \(line 6\): .* StringType\(\)/);
  expect(run.exitCode).toBe(2);
});
