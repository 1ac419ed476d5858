import { expect } from "@jest/globals";

import type { Generated } from "../../../harness/protocol/generated.js";
import { runJson, type RunOptions } from "../harness.js";

export type GenerateReport = Generated & { error?: { code: string; message: string } };

export async function generate(args: string[], options: RunOptions): Promise<GenerateReport> {
  return (await runJson<GenerateReport>(["generate", ...args], options)).report;
}

/** As `generate`, for a call that must succeed. */
export async function generated(args: string[], options: RunOptions): Promise<Generated> {
  const { report, exitCode } = await runJson<Generated>(["generate", ...args], options);
  expect(exitCode === 0 ? "" : report).toBe("");
  return report;
}

/** How each path with this status ends, in no order. */
export function endings({ paths }: Generated, status = "covered"): string[] {
  return paths
    .filter((path) => path.status === status)
    .map(({ throws, turns }) => throws?.replace("java.lang.", "") ?? turns.at(-1)!.outcome)
    .sort();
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
