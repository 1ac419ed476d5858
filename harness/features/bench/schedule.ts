import { CASES, PROGRAMS, seriesId, type Program, type SeriesSpec } from "./matrix.js";

/** Cases that one JVM runs in a row. */
export interface Leg {
  /** Names its folder in the store, so the two legs of a restart share it. */
  id: string;
  spec: SeriesSpec;
  size: number;
  from: number;
  to: number;
  /** Only warms the JVM. */
  isRehearsal: boolean;
  /** Digests every row after its last case, which for a rival can mean computing them again. */
  checksWhole: boolean;
}

/** One repeat of one series. */
export interface Trial {
  id: string;
  spec: SeriesSpec;
  repeat: number;
  legs: Leg[];
}

/** Trials that share a JVM up to their restart. An interrupted run loses one batch at most. */
export interface Batch {
  trials: Trial[];
  /** What each JVM runs, in order. */
  sessions: Leg[][];
}

const REHEARSAL_SIZE = 0.05;
export const RESTART_AT = CASES / 2 + 1;
const REHEARSAL_CASES = 2;
const MAX_BATCH_TRIALS = 40;

/** Every other repeat runs backwards, so that no series always has the warmer JVM. */
export function schedule(
  series: SeriesSpec[],
  repeats: number,
  isDone: (trialId: string) => boolean = () => false,
): Batch[] {
  return Array.from({ length: repeats }, (_, repeat) => {
    const ordered = repeat % 2 === 0 ? series : series.toReversed();
    const trials = ordered.map((spec) => trialOf(spec, repeat));
    return pack(trials.filter(({ id, legs }) => legs.length > 0 && !isDone(id))).map(batchOf);
  }).flat();
}

export function trialId(spec: SeriesSpec, repeat: number): string {
  return `${seriesId(spec).replaceAll("/", "_")}_${repeat + 1}`;
}

function trialOf(spec: SeriesSpec, repeat: number): Trial {
  const id = trialId(spec, repeat);
  const legs = ranges(spec, repeat).map(([from, to]) => {
    const checksWhole = spec.mechanism === "dtc" || (repeat === 0 && spec.size <= 1);
    return { id, spec, size: spec.size, from, to, isRehearsal: false, checksWhole };
  });
  return { id, spec, repeat, legs };
}

/** A rival does the same work in every case, so it runs all ten in the first repeat only. */
function ranges(spec: SeriesSpec, repeat: number): [number, number][] {
  const { mechanism, scenario, size, isBrief } = spec;
  if (isBrief && size > 1 && repeat > 0) return [];
  const isWanted = repeat === 0 && size === 1 && !(isBrief && mechanism === "none");
  const isWhole = mechanism === "dtc" || isWanted;
  if (scenario === "restart") {
    return [
      [1, isWhole ? RESTART_AT - 1 : 1],
      [RESTART_AT, isWhole ? CASES : RESTART_AT],
    ];
  }
  if (isWhole) return [[1, CASES]];
  // On the large input it is only there to check our answer.
  if (size > 1) return repeat === 0 ? [[1, 1]] : [];
  return [[1, 2]];
}

/** Keeps each program's trials together, and fills a JVM with whole programs of one language. */
function pack(trials: Trial[]): Trial[][] {
  const groups: Trial[][] = [];
  for (const name of new Set(trials.map(({ spec }) => spec.program))) {
    const own = trials.filter(({ spec }) => spec.program === name);
    const home = groups.find(
      (group) =>
        languageOf(group) === languageOf(own) && group.length + own.length <= MAX_BATCH_TRIALS,
    );
    if (home) home.push(...own);
    else groups.push(own);
  }
  return groups;
}

export function languageOf([first]: { spec: SeriesSpec }[]): "scala" | "python" {
  return PROGRAMS[first?.spec.program as Program].language;
}

function batchOf(trials: Trial[]): Batch {
  const shared = [...new Set(trials.map(({ spec }) => spec.program))].flatMap((name) => {
    const own = trials.filter(({ spec }) => spec.program === name);
    return [...rehearsals(own), ...own.flatMap(({ legs }) => legs.slice(0, 1))];
  });
  // A JVM of its own for each, or only the first would meet a cold one.
  const restarts = trials.flatMap(({ legs }) => legs.slice(1).map((leg) => [leg]));
  return { trials, sessions: [shared, ...restarts] };
}

/** Each mechanism, format and hash gets the same cases on a small input before any is timed. */
function rehearsals(trials: Trial[]): Leg[] {
  const kinds = new Map(
    trials.map(({ spec, id }) => [`${spec.mechanism} ${spec.format} ${spec.hash}`, { spec, id }]),
  );
  return [...kinds.values()].map(({ spec, id }) => {
    const cases = { from: 1, to: REHEARSAL_CASES, checksWhole: false };
    return { id: `rehearsal_${id}`, spec, size: REHEARSAL_SIZE, ...cases, isRehearsal: true };
  });
}
