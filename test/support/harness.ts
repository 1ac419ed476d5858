import { mkdir, mkdtemp, realpath, rm, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

import { afterAll, describe, test } from "@jest/globals";
import { execa } from "execa";

import type { RunRecord } from "../../harness/protocol/record.js";

export const REPOSITORY = fileURLToPath(new URL("../..", import.meta.url));
/** For JVMs that are too short-lived for the optimising JIT to pay. */
export const LIGHT_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC";

export interface RunOptions {
  cwd?: string;
  /** Added to the environment; `undefined` removes a variable. */
  env?: Record<string, string | undefined>;
  /** A command that ends by running its arguments. */
  through?: string[];
}

export interface Outcome {
  exitCode: number | undefined;
  stdout: string;
  stderr: string;
}

type Files = Record<string, string | Buffer>;

const projects: string[] = [];
afterAll(async () => {
  if (process.env.HARNESS_TEST_KEEP) return;
  await Promise.all(projects.map((folder) => rm(folder, { recursive: true, force: true })));
});

/** An interpreter with pytest, numpy, pandas and pyarrow. */
export function testPython(): string {
  return process.env.HARNESS_TEST_PYTHON || path.join(REPOSITORY, ".venv", "bin", "python");
}

/** Starts the built command as a user would, with `testPython()` as its interpreter. */
export function startHarness(args: string[], options: RunOptions = {}) {
  const harness = [process.execPath, path.join(REPOSITORY, "bin", "harness.js")];
  const [program = "", ...first] = [...(options.through ?? []), ...harness];
  return execa(program, [...first, ...args], {
    cwd: options.cwd,
    env: {
      ...process.env,
      HARNESS_PYTHON: testPython(),
      // A cluster that the developer has up must not take the tests' runs.
      HARNESS_CLUSTER_DIR: path.join(REPOSITORY, "test", "no-cluster"),
      // Only the tests of the warm driver may leave one running.
      HARNESS_WARM: process.env.HARNESS_TEST_WARM ?? "false",
      AWS_EC2_METADATA_DISABLED: "true",
      FORCE_COLOR: undefined,
      GITHUB_ACTIONS: undefined,
      SPARK_SUBMIT_OPTS: LIGHT_JVM,
      ...options.env,
    },
    extendEnv: false,
    reject: false,
    stdin: "ignore",
  });
}

export async function runHarness(args: string[], options?: RunOptions): Promise<Outcome> {
  const { exitCode, stdout, stderr } = await startHarness(args, options);
  return { exitCode, stdout, stderr };
}

export async function runJson<Report = RunRecord>(
  args: string[],
  options?: RunOptions,
): Promise<{ exitCode: number | undefined; stderr: string; report: Report }> {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  const { exitCode, stdout, stderr } = await runHarness(args.toSpliced(end, 0, "--json"), options);
  try {
    return { exitCode, stderr, report: JSON.parse(stdout) as Report };
  } catch {
    throw new Error(`stdout is not one JSON document (exit ${exitCode}):\n${stdout}\n${stderr}`);
  }
}

/** A temporary folder, removed after the test file unless HARNESS_TEST_KEEP is set. */
export async function makeProject(files: Files = {}): Promise<string> {
  const folder = await realpath(await mkdtemp(path.join(os.tmpdir(), "harness-test-")));
  projects.push(folder);
  await writeFiles(folder, files);
  return folder;
}

export async function writeFiles(folder: string, files: Files): Promise<void> {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(folder, name);
    await mkdir(path.dirname(file), { recursive: true });
    await writeFile(file, content);
  }
}

/** The folder whose `data/` holds the real inputs, which are not part of the repository. */
function testData(): string | undefined {
  return process.env.HARNESS_TEST_DATA ? path.resolve(process.env.HARNESS_TEST_DATA) : undefined;
}

/** Tests that need `testData()`. Without it they are skipped, or in CI they fail. */
export function describeWithData(name: string, body: (folder: string) => void): void {
  const folder = testData();
  describe(name, () => {
    if (folder !== undefined) return body(folder);
    const check = process.env.CI ? test : test.skip;
    check("needs HARNESS_TEST_DATA, the folder that holds data/", () => {
      throw new Error("HARNESS_TEST_DATA is not set, and CI may not skip these tests.");
    });
  });
}
