// What a key costs, beside one trivial Spark job in the same warm JVM.
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";

import { median, round, runTests, withProject } from "./support.js";

const WARM_UP_ROUNDS = 5;
const ROUNDS = WARM_UP_ROUNDS + 7;
const CASE = /(?<api>[a-z_]+)-(?<steps>\d+)-(?<number>\d+)/;

await withProject("keys", async (project) => {
  const jobsFile = path.join(project, "jobs.txt");
  await writeFile(jobsFile, "");
  const { tests } = await runTests(project, ["--checkpoints", "strict"], {
    BENCH_ROUNDS: String(ROUNDS),
  });
  const lines = (await readFile(jobsFile, "utf8")).trim().split("\n");
  const jobMs = new Map(lines.map((line) => line.split(" ")));
  const samples = tests
    .map(({ id, checkpoints: [checkpoint] }) => {
      const match = CASE.exec(id);
      return { ...match.groups, key: checkpoint.timings.keyMs, job: Number(jobMs.get(match[0])) };
    })
    .filter(({ number }) => Number(number) > WARM_UP_ROUNDS);

  const rows = [...new Set(samples.map(({ api }) => api))].map((api) => {
    const ofApi = samples.filter((sample) => sample.api === api);
    const key = (steps) => median(ofApi.filter((s) => s.steps === steps).map((s) => s.key));
    const job = median(ofApi.map((sample) => sample.job));
    return {
      api,
      "trivial job, ms": round(job),
      "key of 50 steps, ms": round(key("50")),
      "key ÷ job": round(key("50") / job),
      "100 ÷ 50 steps": round(key("100") / key("50")),
      "200 ÷ 50 steps": round(key("200") / key("50")),
    };
  });
  console.table(rows);
});
