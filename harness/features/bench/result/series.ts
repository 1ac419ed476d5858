import type { BenchCase, Phases, Series } from "../../../protocol/bench.js";
import type { Outcome, Sample } from "../journal.js";
import { labelOf, seriesId, type SeriesSpec } from "../matrix.js";
import { RESTART_AT } from "../schedule.js";
import { median, rounded, spreadOf, spreadOfSome } from "./statistics.js";

/** A series and its trials, in the order of their repeats. */
export interface Measured {
  spec: SeriesSpec;
  outcomes: Outcome[];
}

/** What one trial says, if it ran the cases for that. */
export type Figure = (outcome: Outcome, spec: SeriesSpec) => number | undefined;

const isRestart = (spec: SeriesSpec, number: number): boolean =>
  spec.scenario === "restart" && number === RESTART_AT;

const medianMs = (samples: Sample[]): number | undefined =>
  samples.length > 0 ? median(samples.map(({ ms }) => ms)) : undefined;

export const firstMs: Figure = ({ samples }) => samples[0]?.ms;

export const laterMs: Figure = ({ samples }, spec) =>
  medianMs(samples.filter(({ number }) => number > 1 && !isRestart(spec, number)));

/** For a rival, whose first case is like the others. */
export const anyMs: Figure = ({ samples }) => medianMs(samples);

export const restartMs: Figure = ({ samples }, spec) => {
  const sample = samples.find(({ number }) => isRestart(spec, number));
  return sample && sample.startupMs + sample.ms;
};

export function groupBySeries(series: SeriesSpec[], all: Outcome[]): Measured[] {
  return series.map((spec) => {
    const own = all.filter((outcome) => outcome.series === seriesId(spec));
    return { spec, outcomes: own.sort((a, b) => a.repeat - b.repeat) };
  });
}

export function summarise({ spec, outcomes }: Measured): Series {
  const { program, size, scenario, mechanism, format, hash, hashInput, headline } = spec;
  const over = (figure: Figure): (number | undefined)[] =>
    outcomes.map((outcome) => figure(outcome, spec));
  const samples = outcomes.flatMap((outcome) => outcome.samples);
  const numbers = [...new Set(samples.map(({ number }) => number))].sort((a, b) => a - b);
  const whole = outcomes.filter((outcome) => outcome.samples.length === numbers.length);
  return {
    id: seriesId(spec),
    label: labelOf(spec),
    ...{ program, size, scenario, mechanism, format, hash, hashInput, headline },
    inputBytes: outcomes[0]?.inputBytes,
    cases: numbers.map((number) =>
      caseOf(
        spec,
        number,
        samples.filter((sample) => sample.number === number),
      ),
    ),
    firstMs: spreadOf(over(firstMs).map((ms) => ms ?? 0)),
    laterMs: spreadOfSome(over(laterMs)),
    restartMs: spreadOfSome(over(restartMs)),
    storedBytes: spreadOf(whole.map(({ storedBytes }) => storedBytes)),
  };
}

function caseOf(spec: SeriesSpec, number: number, samples: Sample[]): BenchCase {
  const all = samples.map(phasesOf);
  const of = (phase: keyof Phases): number => rounded(median(all.map((one) => one[phase])));
  const outcomes = new Set(samples.flatMap(({ checkpoints }) => checkpoints.map((c) => c.outcome)));
  return {
    number,
    restarted: spec.scenario === "restart" && number >= RESTART_AT,
    ms: spreadOf(samples.map(({ ms }) => ms)),
    outcome: (["miss", "hit", "bypass"] as const).find((outcome) => outcomes.has(outcome)),
    phases: {
      startupMs: of("startupMs"),
      keyMs: of("keyMs"),
      inputHashMs: of("inputHashMs"),
      computeMs: of("computeMs"),
      writeMs: of("writeMs"),
      restoreMs: of("restoreMs"),
    },
  };
}

/**
 * What the checkpoints do not account for is, in the paper's programs, reading the stored rows. In a
 * project it is the tests' other work, and counts as computing.
 */
export function phasesOf({ ms, startupMs, checkpoints, tests }: Sample): Phases {
  const total = (timing: string): number =>
    checkpoints.reduce((sum, { timings }) => sum + (timings?.[timing] ?? 0), 0);
  const [keyMs, inputHashMs] = [total("keyMs"), total("inputHashMs")];
  const writeMs = total("writeMs") + total("publishMs");
  const left = Math.max(0, ms - (tests ? startupMs : 0) - keyMs - inputHashMs - writeMs);
  const computed = checkpoints.length > 0 ? total("computeMs") - total("writeMs") : left;
  const computeMs = Math.max(0, Math.min(left, tests ? left - total("restoreMs") : computed));
  return { startupMs, keyMs, inputHashMs, computeMs, writeMs, restoreMs: left - computeMs };
}
