// What --steps adds to the DPLOG paper's six programs, at one size of input and at ten times that.
// Usage: steps.js [--megabytes 500] [--repeats 3] [--large plain|logged|none]
//                 [--large-repeats 1] [--programs 1,2]
import { readdirSync, statSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";
import { parseArgs } from "node:util";

import { median, round, timed, withProject } from "./support.js";

const TARGETS = { small: 0.2, large: 0.05 };
const { values } = parseArgs({
  options: {
    megabytes: { type: "string", default: "500" },
    repeats: { type: "string", default: "3" },
    // "plain" also runs the large input without the log, which takes as long again.
    large: { type: "string", default: "logged" },
    "large-repeats": { type: "string", default: "1" },
    programs: { type: "string", default: "1,2,3,4,5,6" },
  },
});
const programs = values.programs.split(",");
const percent = (share) => `${(share * 100).toFixed(1)}%`;
const range = (shares) => `${percent(Math.min(...shares))} to ${percent(Math.max(...shares))}`;
const megabytes = (bytes) => Math.round(bytes / 1e6);

const submit = (cwd, flags, args) =>
  timed(["submit", "count_defects.py", "--no-warm", ...flags, "--", ...args], { cwd });

/** Each run has a new JVM, and times itself from its first read to its count. */
async function count(project, program, isLogged) {
  const flags = isLogged ? ["--steps"] : [];
  const { json: record, output } = await submit(project, flags, ["count", "data", program]);
  const run = JSON.parse(/^\{"rows".*/m.exec(output)[0]);
  if (!isLogged) return run;
  // A log that measured nothing would be quick.
  const missing = record.steps.filter(({ rowsIn, rowsOut }) => rowsIn === null || rowsOut === null);
  if (record.steps.length === 0 || missing.length > 0) throw new Error(`No counts:\n${output}`);
  const { rowsOut, rowsOutInterval: [low, high] = [rowsOut, rowsOut] } = record.steps.at(-1);
  const inLog = record.steps.reduce((sum, step) => sum + step.measuringMs, 0) / 1000;
  return { ...run, inLog, covers: low <= run.rows && run.rows <= high };
}

async function measure(project, size, repeats, withPlain, target) {
  const folder = path.join(project, "data");
  await rm(folder, { recursive: true, force: true });
  await submit(project, [], ["write", "data", String(size)]);
  const parts = readdirSync(path.join(folder, "classes")).filter((name) => name.endsWith(".csv"));
  const bytes = parts.reduce(
    (sum, name) => sum + statSync(path.join(folder, "classes", name)).size,
    0,
  );
  const rows = [];
  for (const program of programs) {
    const [plain, logged] = [[], []];
    for (let repeat = 0; repeat < repeats; repeat++) {
      const order = withPlain ? [repeat % 2 === 1, repeat % 2 === 0] : [true];
      for (const isLogged of order) {
        (isLogged ? logged : plain).push(await count(project, program, isLogged));
      }
    }
    if (new Set([...plain, ...logged].map((run) => run.rows)).size > 1) {
      throw new Error(`The results of program ${program} differ.`);
    }
    const of = (runs, field) => median(runs.map((run) => run[field]));
    const shares = logged.map((run) => run.inLog / (run.seconds - run.inLog));
    const pairs = plain.map((run, at) => logged[at].seconds / run.seconds - 1);
    const direct = median(shares);
    const added = withPlain ? of(logged, "seconds") / of(plain, "seconds") - 1 : direct;
    rows.push({
      program,
      ...(withPlain && { "plain, s": round(of(plain, "seconds")) }),
      "logged, s": round(of(logged, "seconds")),
      ...(withPlain && { added: percent(added) }),
      "single repeats": range(withPlain ? pairs : shares),
      "in the log, s": round(of(logged, "inLog")),
      "log ÷ the rest": percent(direct),
      [`≤ ${percent(target)}`]: added <= target,
      "interval covers": logged.every((run) => run.covers),
      "driver thread allocated, MB": megabytes(of(logged, "allocated")),
      "live heap, MB": megabytes(of(logged, "live")),
    });
    console.error(`Program ${program} at ${size} MB is done.`);
  }
  console.log(`${megabytes(bytes)} MB of CSV, median of ${repeats}`);
  console.table(rows);
}

await withProject("../jobs/pyspark-steps", async (project) => {
  const size = Number(values.megabytes);
  await measure(project, size, Number(values.repeats), true, TARGETS.small);
  if (values.large === "none") return;
  await measure(
    project,
    size * 10,
    Number(values["large-repeats"]),
    values.large === "plain",
    TARGETS.large,
  );
});
