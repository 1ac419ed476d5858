// The Count property on logical time beside the same DStream job on 350 ms batches, and the cost of a
// Structured Streaming batch beside Spark's own settings. All in one cold driver.
// Usage: temporal.js [runs]. Below 10 runs, Spark's 200 partitions are left out.
import { readFile } from "node:fs/promises";
import path from "node:path";

import { round, runTests, withProject } from "./support.js";

const TARGET = 5;
const [runs = "20"] = process.argv.slice(2);

await withProject("temporal", async (project) => {
  const flags = ["--no-warm", "--master", "local[*]", "--timeout", "3600"];
  await runTests(project, flags, { BENCH_RUNS: runs });
  const lines = (await readFile(path.join(project, "times.jsonl"), "utf8")).trim().split("\n");
  const times = new Map(lines.map((line) => JSON.parse(line)).map((one) => [one.name, one]));
  const perBatch = (name) => times.has(name) && round(times.get(name).ms / times.get(name).batches);

  const [logical, wall] = ["logical", "wall clock"].map((name) => times.get(`count, ${name}`).ms);
  console.table([
    {
      property: `Count, ${runs} runs of 20 batches`,
      "logical time, s": round(logical / 1000),
      "350 ms batches, s": round(wall / 1000),
      "times as fast": round(wall / logical),
    },
  ]);
  console.table(
    ["stateless", "running count", "windows"].map((query) => ({
      query,
      "property, ms a batch": perBatch(`${query}, ours`),
      "Spark's defaults": perBatch(`${query}, 200 partitions`) || "not run",
      "defaults but 2 partitions": perBatch(`${query}, 2 partitions`),
    })),
  );
  if (wall / logical < TARGET) {
    console.error(`The target, on 20 runs, is ${TARGET} times as fast.`);
    process.exitCode = 1;
  }
});
