import type { BreakEven, Ratio } from "../../../protocol/bench.js";
import { CASES, GROWN, type Mechanism, type Scenario } from "../matrix.js";
import { USUAL } from "../paper/inputs.js";
import { anyMs, firstMs, laterMs, restartMs, type Figure, type Measured } from "./series.js";
import { median, spreadOfSome } from "./statistics.js";

interface Term {
  mechanism: Mechanism;
  figure: Figure;
  size?: number;
  scenario?: Scenario;
}

interface Measure {
  title: string;
  better: Ratio["better"];
  divide: [Term, Term];
  /** The target and the paper's finding, by a pattern of programs. */
  goals: [programs: RegExp, target: number | undefined, paper: string | undefined][];
}

const WORDS = /^wordcount/;
const bytesOfAll: Figure = ({ samples, storedBytes }) =>
  samples.length === CASES ? storedBytes : undefined;
const LATER: Term = { mechanism: "dtc", figure: laterMs };
const PLAIN: Term = { mechanism: "none", figure: anyMs };

const MEASURES: Record<string, Measure> = {
  "first-run": {
    title: "First run ÷ no checkpoint",
    better: "lower",
    divide: [{ mechanism: "dtc", figure: firstMs }, PLAIN],
    goals: [[WORDS, 1.15, "5.8 or more"]],
  },
  "later-run": {
    title: "No checkpoint ÷ later run",
    better: "higher",
    divide: [PLAIN, LATER],
    goals: [
      [WORDS, 40, "1.6"],
      [/^(triangles|pagerank)$/, 20, "no gain"],
    ],
  },
  "versus-spark": {
    title: "Spark's checkpoint() ÷ later run",
    better: "higher",
    divide: [{ mechanism: "spark", figure: anyMs }, LATER],
    goals: [[WORDS, 40, "5 to 7"]],
  },
  growth: {
    title: `Later run at ${GROWN} times the input ÷ at 1 time`,
    better: "lower",
    divide: [{ ...LATER, size: GROWN }, LATER],
    goals: [[WORDS, 1.5, "grows with the input"]],
  },
  storage: {
    title: `Spark's bytes ÷ ours, ${CASES} cases`,
    better: "higher",
    divide: [
      { mechanism: "spark", figure: bytesOfAll },
      { mechanism: "dtc", figure: bytesOfAll },
    ],
    goals: [
      [/^wordcount-rdd$/, 20, "19.7"],
      [WORDS, 25, "10"],
    ],
  },
  "after-restart": {
    title: "No checkpoint ÷ ours, first case in a new JVM with its start",
    better: "higher",
    divide: [
      { mechanism: "none", figure: restartMs, scenario: "restart" },
      { mechanism: "dtc", figure: restartMs, scenario: "restart" },
    ],
    goals: [],
  },
};

/** @param graphsAreFull whether the graphs are large enough for their target to apply */
export function ratiosOf(all: Measured[], graphsAreFull: boolean): Ratio[] {
  return programsOf(all).flatMap((program) =>
    Object.entries(MEASURES).flatMap(([measure, { title, better, divide, goals }]): Ratio[] => {
      const [above = [], below = []] = divide.map((term) => figures(all, program, term));
      const value = spreadOfSome(
        Array.from(above, (top, repeat) =>
          top && below[repeat] ? top / below[repeat] : undefined,
        ),
      );
      if (value === undefined) return [];
      const [, target, paper] = goals.find(([programs]) => programs.test(program)) ?? [];
      const bytes = find(all, program, LATER)?.outcomes[0]?.inputBytes ?? 0;
      const applies = WORDS.test(program) ? bytes >= USUAL.text : graphsAreFull;
      const margin = (better === "higher" ? 1 : -1) * (value.median - (target ?? 0));
      const met = target !== undefined && applies ? margin >= 0 : undefined;
      const id = `${measure}/${program}`;
      return [{ id, measure, title, program, value, better, paper, target, met }];
    }),
  );
}

/** The input at which a first and a later run together take as long as two with no checkpoint. */
export function breakEvenOf(all: Measured[]): BreakEven[] {
  return programsOf(all).flatMap((program): BreakEven[] => {
    const points = [...new Set(all.map(({ spec }) => spec.size))]
      .sort((a, b) => a - b)
      .flatMap((size) => gainAt(all, program, size) ?? []);
    const [smallest] = points;
    if (smallest === undefined || !points.some(({ size }) => size < 1)) return [];
    const lossAt = points.findLastIndex(({ gainMs }) => gainMs <= 0);
    const [loss, win] = [points[lossAt], points[lossAt + 1]];
    if (loss === undefined) return [{ program, inputBytes: smallest.bytes, bound: "below" }];
    if (win === undefined) return [{ program, inputBytes: loss.bytes, bound: "above" }];
    const share = -loss.gainMs / (win.gainMs - loss.gainMs);
    const inputBytes = Math.round(loss.bytes + share * (win.bytes - loss.bytes));
    return [{ program, inputBytes, bound: "at" }];
  });
}

function gainAt(
  all: Measured[],
  program: string,
  size: number,
): { size: number; bytes: number; gainMs: number } | undefined {
  const [plain, first, later] = [PLAIN, { ...LATER, figure: firstMs }, LATER].map((term) =>
    median(figures(all, program, { ...term, size }).filter((ms) => ms !== undefined)),
  );
  const bytes = find(all, program, { ...LATER, size })?.outcomes[0]?.inputBytes;
  if (!plain || !first || !later || bytes === undefined) return undefined;
  return { size, bytes, gainMs: 2 * plain - first - later };
}

function programsOf(all: Measured[]): string[] {
  return [...new Set(all.map(({ spec }) => spec.program))];
}

function find(all: Measured[], program: string, term: Term): Measured | undefined {
  const { mechanism, size = 1, scenario = "consecutive" } = term;
  return all.find(
    ({ spec }) =>
      spec.headline &&
      spec.program === program &&
      spec.mechanism === mechanism &&
      spec.size === size &&
      spec.scenario === scenario,
  );
}

/** By repeat, so that a ratio divides figures that were taken close together. */
function figures(all: Measured[], program: string, term: Term): (number | undefined)[] {
  const found = find(all, program, term);
  const values: (number | undefined)[] = [];
  for (const outcome of found?.outcomes ?? []) {
    if (found) values[outcome.repeat] = term.figure(outcome, found.spec);
  }
  return values;
}
