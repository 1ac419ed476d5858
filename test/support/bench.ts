import { readFileSync } from "node:fs";
import path from "node:path";

import { Ajv } from "ajv";

import type { BenchResult } from "../../harness/protocol/bench.js";
import { REPOSITORY, runJson, type RunOptions } from "./harness.js";

type Document = BenchResult & { error?: { code: string; message: string } };

/** One repeat on a tiny input, unless the flags say otherwise. */
export function benchArgs(flags: string[]): string[] {
  const scale = flags.includes("--project") ? [] : ["--scale", "0.001"];
  return ["bench", "--repeats", "1", ...scale, ...flags];
}

/** Throws if a result does not follow the shipped schema. */
export async function runBench(flags: string[], options: RunOptions) {
  const run = await runJson<Document>(benchArgs(flags), options);
  const schema = readFileSync(path.join(REPOSITORY, "schemas", "bench.schema.json"), "utf8");
  const validate = new Ajv().compile(JSON.parse(schema) as object);
  const isValid: boolean = run.report.error !== undefined || validate(run.report);
  if (!isValid) throw new Error(JSON.stringify(validate.errors));
  return run;
}

export function outcomesIn({ series }: BenchResult): string[] {
  const ours = series.filter(({ mechanism }) => mechanism === "dtc");
  return ours.map(({ cases }) => cases.map(({ outcome }) => outcome?.[0]).join(""));
}
