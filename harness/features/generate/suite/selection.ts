import type { Dataflow, Inputs } from "../../../protocol/dataflow.js";
import { rowCount, type Case } from "../paths/cases.js";
import type { Path, Traced } from "../paths/ledger.js";
import { isCrash } from "../paths/marks.js";

/** An input made of several cases that do not crash, for what no single path shows. */
export interface Mixture {
  name: string;
  inputs: Inputs;
}

export interface Selection {
  /** Each gets a test of its own. They are in the order of their paths. */
  cases: Traced[];
  /** Whether there were too many for each to get one. */
  isThinned: boolean;
  mixtures: Mixture[];
  /** The rows of all cases that do not crash. */
  passing: Inputs;
  rows: number;
}

const MOST_TESTS = 60;
/** A case with more rows, made to reach some count, would drown the others. */
const MOST_ROWS_JOINED = 20;

/** Of all the cases that were traced, those that are worth a test. */
export function select(flow: Dataflow, paths: Path[], traced: Traced[]): Selection {
  const worthy = worthyOf(paths, traced);
  const cases = worthy.length > MOST_TESTS ? withNews(worthy) : worthy;
  const fillers = traced.filter(
    (one) => one.case.isSpare && !one.case.aim && !worthy.includes(one) && isCalm(one),
  );
  const calm = [...worthy.filter(isCalm), ...fillers];
  return {
    cases,
    isThinned: cases.length < worthy.length,
    mixtures: mixturesOf(flow, calm),
    passing: joined(flow, calm),
    rows: rowCount(joined(flow, [...worthy, ...fillers])),
  };
}

/** Those that cover a path, and then those that have another purpose. */
function worthyOf(paths: Path[], traced: Traced[]): Traced[] {
  const placeOf = (one: Traced): number => paths.findIndex((path) => path.case === one.case);
  const covering = traced.filter((one) => placeOf(one) >= 0);
  const seen = new Set<string>();
  const isRepeat = ({ inputs }: Case): boolean =>
    seen.size === seen.add(JSON.stringify(inputs)).size;
  return [
    ...covering.sort((a, b) => placeOf(a) - placeOf(b)),
    ...traced.filter(
      (one) => placeOf(one) < 0 && one.case.purposes.length > 0 && !isRepeat(one.case),
    ),
  ];
}

/** Independent branches multiply into hundreds of paths, of which a few show each branch. */
function withNews(cases: Traced[]): Traced[] {
  const seen = new Set<string>();
  return cases.filter((one) => {
    const before = seen.size;
    for (const mark of one.paths.flat()) seen.add(mark);
    return seen.size > before || one.case.purposes.length > 0;
  });
}

function isCalm(one: Traced): boolean {
  return !one.paths.some(isCrash) && rowCount(one.case.inputs) <= MOST_ROWS_JOINED;
}

function joined(flow: Dataflow, cases: Traced[]): Inputs {
  return Object.fromEntries(
    flow.parameters.map(({ name }) => [name, cases.flatMap((one) => one.case.inputs[name]!)]),
  );
}

function mixturesOf(flow: Dataflow, calm: Traced[]): Mixture[] {
  if (calm.length === 0) return [];
  const fruitful = calm.filter(({ rowsOut }) => rowsOut > 0);
  // Only equal rows show a `distinct` that should not be there.
  const doubled = new Set(
    flow.parameters.flatMap(
      ({ name }) => fruitful.find((one) => one.case.inputs[name]!.length > 0) ?? [],
    ),
  );
  const all = {
    name: "all rows together, and some twice",
    inputs: joined(flow, [...calm, ...doubled]),
  };
  if (fruitful.length < 3 || !flow.steps.some(({ op }) => op === "sort")) return [all];
  // Rows with equal keys have no order to check, and counts are the commonest keys.
  const uneven = [2, 1, 3].flatMap((times, at) => Array<Traced>(times).fill(fruitful.at(-1 - at)!));
  return [all, { name: "a few results to sort", inputs: joined(flow, uneven) }];
}
