import { cp, mkdtemp, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";

import { execa } from "execa";

export { median } from "../dist/features/bench/result/statistics.js";

export const round = (value) => Number(value.toPrecision(3));
export const here = (name) => path.join(import.meta.dirname, name);

/** Runs the command. Throws unless it succeeds. `options` are execa's. */
export function harness(args, options) {
  return execa(process.execPath, [here("../bin/harness.js"), ...args], options);
}

/** What the command prints with --json, what else it prints, and the time from its start to its exit. */
export async function timed(args, options) {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  const { stdout, stderr, durationMs } = await harness(args.toSpliced(end, 0, "--json"), options);
  return { json: JSON.parse(stdout), output: stderr, seconds: durationMs / 1000 };
}

/** The run record of `harness test`. Throws unless every test passed. */
export async function runTests(project, args, env = {}) {
  return (await timed(["test", ...args], { cwd: project, env })).json;
}

export async function withFolder(use, parent = os.tmpdir()) {
  const folder = await mkdtemp(path.join(parent, "harness-bench-"));
  try {
    return await use(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Calls `use` with a temporary copy of a project, whose name is from this folder. */
export function withProject(name, use) {
  return withFolder(async (project) => {
    await cp(here(name), project, { recursive: true });
    return use(project);
  });
}

/** As `withProject`, but `use` gets options for the command, whose warm drivers end with it. */
export function withOwnDrivers(name, use) {
  const inProject = (daemons) =>
    withProject(name, async (cwd) => {
      const options = { cwd, env: { HARNESS_DAEMON_DIR: daemons } };
      try {
        return await use(options);
      } finally {
        await harness(["driver", "stop"], { ...options, reject: false });
      }
    });
  // Short, because a socket's path is limited.
  return withFolder(inProject, "/tmp");
}

/** The entries of `table` that the command line names, or else all. */
export function chosen(table, names) {
  if (!names.every((name) => Object.hasOwn(table, name))) {
    throw new Error(`Choose among ${Object.keys(table).join(", ")}.`);
  }
  return names.length > 0 ? names.map((name) => [name, table[name]]) : Object.entries(table);
}
