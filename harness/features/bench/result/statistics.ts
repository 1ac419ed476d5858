import type { Spread } from "../../../protocol/bench.js";

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? 0) + (sorted[Math.ceil(middle)] ?? 0)) / 2;
}

export function rounded(value: number): number {
  return Math.round(value * 1000) / 1000;
}

export function spreadOf(values: number[]): Spread {
  const samples = values.map(rounded);
  const [min, max] = [Math.min(...samples), Math.max(...samples)];
  return { median: rounded(median(samples)), min, max, samples };
}

/** Of the values that there are, if there are any. */
export function spreadOfSome(values: (number | undefined)[]): Spread | undefined {
  const present = values.filter((value) => value !== undefined);
  return present.length > 0 ? spreadOf(present) : undefined;
}
