import path from "node:path";

import { execa } from "execa";

import type { RunRecord } from "../../../harness/protocol/record.js";
import { SIGNING_KEY } from "./damages.js";
import { REPOSITORY, testPython } from "../harness.js";

interface FaultRun {
  run?: number;
  flags?: string[];
  /** A command that ends by running its arguments. */
  through?: string[];
}

/** Runs suites of the store-faults fixture, which call the command back to collect and clear. */
export async function runFaults(
  project: string,
  suites: string[],
  { run = 1, flags = [], through = [] }: FaultRun,
): Promise<RunRecord> {
  const harness = path.join(REPOSITORY, "bin", "harness.js");
  const command = [process.execPath, harness, "test-only-on-cluster", ...suites, "--json"];
  const [program = "", ...args] = [...through, ...command, ...flags];
  const { stdout, stderr } = await execa(program, args, {
    cwd: project,
    env: {
      RUN: String(run),
      NODE_PROGRAM: process.execPath,
      HARNESS_PROGRAM: harness,
      HARNESS_PYTHON: testPython(),
      HARNESS_STORE_KEY: SIGNING_KEY,
      // As in `startHarness`: no run goes to the developer's cluster, or leaves a driver behind.
      HARNESS_CLUSTER_DIR: path.join(REPOSITORY, "test", "no-cluster"),
      HARNESS_WARM: "false",
    },
    reject: false,
    stdin: "ignore",
  });
  if (stdout === "") throw new Error(`Run ${run} printed no report:\n${stderr}`);
  return JSON.parse(stdout) as RunRecord;
}

/** The outcomes of a test's checkpoints, a bypass with its reason. The test must have passed. */
export function outcomesOf(report: RunRecord, name: string): string[] {
  const result = report.tests.find(({ id }) => id.endsWith(`::${name}`));
  if (result?.status !== "passed") {
    throw new Error(`${name}: ${result?.message ?? report.error?.message ?? "did not run"}`);
  }
  return result.checkpoints.map(({ outcome, reason }) =>
    outcome === "bypass" ? `bypass: ${reason}` : outcome,
  );
}
