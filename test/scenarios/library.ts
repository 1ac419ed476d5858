import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";

import { execa } from "execa";

import { LIGHT_JVM, makeProject, REPOSITORY, testPython } from "../support/harness.js";

const packageJson = readFileSync(path.join(REPOSITORY, "package.json"), "utf8");
export const { version: VERSION } = JSON.parse(packageJson) as { version: string };

/** Builds the library for these releases into a new folder. */
export async function buildLibrary(releases: string[], ...more: string[]) {
  const out = await makeProject();
  const args = ["bin/harness.js", "library", "--spark", releases.join(), "--out", out, ...more];
  const env = { HARNESS_PYTHON: testPython() };
  const { stdout } = await execa(process.execPath, args, { cwd: REPOSITORY, env });
  return { repository: path.join(out, "maven"), wheel: stdout.split("\n").at(-1) ?? "" };
}

/** Runs a tool on the library's fixture, and gives what its tests wrote down, and its output. */
export async function runPlain(cwd: string, command: string[], env: Record<string, string> = {}) {
  const files = ["rdd", "dataset", "block", "clock"].map((n) => path.join(cwd, `${n}.txt`));
  await Promise.all(files.map((file) => rm(file, { force: true })));
  const [program = "", ...args] = command;
  const light = { MAVEN_OPTS: LIGHT_JVM, SBT_OPTS: LIGHT_JVM, SPARK_SUBMIT_OPTS: LIGHT_JVM };
  const options = { cwd, env: { ...light, ...env }, all: true, stdin: "ignore" } as const;
  const { all } = await execa(program, args, options);
  const notes = files
    .filter((file) => existsSync(file))
    .map((file) => [path.basename(file, ".txt"), readFileSync(file, "utf8")] as const);
  return { notes: Object.fromEntries(notes), output: all };
}

export function editSuffix(file: string): void {
  writeFileSync(file, readFileSync(file, "utf8").replace("-one", "-two"));
}
