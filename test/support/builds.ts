import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { filesUnder } from "../../harness/project/disk/files.js";
import type { RunRecord } from "../../harness/protocol/record.js";
import { LIGHT_JVM, runJson, type RunOptions } from "./harness.js";

export const LIGHT_TOOLS = { MAVEN_OPTS: LIGHT_JVM, SBT_OPTS: LIGHT_JVM };

export interface BuildRun {
  exitCode: number | undefined;
  report: RunRecord;
  stderr: string;
  /** Whether Maven or sbt was started. */
  didBuild: boolean;
}

export async function runIn(
  cwd: string,
  args: string[],
  env?: RunOptions["env"],
): Promise<BuildRun> {
  const run = await runJson(args, { cwd, env: { ...LIGHT_TOOLS, ...env } });
  return { ...run, didBuild: /Building with (Maven|sbt)/.test(run.stderr) };
}

export function replaceIn(file: string, old: string, replacement: string): void {
  const text = readFileSync(file, "utf8");
  if (!text.includes(old)) throw new Error(`${file} has no "${old}".`);
  writeFileSync(file, text.replace(old, replacement));
}

/** Every file of a project but those in target/ and .harness/. */
export function ownContent(project: string): Record<string, string> {
  const files = filesUnder(project, (one) => !["target", ".harness"].includes(path.basename(one)));
  return Object.fromEntries(
    files.map((file) => [path.relative(project, file), readFileSync(file, "utf8")]),
  );
}
