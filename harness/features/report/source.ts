import { createReadStream, statSync } from "node:fs";

import { benchResultFiles } from "../../project/bench-history.js";
import { decodeText } from "../../project/disk/read-file.js";
import { benchResultSchema, type BenchResult } from "../../protocol/bench.js";
import { errnoOf, messageOf, usageError, type HarnessError } from "../../protocol/errors.js";
import { conform, isLater, Malformed } from "../../protocol/json.js";
import { KEPT_VERSION, keptRunSchema, type KeptRun } from "../../protocol/kept-run.js";
import { MAX_BYTES, megabytes } from "../../protocol/limits.js";
import { keptRunFiles } from "../../report/kept-runs.js";
import { oneLine } from "../../report/text.js";

export type Source = { kind: "run"; content: KeptRun } | { kind: "bench"; content: BenchResult };
export type Kind = Source["kind"];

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
  if (isLater(value, "schemaVersion") || isLater(value?.kept, "version", KEPT_VERSION)) {
    throw usageError(
      "LATER_FORMAT",
      `${file} is from a later release of the harness. Upgrade spark-dtc-harness to read it.`,
    );
  }
  if (typeof value?.schemaVersion !== "number" || (kind === "run" && !("tests" in value))) {
    throw refuse("is neither a run record nor a benchmark result");
  }
  if (kind === "bench" && bytes.length > MAX_BYTES.benchResult) {
    throw tooLarge(file, MAX_BYTES.benchResult);
  }
  try {
    if (kind === "bench") return { kind, content: conform(benchResultSchema, value) };
    const run = conform(keptRunSchema, value);
    // The message says the same, and no schema bounds how deeply these nest.
    for (const test of run.tests) delete test.details;
    return { kind, content: run };
  } catch (error) {
    throw error instanceof Malformed ? refuse(error.message) : error;
  }
}

/** As a stream, since the file may be a pipe, whose size shows only at its end. */
async function readBytes(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of createReadStream(file, { highWaterMark: 1024 ** 2 })) {
      length += (chunk as Buffer).length;
      if (length > MAX_BYTES.runRecord) break;
      chunks.push(chunk as Buffer);
    }
  } catch (error) {
    const known = { ENOENT: "does not exist", EISDIR: "is a folder" }[errnoOf(error) ?? ""];
    const why = known ?? `cannot be read (${messageOf(error)})`;
    throw usageError("NO_SUCH_PATH", `${file} ${why}. ${GIVE}`);
  }
  if (length > MAX_BYTES.runRecord) throw tooLarge(file, MAX_BYTES.runRecord);
  return Buffer.concat(chunks);
}

function tooLarge(file: string, limit: number): HarnessError {
  return usageError(
    "REPORT_SOURCE_TOO_LARGE",
    `${file} is larger than ${megabytes(limit)}. Check that it is the right file, or run ` +
      '"harness report" without it in the project, which keeps a shorter record of each run.',
  );
}
