import { readdir, readFile, stat } from "node:fs/promises";
import path from "node:path";

import { type BenchResult, benchResultSchema } from "../protocol/bench.js";
import { errnoOf, messageOf, usageError } from "../protocol/errors.js";
import { decodeText } from "./files.js";
import { stateFolder } from "./layout.js";
import { replaceFile } from "./replace-file.js";

const FOLDER = path.join("bench", "history");
/** Checking a document takes several times its size in memory. */
export const MAX_BENCH_BYTES = 32 * 1024 ** 2;
/** To list every fault of a large file would exhaust the heap. zod's types omit this option. */
export const FIRST_FAULT: object = { abortEarly: true };

/** Keeps a result in the project's history, and gives its file. */
export async function saveBenchResult(project: string, result: BenchResult): Promise<string> {
  const file = path.join(await stateFolder(project, FOLDER), `${result.id}.json`);
  await replaceFile(file, `${JSON.stringify(result)}\n`);
  return file;
}

/** The files of the history, oldest first. */
export async function benchResultFiles(project: string): Promise<string[]> {
  const folder = path.join(project, ".harness", FOLDER);
  const names = await readdir(folder).catch((error: unknown) => {
    if (errnoOf(error) === "ENOENT") return [];
    throw error;
  });
  return names
    .filter((name) => name.endsWith(".json"))
    .sort()
    .map((name) => path.join(folder, name));
}

/** Every result of the history, oldest first. One bad night must not hide the others. */
export async function readBenchHistory(
  project: string,
  onUnreadable: (message: string) => void = () => undefined,
): Promise<BenchResult[]> {
  const results: BenchResult[] = [];
  for (const file of await benchResultFiles(project)) {
    try {
      results.push(await readBenchResult(file));
    } catch (error) {
      onUnreadable(messageOf(error));
    }
  }
  return results;
}

export async function readBenchResult(file: string): Promise<BenchResult> {
  const refuse = (why: string, next = "Give a file that harness bench wrote."): Error =>
    usageError("BAD_BENCH_RESULT", `${file} ${why}. ${next}`);
  const found = await stat(file).catch(() => undefined);
  if (found && !found.isFile()) throw refuse("is not a file");
  if (found && found.size > MAX_BENCH_BYTES) {
    throw refuse(`is larger than ${MAX_BENCH_BYTES / 1024 ** 2} MB`);
  }
  let content: { kind?: unknown; schemaVersion?: unknown } | null;
  try {
    content = JSON.parse(decodeText(await readFile(file))) as typeof content;
  } catch (error) {
    if (error instanceof SyntaxError) throw refuse("is not JSON");
    throw refuse(errnoOf(error) === "ENOENT" ? "does not exist" : "cannot be read");
  }
  if (content?.kind !== "bench") throw refuse("is not a benchmark result");
  if (typeof content.schemaVersion === "number" && content.schemaVersion > 1) {
    throw refuse("is from a later release", "Upgrade spark-dtc-harness to read it.");
  }
  const parsed = benchResultSchema.safeParse(content, FIRST_FAULT);
  if (parsed.success) return parsed.data;
  throw refuse(`is damaged at ${parsed.error.issues[0]?.path.join(".")}`);
}
