import { cp } from "node:fs/promises";
import path from "node:path";

import { expect, test } from "@jest/globals";
import { execa } from "execa";

import { makeProject, REPOSITORY, runJson } from "../support/harness.js";

const LONG_MS = 1_200_000;

/** Declares the shims' own suites, to be run with the variables that choose a Python and Spark. */
export function testShimSuites(
  line: () => Promise<{ HARNESS_PYTHON: string }>,
  pythonPath?: string,
): void {
  test(
    "the Scala shim's own suites pass",
    async () => {
      const cwd = await makeProject();
      const suites = path.join(REPOSITORY, "scala-shim", "src", "test");
      await cp(suites, path.join(cwd, "src", "test"), { recursive: true });
      const env = { ...(await line()), HARNESS_TEST_REPOSITORY: REPOSITORY };
      const { exitCode, report } = await runJson(["test"], { cwd, env });
      const broken = report.tests.filter(({ status }) => status === "failed" || status === "error");
      expect(broken.map(({ id, message }) => `${id}: ${message}`)).toEqual([]);
      expect(report.error).toBeUndefined();
      expect(exitCode).toBe(0);
    },
    LONG_MS,
  );

  test(
    "the Python shim's own tests pass",
    async () => {
      const env = await line();
      const cwd = path.join(REPOSITORY, "python-shim");
      const run = execa({ cwd, env: { ...env, PYTHONPATH: pythonPath }, reject: false });
      const { exitCode, stdout } = await run(env.HARNESS_PYTHON, ["-m", "pytest", "-q"]);
      expect(exitCode === 0 ? "" : stdout).toBe("");
      expect(stdout).toMatch(/\d+ passed/);
    },
    LONG_MS,
  );
}
