import fs from "node:fs";
import path from "node:path";

import { expect } from "@jest/globals";

import type { Generated } from "../../harness/protocol/generated.js";
import { makeProject, REPOSITORY, runJson, type RunOptions } from "./harness.js";

/** A copy of some folders of an example, which so has no tests yet. */
export async function sourcesOf(example: string, ...folders: string[]): Promise<string> {
  const project = await makeProject();
  for (const folder of folders) {
    const from = path.join(REPOSITORY, "jobs", example, folder);
    fs.cpSync(from, path.join(project, folder), { recursive: true });
  }
  return project;
}

export async function generated(args: string[], options: RunOptions): Promise<Generated> {
  const { report, exitCode } = await runJson<Generated>(["generate", ...args], options);
  expect(exitCode === 0 ? "" : report).toBe("");
  return report;
}

export function tally({ paths }: Generated): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const { status } of paths) counts[status] = (counts[status] ?? 0) + 1;
  return counts;
}

/** With the settings of `generate`, so that its warm driver serves. */
export async function testsThatFail(args: string[], options: RunOptions): Promise<string[]> {
  const { report } = await runJson(["test", "--checkpoints", "off", ...args], options);
  expect(report.error).toBeUndefined();
  expect(report.tests.length).toBeGreaterThan(0);
  const failed = report.tests.filter(({ status }) => status === "failed" || status === "error");
  return failed.map(({ id, message }) => `${id}: ${message}`);
}
