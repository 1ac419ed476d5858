// The mean cost of a mutant, against a cold run of the same suite. Usage: mutate.js [name...]

import { chosen, median, round, timed, withOwnDrivers } from "./support.js";

const COLD_RUNS = 3;
const CASES = {
  pyspark: { project: "../jobs/pyspark-mutation", target: 20 },
  scala: { project: "../jobs/scala/subjects", target: 30 },
  // The hard case: a cold run of its ten tests is little more than the start of Spark.
  "pyspark-small": { project: "edit-loop/python", target: 20 },
};

async function measure(options) {
  const cold = async () =>
    (await timed(["test", "--no-warm", "--master", "local[*]"], options)).seconds;
  // It compiles the project and fills the caches.
  await cold();
  const colds = [await cold()];
  const { seconds, json } = await timed(["mutate", "--no-reuse", "--no-warm"], options);
  while (colds.length < COLD_RUNS) colds.push(await cold());
  const durations = Object.values(json.files)
    .flatMap(({ mutants }) => mutants)
    .flatMap(({ duration }) => duration ?? []);
  if (durations.length === 0) throw new Error("No mutant ran.");
  const mean = durations.reduce((sum, one) => sum + one) / durations.length / 1000;
  return {
    mutants: durations.length,
    cold: median(colds),
    mean,
    whole: seconds / durations.length,
  };
}

const rows = {};
for (const [name, { project, target }] of chosen(CASES, process.argv.slice(2))) {
  const { mutants, cold, mean, whole } = await withOwnDrivers(project, measure);
  rows[name] = {
    mutants,
    "cold run, s": round(cold),
    "a mutant, s": round(mean),
    "cold ÷ mutant": round(cold / mean),
    target: `${target}${cold / mean < target ? ", missed" : ""}`,
    "with the start shared out": round(cold / whole),
  };
}
console.table(rows);
