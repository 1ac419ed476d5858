import path from "node:path";

import type { Dataflow, Inputs } from "../../protocol/dataflow.js";
import type { Crash } from "../../protocol/generated.js";
import type { Behaviour, TestCase } from "../../protocol/generation.js";
import { rowCount, type Case } from "./cases.js";
import type { Asker } from "./conversation.js";
import type { Describer } from "./describe.js";
import type { Path, Traced } from "./ledger.js";
import { isCrash } from "./marks.js";
import { joined, mixturesOf } from "./mixtures.js";

export interface Suite {
  tests: TestCase[];
  crashes: Crash[];
  /** Those of `crashes`, in the same order. */
  crashing: Inputs[];
  /** The rows of all cases that do not throw. */
  passing: Inputs;
  rows: number;
  notes: string[];
}

const MOST_TESTS = 60;
const SHARED_TEST =
  "Of so many cases, only those that take a new branch have a test of their own. The rest that do not crash are in the test of all rows.";
const LONGEST_NAME = 90;
/** A case with more rows, made to reach some count, would drown the others. */
const MOST_ROWS_JOINED = 20;

/**
 * Calls the function itself on each case worth a test. A path whose case it does not bear out,
 * as when the optimiser skips code that crashed in the trace, is no longer covered.
 */
export async function recordSuite(
  flow: Dataflow,
  paths: Path[],
  traced: Traced[],
  describer: Describer,
  ask: Asker,
): Promise<Suite> {
  const pathsOf = (one: Case): Path[] => paths.filter((path) => path.case === one);
  const first = (one: Traced): number => {
    const at = paths.findIndex((path) => path.case === one.case);
    return at < 0 ? paths.length : at;
  };
  const seen = new Set<string>();
  const isRepeat = ({ inputs }: Case): boolean =>
    seen.size === seen.add(JSON.stringify(inputs)).size;
  const worthy = traced
    .toSorted((a, b) => first(a) - first(b))
    .filter(
      (one) => first(one) < paths.length || (one.case.purposes.length > 0 && !isRepeat(one.case)),
    );
  const chosen = worthy.length > MOST_TESTS ? withNews(worthy) : worthy;
  const fillers = traced.filter(
    (one) => one.case.isSpare && !one.case.aim && !worthy.includes(one),
  );
  const isCalm = (one: Traced): boolean =>
    !one.paths.some(isCrash) && rowCount(one.case.inputs) <= MOST_ROWS_JOINED;
  const calm = [...worthy, ...fillers].filter(isCalm);
  const mixtures = mixturesOf(flow, calm);
  const behaviours = await ask("record", {
    cases: [...chosen.map((one) => one.case), ...mixtures].map(({ inputs }) => inputs),
  });

  const suite: Suite = {
    tests: [],
    crashes: [],
    crashing: [],
    passing: joined(flow, calm),
    rows: rowCount(joined(flow, [...worthy, ...fillers.filter(isCalm)])),
    notes: chosen.length < worthy.length ? [SHARED_TEST] : [],
  };
  const later: TestCase[] = [];
  chosen.forEach((one, recorded) => {
    const { threw, unstated } = behaviours[recorded]!;
    const doubt = disagreement(flow, one, behaviours[recorded]!);
    const own = pathsOf(one.case);
    const described = own.map((path) => describer.path(path, paths.indexOf(path) + 1));
    for (const path of doubt ? own : [])
      Object.assign(path, { status: "unknown", reason: doubt, case: undefined });
    if (unstated) return void suite.notes.push(`A case has no test: ${unstated}`);
    const purposes = one.case.purposes.map(({ label, site }) => {
      const { file, line } = describer.place(site);
      return file ? `${label} (${path.basename(file)}:${line})` : label;
    });
    const notes = [
      ...described.map(({ id, description }) => `Path ${id}: ${description}`),
      ...new Set(purposes),
    ];
    const title = described[0]
      ? `path ${described[0].id}: ${described[0].description}`
      : `case ${recorded + 1}: ${purposes[0]}`;
    const name =
      title.length > LONGEST_NAME ? title.slice(0, LONGEST_NAME).replace(/[, ]+\S*$/, "") : title;
    const isAllSaid = (note: string): boolean =>
      note.toLowerCase() === name.toLowerCase() || name.endsWith(`: ${note}`);
    const test = { name, notes: notes.filter((note) => !isAllSaid(note)), recorded };
    if (!threw) return void later.push(test);
    const marks = own.find((path) => isCrash(path.marks))?.marks ?? one.paths.find(isCrash) ?? [];
    const { turns } = describer.path({ marks, status: "covered" }, 0);
    const { file, line, code } =
      turns.findLast(({ outcome }) => outcome.startsWith("throws ")) ?? {};
    suite.crashes.push({ ...threw, file, line, code, inputs: describer.inputs(one.case.inputs) });
    suite.crashing.push(one.case.inputs);
    suite.tests.push({
      ...test,
      notes: ["Likely a bug: the function throws on this input.", ...test.notes],
    });
  });
  mixtures.forEach(({ name }, at) => {
    const recorded = chosen.length + at;
    const { threw, unstated } = behaviours[recorded]!;
    if (!threw && !unstated) later.push({ name, notes: [], recorded });
  });
  return { ...suite, tests: [...suite.tests, ...later], notes: [...new Set(suite.notes)] };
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

function disagreement(
  { steps }: Dataflow,
  one: Traced,
  { threw, rowsOut }: Behaviour,
): string | undefined {
  const results = steps.filter(({ id }) => !steps.some(({ reads }) => reads.includes(id)));
  if (one.paths.some(isCrash)) {
    return threw
      ? undefined
      : "the code throws on such a row, but Spark did not run it for the result";
  }
  // These steps may take rows away or add some, as `limit` does.
  const isCountable =
    results.length === 1 && !steps.some(({ op }) => op === "same" || op === "opaque");
  if (threw || !isCountable || rowsOut === undefined || rowsOut === one.rowsOut) return undefined;
  return `the function gave ${rowsOut} rows where its steps, run one by one, gave ${one.rowsOut}`;
}
