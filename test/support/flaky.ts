import { readFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";

import { Ajv } from "ajv";
import { execa } from "execa";

import type { Finding, FlakyReport } from "../../harness/protocol/flaky.js";
import { REPOSITORY, runHarness, type Outcome, type RunOptions } from "./harness.js";

/** The fixtures pass on such a machine. */
export const MACHINE = { TZ: "UTC", LC_ALL: "C.UTF-8", PYTHONHASHSEED: undefined };

export function nameOf(id: string): string {
  return id.replace(/^.*?::/, "");
}

/** Each flaky test's name, with what it depends on. */
export function factorsIn({ flaky }: FlakyReport): Record<string, string[]> {
  const found: Record<string, string[]> = {};
  for (const { id, factor } of flaky) (found[nameOf(id)] ??= []).push(factor);
  return found;
}

export function findingOf({ flaky }: FlakyReport, name: string, factor?: string): Finding {
  const found = flaky.find(
    (one) => nameOf(one.id) === name && one.factor === (factor ?? one.factor),
  );
  if (found) return found;
  throw new Error(`Nothing was found for ${name}: ${JSON.stringify(flaky)}`);
}

/** Has a shell run the command in another folder, with the environment that the tests' runs get. */
export function paste(command: string, env: RunOptions["env"]): Promise<Outcome> {
  return runHarness([], { through: ["sh", "-c", command], cwd: os.tmpdir(), env });
}

/** The words that a shell makes of a command. */
export async function wordsOf(command: string): Promise<string[]> {
  const { stdout } = await execa("sh", ["-c", `printf '%s\\0' ${command}`]);
  return stdout.split("\0").slice(0, -1);
}

export function breachesOfSchema(report: unknown): unknown[] {
  const schema = readFileSync(path.join(REPOSITORY, "schemas", "flaky.schema.json"), "utf8");
  const validate = new Ajv({ allErrors: true }).compile(JSON.parse(schema) as object);
  return validate(report) ? [] : (validate.errors ?? []);
}
