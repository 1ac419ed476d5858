import fs from "node:fs";
import path from "node:path";

import { expect, test } from "@jest/globals";

import type { FlakyReport } from "../../harness/protocol/flaky.js";
import { copyExample } from "../support/fixtures.js";
import { MACHINE } from "../support/flaky.js";
import { REPOSITORY, runJson } from "../support/harness.js";
import { warmEnv } from "../support/warm/env.js";

const env = { ...warmEnv(), ...MACHINE };
const JOBS = path.join(REPOSITORY, "jobs");
const LONG_MS = 2 * 60 * 60 * 1000;

/** Every folder that has tests, so that a new example cannot be left out. */
function projectsIn(folder: string): string[] {
  const has = (name: string): boolean => fs.existsSync(path.join(JOBS, folder, name));
  const inner = fs
    .readdirSync(path.join(JOBS, folder), { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !entry.name.startsWith("."))
    .flatMap(({ name }) => projectsIn(path.join(folder, name)));
  return has("tests") || has("src/test") ? [folder, ...inner] : inner;
}

test.each(projectsIn(""))(
  "the example in jobs/%s has no flaky test",
  async (name) => {
    const cwd = await copyExample(name);
    const { report, exitCode, stderr } = await runJson<FlakyReport>(["flaky", "--no-warm"], {
      cwd,
      env,
    });
    // A project takes many minutes, and Jest says nothing until all have ended.
    process.stderr.write(`jobs/${name}\n${stderr}\n`);
    expect([exitCode, report.flaky, report.failing]).toEqual([0, [], []]);
    expect(report.tried).toContainEqual({ factor: "task-retry", value: "all" });
  },
  LONG_MS,
);
