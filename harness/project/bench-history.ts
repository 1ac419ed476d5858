import { readdir } from "node:fs/promises";
import path from "node:path";

import { type BenchResult, benchResultSchema } from "../protocol/bench.js";
import { errnoOf, messageOf, usageError } from "../protocol/errors.js";
import { conform, isLater, Malformed } from "../protocol/json.js";
import { MAX_BYTES } from "../protocol/limits.js";
import { readJson } from "./disk/read-file.js";
import { replaceFile } from "./disk/replace-file.js";
import { stateFolder } from "./layout.js";

const FOLDER = path.join("bench", "history");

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
  try {
    const content = readJson(file, MAX_BYTES.benchResult) as { kind?: unknown } | null | undefined;
    if (content === undefined) throw refuse("does not exist");
    if (content?.kind !== "bench") throw refuse("is not a benchmark result");
    if (isLater(content, "schemaVersion")) {
      throw refuse("is from a later release", "Upgrade spark-dtc-harness to read it.");
    }
    return conform(benchResultSchema, content);
  } catch (error) {
    throw error instanceof Malformed ? refuse(error.message) : error;
  }
}
