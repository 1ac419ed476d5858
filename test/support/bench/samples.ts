import { newJournal, type Outcome, type Sample } from "../../../harness/features/bench/journal.js";
import { selectSeries, seriesId, type SeriesSpec } from "../../../harness/features/bench/matrix.js";
import { USUAL } from "../../../harness/features/bench/paper/inputs.js";
import { planOf } from "../../../harness/features/bench/plan.js";
import { readRequest } from "../../../harness/features/bench/request.js";
import { resultOf } from "../../../harness/features/bench/result/index.js";
import { schedule } from "../../../harness/features/bench/schedule.js";
import { resolveSettings } from "../../../harness/project/settings/index.js";
import type { BenchResult } from "../../../harness/protocol/bench.js";
import type { Checkpoint } from "../../../harness/protocol/record.js";
import { makeProject } from "../harness.js";

export const ENV = { HARNESS_CLUSTER_DIR: "/no/cluster" };
export const USUAL_WAY = {
  program: ["wordcount-rdd"],
  format: ["kryo"],
  hash: ["sha256"],
  hashInput: [true],
};
export const RDD = selectSeries("targets", USUAL_WAY);

export function sample(number: number, more: Partial<Sample> = {}): Sample {
  return { number, ms: 1, startupMs: 0, checkpoints: [], answer: ["a"], ...more };
}

export function mark(outcome: Checkpoint["outcome"], timings = {}): Checkpoint[] {
  return [{ name: "c", outcome, reason: "why", timings }];
}

export function outcome(series: string, ...samples: Sample[]): Outcome {
  return { id: series, series, repeat: 0, storedBytes: 0, samples };
}

/** What a run would measure if each case took `time`. Spark's own stores 100 bytes a case. */
export function measure(
  series: SeriesSpec[],
  time: (spec: SeriesSpec, number: number, repeat: number) => number,
  usualBytes = USUAL.text,
): Outcome[] {
  return schedule(series, 3)
    .flatMap(({ trials }) => trials)
    .map(({ id, spec, repeat, legs }) => {
      const samples = legs.flatMap(({ from, to }) =>
        Array.from({ length: to - from + 1 }, (_, at) =>
          sample(from + at, {
            ms: time(spec, from + at, repeat),
            startupMs: from > 1 && at === 0 ? 3000 : 0,
          }),
        ),
      );
      const storedBytes = { none: 0, spark: 100 * samples.length, dtc: 40 }[spec.mechanism];
      const inputBytes = spec.size * usualBytes;
      return { id, series: seriesId(spec), repeat, inputBytes, storedBytes, samples };
    });
}

export function usualTime({ mechanism, size }: SeriesSpec, number: number, repeat: number): number {
  const work = 5000 * size;
  const ms = {
    none: work,
    spark: work * 1.2,
    dtc: number === 1 ? work + 400 : size > 1 ? 200 : 100,
  };
  // The machine is slower in each repeat, which no ratio may show.
  return ms[mechanism] * (repeat + 1);
}

export async function result(): Promise<BenchResult> {
  const settings = await resolveSettings({}, ENV, await makeProject());
  const plan = await planOf(
    settings,
    ENV,
    readRequest({ preset: "targets", program: "wordcount-rdd" }),
  );
  const journal = { ...newJournal("", ""), outcomes: measure(RDD, usualTime) };
  return resultOf(plan, journal, { command: "harness bench", repeats: 3 });
}
