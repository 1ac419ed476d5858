// The assertion beside pyspark.testing.assertDataFrameEqual, in turns in one session.
// Usage: equality.js [rows] [rounds]
import { readFile } from "node:fs/promises";
import path from "node:path";

import { median, round, runTests, withProject } from "./support.js";

const TARGET = 5;
const [rows = "1000000", rounds = "3"] = process.argv.slice(2);

await withProject("equality", async (project) => {
  await runTests(project, ["--timeout", "3600"], { BENCH_ROWS: rows, BENCH_ROUNDS: rounds });
  const times = JSON.parse(await readFile(path.join(project, "times.json"), "utf8"));
  const table = Object.entries(times).map(([inputs, { ours, theirs }]) => ({
    inputs,
    "assert_equal, s": round(median(ours)),
    "assertDataFrameEqual, s": round(median(theirs)),
    "times as fast": round(median(theirs) / median(ours)),
  }));
  console.table(table);
  if (table.some((row) => row["times as fast"] < TARGET)) {
    console.error(`The target, on 1,000,000 rows, is ${TARGET} times as fast.`);
    process.exitCode = 1;
  }
});
