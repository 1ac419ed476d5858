import path from "node:path";

import type { Dataflow, Inputs } from "../../../protocol/dataflow.js";
import type { Crash, GeneratedPath } from "../../../protocol/generated.js";
import type { Behaviour, TestCase } from "../../../protocol/generation.js";
import type { Describer } from "../describe.js";
import type { Asker } from "../driver/conversation.js";
import type { Case } from "../paths/cases.js";
import type { Path, Traced } from "../paths/ledger.js";
import { isCrash } from "../paths/marks.js";
import type { Selection } from "./selection.js";

export interface Suite {
  /** Those that throw come first. */
  tests: TestCase[];
  crashes: Crash[];
  /** Those of `crashes`, in the same order. */
  crashing: Inputs[];
  notes: string[];
}

const SHARED_TEST =
  "Of so many cases, only those that take a new branch have a test of their own. The rest that do not crash are in the test of all rows.";
const LIKELY_BUG = "Likely a bug: the function throws on this input.";
const LONGEST_NAME = 90;

/**
 * Calls the function itself on each selected case. A path whose case it does not bear out, as when
 * the optimiser skips code that crashed in the trace, is no longer covered.
 */
export async function recordSuite(
  flow: Dataflow,
  paths: Path[],
  { cases, mixtures, isThinned }: Selection,
  describer: Describer,
  ask: Asker,
): Promise<Suite> {
  const all = [...cases.map((one) => one.case), ...mixtures];
  const behaviours = await ask("record", { cases: all.map(({ inputs }) => inputs) });
  const suite: Suite = { tests: [], crashes: [], crashing: [], notes: [] };
  const notes = new Set(isThinned ? [SHARED_TEST] : []);
  const passing: TestCase[] = [];
  for (const [recorded, one] of cases.entries()) {
    const { threw, unstated } = behaviours[recorded]!;
    const own = paths.filter((path) => path.case === one.case);
    const described = own.map((path) => describer.path(path, paths.indexOf(path) + 1));
    const test = testOf(one.case, recorded, described, describer);
    const reason = disagreement(flow, one, behaviours[recorded]!);
    for (const path of reason ? own : []) {
      Object.assign(path, { status: "unknown", reason, case: undefined });
    }
    if (unstated) notes.add(`A case has no test: ${unstated}`);
    else if (!threw) passing.push(test);
    else {
      suite.tests.push({ ...test, notes: [LIKELY_BUG, ...test.notes] });
      suite.crashes.push({ ...threw, ...whereThrown(one, own, describer) });
      suite.crashing.push(one.case.inputs);
    }
  }
  for (const [at, { name }] of mixtures.entries()) {
    const recorded = cases.length + at;
    const { threw, unstated } = behaviours[recorded]!;
    if (!threw && !unstated) passing.push({ name, notes: [], recorded });
  }
  return { ...suite, tests: [...suite.tests, ...passing], notes: [...notes] };
}

/** It is named for its first path, or else its first purpose. Its notes say what the name does not. */
function testOf(
  given: Case,
  recorded: number,
  paths: GeneratedPath[],
  describer: Describer,
): TestCase {
  const purposes = given.purposes.map(({ label, site }) => {
    const { file, line } = describer.place(site);
    return file ? `${label} (${path.basename(file)}:${line})` : label;
  });
  const title = paths[0]
    ? `path ${paths[0].id}: ${paths[0].description}`
    : `case ${recorded + 1}: ${purposes[0]}`;
  const name =
    title.length > LONGEST_NAME ? title.slice(0, LONGEST_NAME).replace(/[, ]+\S*$/, "") : title;
  const notes = [
    ...paths.map(({ id, description }) => `Path ${id}: ${description}`),
    ...new Set(purposes),
  ];
  const isAllSaid = (note: string): boolean =>
    note.toLowerCase() === name.toLowerCase() || name.endsWith(`: ${note}`);
  return { name, notes: notes.filter((note) => !isAllSaid(note)), recorded };
}

function whereThrown(
  one: Traced,
  own: Path[],
  describer: Describer,
): Omit<Crash, "type" | "message"> {
  const marks = own.find((path) => isCrash(path.marks))?.marks ?? one.paths.find(isCrash) ?? [];
  const { turns } = describer.path({ marks, status: "covered" }, 0);
  const { file, line, code } = turns.findLast(({ outcome }) => outcome.startsWith("throws ")) ?? {};
  return { file, line, code, inputs: describer.inputs(one.case.inputs) };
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
