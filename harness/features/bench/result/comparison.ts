import type { BenchResult, Comparison, Series, Spread } from "../../../protocol/bench.js";
import { titleOf } from "../matrix.js";
import { rounded, spreadOf, spreadOfSome } from "./statistics.js";

/**
 * A few repeats in one hour understate how much times move from night to night. A night has
 * hundreds of variants, so one of them must move further before it means anything.
 */
const LEAST_NOISE = { time: 0.25, variant: 1, storage: 0.02, count: 0 };
/** However wild the repeats, twice as bad is worse. */
const MOST_NOISE = 1;

type Measured = Pick<BenchResult, "ratios" | "series" | "project">;

/** A figure that should hold from run to run. */
interface Watched {
  id: string;
  /** Only if it is none of the result's ratios. */
  title?: string;
  kind: keyof typeof LEAST_NOISE;
  better: "higher" | "lower";
  value: Spread;
}

/** Each figure against the first of `baselines` that has it. */
export function compare(baselines: (Measured & { id: string })[], now: Measured): Comparison[] {
  const earlier = new Map(
    baselines
      .toReversed()
      .flatMap((result) => watched(result).map((one) => [one.id, { one, id: result.id }] as const)),
  );
  return watched(now).flatMap((figure) => {
    const found = earlier.get(figure.id);
    return found ? [{ ...judged(found.one.value, figure), against: found.id }] : [];
  });
}

function judged(before: Spread, { id, title, kind, better, value }: Watched): Comparison {
  const [low, high] = value.median < before.median ? [value, before] : [before, value];
  // Only the repeats that lie towards the other run cast doubt on the gap.
  const spread = share(low.max, low.median) + share(high.median, high.min);
  const noise = rounded(Math.min(MOST_NOISE, Math.max(LEAST_NOISE[kind], spread)));
  const isGain = (high === value) === (better === "higher");
  const hasMoved = share(high.median, low.median) > noise;
  const verdict = hasMoved ? (isGain ? "better" : "worse") : "same";
  return { id, title, before: before.median, now: value.median, noise, verdict };
}

function share(larger: number, smaller: number): number {
  return larger === smaller ? 0 : larger / smaller - 1;
}

function watched({ ratios, series, project }: Measured): Watched[] {
  return [
    ...ratios.map(({ id, measure, better, value }): Watched => {
      return { id, kind: measure === "storage" ? "storage" : "time", better, value };
    }),
    ...series.filter(({ headline }) => !headline).flatMap((one) => ofVariant(one, series)),
    ...(project?.tests ?? [])
      .filter(({ hits, misses, bypasses }) => hits + misses + bypasses > 0)
      .map(({ id, misses, bypasses }): Watched => {
        const title = `Checkpoints of ${id} that a later run does not hit`;
        const value = spreadOf([misses + bypasses]);
        return { id: `unhit/${id}`, title, kind: "count", better: "lower", value };
      }),
  ];
}

function ofVariant(variant: Series, all: Series[]): Watched[] {
  const { id, program, size, scenario, label } = variant;
  const plain = all.find(
    (one) =>
      one.mechanism === "none" &&
      one.program === program &&
      one.size === size &&
      one.scenario === scenario,
  );
  const runs = { first: variant.firstMs, later: variant.laterMs };
  return Object.entries(runs).flatMap(([run, times]): Watched[] => {
    const value = spreadOfSome(
      (plain?.firstMs.samples ?? []).map((ms, repeat) => {
        const ours = times?.samples[repeat];
        return ours ? ms / ours : undefined;
      }),
    );
    const title = `${titleOf(program)}; ${label}; ${scenario}: no checkpoint ÷ ${run} run`;
    return value
      ? [{ id: `${run}-run/${id}`, title, kind: "variant", better: "higher", value }]
      : [];
  });
}
