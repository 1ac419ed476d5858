import { cp } from "node:fs/promises";
import path from "node:path";

import type { Checkpoint, RunRecord, TestResult } from "../../harness/protocol/record.js";
import { makeProject, REPOSITORY } from "./harness.js";

/** A temporary copy of a project in test/fixtures, with further files. */
export async function copyFixture(name: string, files: Record<string, string> = {}) {
  const project = await makeProject(files);
  await cp(path.join(REPOSITORY, "test", "fixtures", name), project, { recursive: true });
  return project;
}

/** The result of the test whose id ends with `name`. */
export function resultOf(report: RunRecord, name: string): TestResult {
  const result = report.tests.find(({ id }) => id.endsWith(`::${name}`));
  if (!result) throw new Error(`"${name}" did not run: ${JSON.stringify(report.error)}`);
  return result;
}

export function outcomesOf(report: RunRecord, name: string): Checkpoint["outcome"][] {
  return resultOf(report, name).checkpoints.map(({ outcome }) => outcome);
}
