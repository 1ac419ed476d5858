import { existsSync } from "node:fs";
import path from "node:path";

import {
  benchResultFiles,
  readBenchHistory,
  readBenchResult,
} from "../../project/bench-history.js";
import type { BenchResult, Comparison, Ratio } from "../../protocol/bench.js";
import { usageError } from "../../protocol/errors.js";
import { rounded } from "./statistics.js";

/** A few repeats in one hour understate how much times move from night to night. */
const LEAST_NOISE = { time: 0.25, storage: 0.02 };

/** `name` is a file, an id in the history, or "last". Only "last" may find nothing. */
export async function findBaseline(
  project: string,
  name: string,
  like: Pick<BenchResult, "setup" | "preset">,
): Promise<BenchResult | undefined> {
  if (name === "last") {
    // A run that failed must not become the measure for the next.
    return (await readBenchHistory(project)).findLast(
      ({ setup, preset, status }) =>
        setup === like.setup && preset === like.preset && status === "passed",
    );
  }
  const kept = (await benchResultFiles(project)).find((f) => path.basename(f, ".json") === name);
  const baseline = await readBenchResult(existsSync(name) ? name : (kept ?? name));
  if (baseline.setup === like.setup) return baseline;
  throw usageError(
    "BAD_BASELINE",
    `The baseline ${name} measured something else: its project, scale, inputs, settings or kind ` +
      `of store or master differ. Run as it did (${baseline.command}), or give another.`,
  );
}

export function compare(before: Ratio[], now: Ratio[]): Comparison[] {
  return now.flatMap((ratio): Comparison[] => {
    const earlier = before.find(({ id }) => id === ratio.id);
    if (earlier === undefined) return [];
    const least = LEAST_NOISE[ratio.measure === "storage" ? "storage" : "time"];
    const noise = rounded(Math.max(least, halfRange(earlier) + halfRange(ratio)));
    const change = ratio.value.median / earlier.value.median;
    const gain = ratio.better === "higher" ? change : 1 / change;
    const verdict = gain > 1 + noise ? "better" : 1 / gain > 1 + noise ? "worse" : "same";
    return [
      { id: ratio.id, before: earlier.value.median, now: ratio.value.median, noise, verdict },
    ];
  });
}

function halfRange({ value }: Ratio): number {
  return (value.max - value.min) / 2 / value.median;
}
