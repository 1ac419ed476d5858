import { createReadStream, statSync } from "node:fs";

import type * as z from "zod";

import { benchResultFiles, FIRST_FAULT, MAX_BENCH_BYTES } from "../../project/bench-history.js";
import { decodeText } from "../../project/files.js";
import { benchResultSchema, type BenchResult } from "../../protocol/bench.js";
import { errnoOf, messageOf, usageError, type HarnessError } from "../../protocol/errors.js";
import { KEPT_VERSION, keptRunSchema, type KeptRun } from "../../protocol/kept-run.js";
import { keptRunFiles } from "../../report/kept-runs.js";
import { oneLine, size } from "../../report/text.js";

export type Source = { kind: "run"; content: KeptRun } | { kind: "bench"; content: BenchResult };
export type Kind = Source["kind"];

const MAX_BYTES = { run: 128 * 1024 ** 2, bench: MAX_BENCH_BYTES };
const GIVE = 'Give what a test run printed with --json, or a result of "harness bench".';
const NOTHING = {
  any: 'test run or benchmark. Run "harness test-on-cluster" or "harness bench"',
  run: 'test run. Run "harness test-on-cluster"',
  bench: 'benchmark. Run "harness bench"',
};

/** The file of the run or benchmark that ended last. */
export async function latestFile(project: string, kind?: Kind): Promise<string> {
  const run = kind === "bench" ? undefined : keptRunFiles(project)[0];
  const bench = kind === "run" ? undefined : (await benchResultFiles(project)).at(-1);
  const written = (file: string): number => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const latest = run && bench && written(bench) > written(run) ? bench : (run ?? bench);
  if (latest !== undefined) return latest;
  throw usageError(
    "NOTHING_TO_REPORT",
    `${project} has no ${NOTHING[kind ?? "any"]} first, or name a JSON file.`,
  );
}

/** `next` is what to do about a file that is not whole. */
export async function readSource(file: string, next = GIVE): Promise<Source> {
  const refuse = (why: string): HarnessError =>
    usageError("BAD_REPORT_SOURCE", `${file} ${oneLine(why)}. ${next}`);
  const bytes = await readBytes(file);
  if (bytes.length === 0) throw refuse("is empty");
  let value: Record<string, unknown> | null;
  try {
    value = JSON.parse(decodeText(bytes)) as typeof value;
  } catch {
    throw refuse("is not one whole JSON document");
  }
  const kind = value?.kind === "bench" ? "bench" : "run";
  const version = value?.schemaVersion;
  if (typeof version !== "number") throw refuse("is neither a run record nor a benchmark result");
  const keptVersion = Number((value?.kept as { version?: unknown } | null)?.version);
  if (version > 1 || keptVersion > KEPT_VERSION) {
    throw usageError(
      "LATER_FORMAT",
      `${file} is from a later release of the harness. Upgrade spark-dtc-harness to read it.`,
    );
  }
  if (kind === "run" && !(value && "tests" in value)) {
    throw refuse("is neither a run record nor a benchmark result");
  }
  if (bytes.length > MAX_BYTES[kind]) throw tooLarge(file, MAX_BYTES[kind]);
  const checked = <T>(schema: z.ZodType<T>): T => {
    const { data, error } = schema.safeParse(value, FIRST_FAULT);
    if (error === undefined) return data;
    const [issue] = error.issues;
    throw refuse(`is damaged at ${issue?.path.join(".").slice(0, 200)} (${issue?.message})`);
  };
  if (kind === "bench") return { kind, content: checked(benchResultSchema) };
  const run = checked(keptRunSchema);
  // The message says the same, and nothing has checked how deeply these nest.
  for (const test of run.tests) delete test.details;
  return { kind, content: run };
}

/** As a stream, since the file may be a pipe, whose size shows only at its end. */
async function readBytes(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of createReadStream(file, { highWaterMark: 1024 ** 2 })) {
      length += (chunk as Buffer).length;
      if (length > MAX_BYTES.run) break;
      chunks.push(chunk as Buffer);
    }
  } catch (error) {
    const known = { ENOENT: "does not exist", EISDIR: "is a folder" }[errnoOf(error) ?? ""];
    const why = known ?? `cannot be read (${messageOf(error)})`;
    throw usageError("NO_SUCH_PATH", `${file} ${why}. ${GIVE}`);
  }
  if (length > MAX_BYTES.run) throw tooLarge(file, MAX_BYTES.run);
  return Buffer.concat(chunks);
}

function tooLarge(file: string, limit: number): HarnessError {
  return usageError(
    "REPORT_SOURCE_TOO_LARGE",
    `${file} is larger than ${size(limit)}. Check that it is the right file, or run ` +
      '"harness report" without it in the project, which keeps a shorter record of each run.',
  );
}
