import path from "node:path";

import { expect } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { copyFixture } from "./fixtures.js";
import { REPOSITORY, runJson, type RunOptions } from "./harness.js";
import { problemsIn } from "./records.js";

export const VECTORS = path.join(REPOSITORY, "test", "vectors", "temporal", "logic.json");

/** Runs the temporal fixture's tests, in both languages, through the command. */
export async function runFixture(env: RunOptions["env"] = {}): Promise<RunRecord> {
  const cwd = await copyFixture("temporal");
  const { report } = await runJson(["test"], { cwd, env: { TEMPORAL_VECTORS: VECTORS, ...env } });
  return report;
}

export function expectAllPassed(report: RunRecord, fewest: number): void {
  expect(problemsIn(report)).toEqual([]);
  expect(report.tests.length).toBeGreaterThanOrEqual(fewest);
}
