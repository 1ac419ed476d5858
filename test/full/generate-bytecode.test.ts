import fs from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { Generated } from "../../harness/protocol/generated.js";
import { sparkLine } from "../scenarios/provision.js";
import { generated } from "../support/generate/command.js";
import { makeProject, REPOSITORY } from "../support/harness.js";

const SPARK_35 = (await sparkLine("3.5")).HARNESS_PYTHON;
const MINUTES = 60_000;

describe.each([
  ["Scala 2.13", undefined],
  ["Scala 2.12", SPARK_35],
])("the models of closures in %s", (_, python) => {
  let report: Generated;
  const outcomesOf = (code: string): string[] => {
    const taken = report.paths.filter(({ status }) => status === "covered" || status === "missed");
    const turns = taken.flatMap((one) => one.turns.filter((turn) => turn.code === code));
    return [...new Set(turns.map(({ outcome }) => outcome))].sort();
  };

  beforeAll(async () => {
    const cwd = await makeProject({ "rows.jsonl": '[0, "7"]\n' });
    fs.cpSync(path.join(REPOSITORY, "test/fixtures/generate-bytecode"), cwd, { recursive: true });
    // With data, each path is traced but none recorded, which would take a job for each.
    const flags = ["--coverage", "rows.jsonl", "--max-paths", "2000", "--solver-time", "400"];
    const spark = python ? ["--python", python] : [];
    report = await generated(["zoo.Zoo.all", ...flags, ...spark], { cwd });
  }, 10 * MINUTES);

  test("predict the marks that the real code leaves on every path that they solve", () => {
    const unknown = report.paths.filter(({ status }) => status === "unknown");
    const doubts = unknown.filter(({ reason }) => !/see --bound|not every way/.test(reason!));
    expect(doubts.map(({ description, reason }) => `${description}: ${reason}`)).toEqual([]);
    expect(report.limits).toEqual([]);
    expect(report.paths.length - unknown.length).toBeGreaterThan(250);
  });

  test("know every call but for the value of a square root", () => {
    expect(report.unmodelled.map(({ what }) => what)).toEqual(["the exact value of a square root"]);
  });

  test.each([
    ["an overflow", "line.toInt + 1 < line.toInt", ["false", "true"]],
    ["a division by zero", "100 / line.toInt", ["throws java.lang.ArithmeticException"]],
    ["a match on strings", python ? '"green" == line' : 'case "green"', ["false", "true"]],
    ["a test in a super class", "amount <= limit", ["false", "true"]],
    ["a lookup with a default", "Tables.Rates.contains(line)", ["false", "true"]],
    ["a pattern's group", "value.toInt > 99", ["false", "true"]],
    ["a character", "line(0) == '#'", ["false", "true"]],
  ])("take every outcome of %s, worded as in the source", (_, code, outcomes) => {
    expect(outcomesOf(code)).toEqual(outcomes);
  });
});
