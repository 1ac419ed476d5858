// The bytes of an entry in each format, beside those of Spark's own checkpoint().
import { readFile } from "node:fs/promises";
import path from "node:path";

import { round, runTests, withProject } from "./support.js";

if (!process.env.HARNESS_TEST_DATA) {
  throw new Error("Set HARNESS_TEST_DATA to the folder that holds data/.");
}

await withProject("formats", async (project) => {
  const { tests } = await runTests(project, ["--checkpoints", "strict"], {
    HARNESS_TEST_DATA: path.resolve(process.env.HARNESS_TEST_DATA),
  });
  const rows = [];
  for (const { id, checkpoints } of tests) {
    const result = id.split("::")[1];
    const spark = Number(await readFile(path.join(project, `${result}.bytes`), "utf8"));
    for (const { format, rows: count, bytes } of checkpoints) {
      rows.push({ result, rows: count, format, bytes, spark, "÷ Spark's": round(bytes / spark) });
    }
  }
  console.table(rows);
});
