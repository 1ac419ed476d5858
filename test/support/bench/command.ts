import type { BenchResult } from "../../../harness/protocol/bench.js";
import { runJson, type RunOptions } from "../harness.js";
import { schemaErrors } from "../records.js";

type Document = BenchResult & { error?: { code: string; message: string } };

/** One repeat on a tiny input, unless the flags say otherwise. */
export function benchArgs(flags: string[]): string[] {
  const scale = flags.includes("--project") ? [] : ["--scale", "0.001"];
  return ["bench", "--repeats", "1", ...scale, ...flags];
}

/** Throws if a result does not follow the shipped schema. */
export async function runBench(flags: string[], options: RunOptions) {
  const run = await runJson<Document>(benchArgs(flags), options);
  const errors = run.report.error ? [] : schemaErrors(run.report, "bench");
  if (errors.length > 0) throw new Error(errors.join("\n"));
  return run;
}

export function outcomesIn({ series }: BenchResult): string[] {
  const ours = series.filter(({ mechanism }) => mechanism === "dtc");
  return ours.map(({ cases }) => cases.map(({ outcome }) => outcome?.[0]).join(""));
}
