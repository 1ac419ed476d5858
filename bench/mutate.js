// The mean cost of a mutant, against a cold run of the same suite. Usage: mutate.js [name...]
import { mkdtemp, rm } from "node:fs/promises";
import { performance } from "node:perf_hooks";
import { fileURLToPath } from "node:url";

import { execa } from "execa";

import { median, round, withProject } from "./support.js";

const HARNESS = fileURLToPath(new URL("../bin/harness.js", import.meta.url));
const COLD_RUNS = 3;
const CASES = {
  pyspark: { project: "../jobs/pyspark-mutation", target: 20 },
  scala: { project: "../jobs/scala/subjects", target: 30 },
  // The hard case: a cold run of its ten tests is little more than the start of Spark.
  "pyspark-small": { project: "edit-loop/python", target: 20 },
};

async function measure(cwd, env) {
  async function timed(...args) {
    const start = performance.now();
    const { stdout } = await execa(process.execPath, [HARNESS, ...args, "--json"], { cwd, env });
    return { ms: performance.now() - start, json: JSON.parse(stdout) };
  }
  const cold = async () => (await timed("test", "--no-warm", "--master", "local[*]")).ms;
  // It compiles the project and fills the caches.
  await cold();
  const colds = [await cold()];
  const { ms, json } = await timed("mutate", "--no-reuse", "--no-warm");
  while (colds.length < COLD_RUNS) colds.push(await cold());
  const durations = Object.values(json.files)
    .flatMap(({ mutants }) => mutants)
    .flatMap(({ duration }) => duration ?? []);
  if (durations.length === 0) throw new Error("No mutant ran.");
  const mean = durations.reduce((sum, one) => sum + one) / durations.length;
  return { mutants: durations.length, cold: median(colds), mean, whole: ms / durations.length };
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES);
const rows = {};
for (const name of names) {
  if (!(name in CASES)) throw new Error(`Choose among ${Object.keys(CASES).join(", ")}.`);
  const { project, target } = CASES[name];
  // Short, because a socket's path is limited.
  const daemons = await mkdtemp("/tmp/bench-");
  try {
    await withProject(project, async (cwd) => {
      const { mutants, cold, mean, whole } = await measure(cwd, { HARNESS_DAEMON_DIR: daemons });
      rows[name] = {
        mutants,
        "cold run, s": round(cold / 1000),
        "a mutant, s": round(mean / 1000),
        "cold ÷ mutant": round(cold / mean),
        target: `${target}${cold / mean < target ? ", missed" : ""}`,
        "with the start shared out": round(cold / whole),
      };
    });
  } finally {
    await rm(daemons, { recursive: true, force: true });
  }
}
console.table(rows);
