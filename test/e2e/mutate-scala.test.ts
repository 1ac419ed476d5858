import fs from "node:fs";
import path from "node:path";

import { beforeAll, expect, test } from "@jest/globals";

import type { MutationReport } from "../../harness/features/mutate/report.js";
import { filesUnder } from "../../harness/project/disk/files.js";
import { copyFixture } from "../support/fixtures.js";
import { REPOSITORY, runJson } from "../support/harness.js";
import { breachesOfSchema, editedSource, mutantsIn, type Listed } from "../support/mutants.js";
import { warmEnv } from "../support/warm/env.js";

const STOCK = "src/main/scala/shop/Stock.scala";
const env = warmEnv();

let cwd: string;
let report: MutationReport;

beforeAll(async () => {
  cwd = await copyFixture("mutate-scala/state");
  const args = ["mutate", "--operators", "Constant,Arithmetic,UTD"];
  ({ report } = await runJson<MutationReport>(args, { cwd, env }));
});

function mutant(description: string): Listed {
  const found = mutantsIn(report).filter((one) => one.description === description);
  expect(found).toHaveLength(1);
  return found[0] as Listed;
}

const named = (...names: string[]) => names.map((name) => `shop.StockSuite::${name}`);
const outcomes = (description: string) =>
  Object.fromEntries((mutant(description).checkpoints ?? []).map((one) => [one.name, one.outcome]));

test("each mutant gets its own verdict, in a standard report", () => {
  const verdicts = mutantsIn(report).map((one) => `${one.description}: ${one.status}`);
  expect(verdicts).toEqual([
    "+ becomes -: Killed",
    "10 becomes 11: Killed",
    "map is deleted: Killed",
    "filter is deleted: Killed",
    "5 becomes 6: Killed",
    "map is deleted: Killed",
    "* becomes /: Killed",
    "2 becomes 3: Killed",
    "distinct is deleted: Survived",
    "map is deleted: Killed",
    "0 becomes 1: Killed",
    "filter is deleted: NoCoverage",
    "99 becomes 100: NoCoverage",
  ]);
  expect(breachesOfSchema(report)).toEqual([]);
});

test("a test reaches a closure whose rows an earlier test has cached", () => {
  expect(mutant("10 becomes 11")).toMatchObject({
    coveredBy: named("fills the cache", "reads the cache"),
    killedBy: named("reads the cache"),
  });
});

test("stack traces have the lines of the user's file", () => {
  const { coveredBy, status } = mutant("distinct is deleted");
  expect([coveredBy, status]).toEqual([named("fails on the line of the check"), "Survived"]);
});

test("a mutant misses the checkpoints that it can affect, and restores those upstream", () => {
  expect(outcomes("5 becomes 6")).toMatchObject({ doubled: "miss" });
  expect(Object.values(outcomes("5 becomes 6"))).not.toContain("hit");
  expect(outcomes("2 becomes 3")).toEqual({ large: "hit", doubled: "miss" });
});

test("the sources and the user's store stay as they were", () => {
  const original = path.join(REPOSITORY, "test/fixtures/mutate-scala/state", STOCK);
  expect(fs.readFileSync(path.join(cwd, STOCK))).toEqual(fs.readFileSync(original));
  expect(filesUnder(path.join(cwd, ".harness/checkpoints"))).toEqual([]);
});

test("the shown edit keeps a function of underscores as it is written", () => {
  expect(editedSource(mutant("* becomes /"))).toContain(".map(_ / 2)");
});
