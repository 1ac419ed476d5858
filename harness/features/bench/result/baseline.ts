import { existsSync } from "node:fs";
import path from "node:path";

import {
  benchResultFiles,
  readBenchHistory,
  readBenchResult,
} from "../../../project/bench-history.js";
import type { BenchResult } from "../../../protocol/bench.js";
import { usageError } from "../../../protocol/errors.js";

/**
 * The results to compare with, newest first. `name` is a file, an id in the history, or "last".
 * That one gives every like run, since the newest may have been filtered; only it may find none.
 */
export async function findBaselines(
  project: string,
  name: string,
  like: Pick<BenchResult, "setup" | "preset">,
  onUnreadable: (message: string) => void,
): Promise<BenchResult[]> {
  if (name === "last") {
    // A run that failed must not become the measure for the next.
    return (await readBenchHistory(project, onUnreadable))
      .filter(
        ({ setup, preset, status }) =>
          setup === like.setup && preset === like.preset && status === "passed",
      )
      .reverse();
  }
  const file = existsSync(name)
    ? name
    : (await benchResultFiles(project)).find((kept) => path.basename(kept, ".json") === name);
  if (file === undefined) {
    throw usageError(
      "BAD_BENCH_RESULT",
      `The baseline ${name} does not exist. Give a result's file, the id of one in ` +
        ".harness/bench/history, or last.",
    );
  }
  const baseline = await readBenchResult(file);
  if (baseline.setup === like.setup) return [baseline];
  throw usageError(
    "BAD_BASELINE",
    `The baseline ${name} measured something else: its project, scale, inputs, settings or kind ` +
      `of store or master differ. Run as it did (${baseline.command}), or give another.`,
  );
}
