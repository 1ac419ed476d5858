import { cp, mkdtemp, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

import { execa } from "execa";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

/** Calls `use` with a temporary copy of a project in this folder. */
export async function withProject(name, use) {
  const project = await mkdtemp(path.join(os.tmpdir(), "harness-bench-"));
  try {
    await cp(here(name), project, { recursive: true });
    await use(project);
  } finally {
    await rm(project, { recursive: true, force: true });
  }
}

/** The run record of `harness test`. Throws unless every test passed. */
export async function runTests(project, args, env = {}) {
  const command = [here("../bin/harness.js"), "test", "--json", ...args];
  const { stdout } = await execa(process.execPath, command, { cwd: project, env });
  return JSON.parse(stdout);
}

/** The run record of `harness submit`, and all that it printed. Throws unless the job succeeded. */
export async function submit(project, job, flags, args) {
  const command = [here("../bin/harness.js"), "submit", job, "--json", ...flags, "--", ...args];
  const { stdout, stderr } = await execa(process.execPath, command, { cwd: project });
  return { record: JSON.parse(stdout), output: stderr };
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

export const round = (value) => Number(value.toPrecision(3));
