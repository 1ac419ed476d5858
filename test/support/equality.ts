import { rm } from "node:fs/promises";
import path from "node:path";

import { expect } from "@jest/globals";
import { execa } from "execa";

import { copyFixture } from "./fixtures.js";
import { LIGHT_JVM, REPOSITORY, runJson, testPython } from "./harness.js";
import { problemsIn } from "./records.js";

type Env = Record<string, string | undefined>;

const COMMON = {
  EQUALITY_VECTORS: path.join(REPOSITORY, "test", "vectors", "equality"),
  TZ: "America/New_York",
};

/** Fewer tests than this would mean that the vectors were not found. */
const FEWEST = 150;

/** Runs the Scala suites of the equality fixture through the command. */
export async function expectScalaToPass(env: Env = {}, args: string[] = []): Promise<void> {
  const cwd = await copyFixture("equality");
  await rm(path.join(cwd, "tests"), { recursive: true });
  const { report } = await runJson(["test", ...args], { cwd, env: { ...COMMON, ...env } });
  expect(problemsIn(report)).toEqual([]);
  expect(report.tests.length).toBeGreaterThan(FEWEST);
}

/** Runs its Python tests under plain pytest: with no jar, and no `sparkdtc` for the workers. */
export async function expectPythonToPass(env: Env = {}): Promise<void> {
  const python = env.HARNESS_PYTHON ?? testPython();
  const library = `pythonpath='${path.join(REPOSITORY, "python-shim")}'`;
  const { exitCode, stdout } = await execa(python, ["-m", "pytest", "-q", "-o", library], {
    cwd: await copyFixture("equality"),
    env: {
      ...COMMON,
      PYSPARK_PYTHON: python,
      PYTHONPATH: env.HARNESS_PYTHON ? undefined : process.env.HARNESS_TEST_PYSPARK_PATH,
      SPARK_SUBMIT_OPTS: LIGHT_JVM,
      ...env,
    },
    reject: false,
  });
  expect(exitCode === 0 ? "" : stdout).toBe("");
  expect(Number(/(\d+) passed/.exec(stdout)?.[1])).toBeGreaterThan(FEWEST);
}
