import { scaleLinear, scaleLog } from "d3-scale";

import { largest } from "../values.js";

export interface Axis {
  /** From 0 at the axis's start to 1 at its end. */
  place: (value: number) => number;
  ticks: { value: number; label: string }[];
}

type Format = (value: number) => string;

/** Keeps the arithmetic finite whatever a file holds. */
const LIMIT = 1e15;
const STOPS = Array.from({ length: 16 }, (_, power) =>
  [1, 2, 5].map((n) => n * 10 ** power),
).flat();

/** From zero to a round number above the values. */
export function linearAxis(values: number[], format: Format): Axis {
  const most = Math.min(LIMIT, Math.max(0.001, largest(values)));
  const scale = scaleLinear().domain([0, most]).nice(4).clamp(true);
  return { place: scale, ticks: scale.ticks(4).map((value) => ({ value, label: format(value) })) };
}

/** Ends at 1, 2 or 5 times a power of ten. It has no room for a zero, so it starts at 1 or more. */
export function logAxis(values: number[], format: Format): Axis {
  const least = values.reduce((low, value) => Math.min(low, value), LIMIT);
  const low = STOPS.findLast((stop) => stop <= least) ?? 1;
  const high = STOPS.find((stop) => stop > low && stop >= largest(values)) ?? 10 * LIMIT;
  const stops = STOPS.filter((stop) => stop >= low && stop <= high);
  const powers = stops.filter((stop) => String(stop).startsWith("1"));
  const every = Math.ceil(powers.length / 6);
  const ticks = stops.length <= 9 ? stops : powers.filter((_, index) => index % every === 0);
  return {
    place: scaleLog().domain([low, high]).clamp(true),
    ticks: ticks.map((value) => ({ value, label: format(value) })),
  };
}

/** Equal steps for the positions 0, 1, 2 and so on, with at most `room` of them labelled. */
export function stepAxis(labels: string[], room: number): Axis {
  const scale = scaleLinear().domain([-0.4, labels.length - 0.6]);
  const every = Math.ceil(labels.length / room);
  const ticks = labels.map((label, value) => ({ value, label }));
  return {
    place: scale,
    ticks: ticks.filter(({ value }) => (ticks.length - 1 - value) % every === 0),
  };
}
