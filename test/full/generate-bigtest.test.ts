import fs from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { Generated } from "../../harness/protocol/generated.js";
import { isFailure, type RunRecord } from "../../harness/protocol/record.js";
import { FAULTS, withFault } from "../support/generate/bigtest.js";
import { makeProject, REPOSITORY, runJson, writeFiles } from "../support/harness.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const LONG_MS = 1_200_000;
const PROJECT = path.join(REPOSITORY, "jobs/scala-generate");

/** `docs/generate-scala.md` says why some of these counts are not the paper's. */
const SUBJECTS: [subject: string, method: string, paths: number][] = [
  ["IncomeAggregate", "total", 7],
  ["MovieRatings", "topScores", 5],
  ["AirportLayover", "shortLayovers", 10],
  ["CommuteType", "counts", 11],
  ["PigMixL2", "revenues", 5],
  ["GradeAnalysis", "results", 27],
  ["WordCount", "counts", 7],
];

let cwd: string;
const reports = new Map<string, Generated>();

beforeAll(async () => {
  cwd = await makeProject();
  fs.cpSync(path.join(PROJECT, "src/main"), path.join(cwd, "src/main"), { recursive: true });
  for (const [subject, method] of SUBJECTS) {
    const args = ["generate", `bigtest.${subject}.${method}`];
    reports.set(subject, (await runJson<Generated>(args, { cwd, env })).report);
  }
}, LONG_MS);

test.each(SUBJECTS)(
  "%s.%s has %i feasible paths, and few rows take them all",
  (subject, _, count) => {
    const { paths, rows, limits, unmodelled } = reports.get(subject)!;
    const feasible = paths.filter(({ status }) => status !== "infeasible");
    expect(feasible.map(({ status }) => status)).toEqual(Array(count).fill("covered"));
    expect({ limits, unmodelled }).toEqual({ limits: [], unmodelled: [] });
    expect(rows).toBeLessThanOrEqual(48);
  },
);

describe("the tests that were made from the correct programs", () => {
  let record: RunRecord;
  const testsIn = (name: string) => record.tests.filter(({ id }) => id.startsWith(`${name}.`));

  // Each fault gets a package with a copy of its subject and of the suite, so one run has them all.
  beforeAll(async () => {
    for (const [at, fault] of FAULTS.entries()) {
      const main = `src/main/scala/bigtest/${fault[0]}.scala`;
      const suite = reports.get(fault[0])!.files.find((file) => file.endsWith(".scala"))!;
      const moved = (file: string): string =>
        fs
          .readFileSync(path.join(cwd, file), "utf8")
          .replace("package bigtest", `package fault${at}`);
      await writeFiles(cwd, {
        [main.replace("bigtest", `fault${at}`)]: withFault(moved(main), fault),
        [suite.replace("bigtest", `fault${at}`)]: moved(suite),
      });
    }
    record = (await runJson(["test"], { cwd, env })).report;
  }, LONG_MS);

  test("pass on them", () => {
    const made = [...reports.values()].reduce((sum, { tests }) => sum + tests, 0);
    expect(testsIn("bigtest").map(({ status }) => status)).toEqual(Array(made).fill("passed"));
  });

  test.each(FAULTS.map(([subject, kind], at) => [subject, kind, at] as const))(
    "fail on %s with its %s fault",
    (subject, _, at) => {
      const tests = testsIn(`fault${at}`);
      expect(tests).toHaveLength(reports.get(subject)!.tests);
      // A fault that only changes how a bad row crashes would prove little.
      const ofGoodRows = tests.filter(({ id }) => !id.includes(" throws "));
      expect(ofGoodRows.filter(isFailure)).not.toEqual([]);
    },
  );
});

test(
  "the example project's own suites pass",
  async () => {
    const copy = await makeProject();
    fs.cpSync(path.join(PROJECT, "src"), path.join(copy, "src"), { recursive: true });
    const { exitCode, report } = await runJson(["test"], { cwd: copy, env });
    expect(new Set(report.tests.map(({ id }) => id.split("::")[0])).size).toBe(SUBJECTS.length);
    expect(exitCode).toBe(0);
  },
  LONG_MS,
);
