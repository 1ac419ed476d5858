import { isDeepStrictEqual } from "node:util";
import type { Case, Expectation } from "./scenario.js";
import type { TakeName } from "./takes.js";

type Outcome = "hit" | "miss" | "bypass";

export interface Checkpoint {
  name: string;
  outcome: Outcome;
  reason: string;
  frozen?: boolean;
}

export interface Evaluation {
  rows?: string[];
  error?: string;
}

/** What one test of a case showed. */
export interface Take {
  checkpoints: Checkpoint[];
  marked: Evaluation;
  plain: Evaluation;
  probes: Record<string, string>;
  /** The RDDs at which Spark's jobs started, by its event log. */
  sources: { marked: string[]; plain: string[] };
}

/** A string says why a test showed nothing. */
export type Takes = Partial<Record<TakeName, Take | string>>;

const ALLOWED: Record<Expectation, { before: Outcome[]; after: Outcome[] }> = {
  hit: { before: ["miss"], after: ["hit"] },
  miss: { before: ["miss"], after: ["miss"] },
  keyed: { before: ["miss"], after: ["hit", "miss"] },
  bypass: { before: ["bypass"], after: ["bypass"] },
  "miss*": { before: ["miss", "bypass"], after: ["miss", "bypass"] },
  "bypass*": { before: ["miss", "bypass"], after: ["miss", "bypass"] },
  safe: { before: ["miss", "bypass"], after: ["hit", "miss", "bypass"] },
};

/** Everything that is wrong with what a case showed; `probe` picks one of its `differs`. */
export function faultsOf(scenario: Case, takes: Takes, probe?: string): string[] {
  const { before = "it did not run", after = "it did not run" } = takes;
  const again = takes.again ?? (scenario.reverted && "it did not run");
  if (typeof before === "string") return [`before: ${before}`];
  if (typeof after === "string") return [`after: ${after}`];
  if (typeof again === "string") return [`again: ${again}`];
  const faults = vacuityFaults(scenario, before, after, probe);
  const stored = scenario.reverted ? before : after;
  const checks: [TakeName, Take | undefined, Outcome[], Take | undefined][] = [
    ["before", before, ALLOWED[scenario.expect].before, undefined],
    ["after", after, allowedAfter(scenario), before],
    ["again", again, allowedAgain(scenario, stored), stored],
  ];
  for (const [name, take, allowed, earlier] of checks) {
    if (take === undefined) continue;
    const found = [
      ...rowFaults(scenario, name, take, earlier),
      ...outcomeFaults(scenario, take, allowed),
      ...firstMarkFaults(scenario, name, take),
      // A sort samples its source before there is a mark, so even its hit shows a read.
      ...(scenario.unstable && name === "again" ? [] : jobFaults(take)),
    ];
    faults.push(...found.map((fault) => `${name}: ${fault}`));
  }
  return faults;
}

export function outcomeOf(take: Take): Outcome | undefined {
  return lastMark(take)?.outcome;
}

export function rowsChanged(before: Take, after: Take): boolean {
  return !isDeepStrictEqual(before.plain, after.plain);
}

function firstMark(take: Take): Checkpoint | undefined {
  return take.checkpoints.find(({ name }) => name === "first");
}

function lastMark(take: Take): Checkpoint | undefined {
  return take.checkpoints.filter(({ name }) => name !== "first").at(-1);
}

/** A computation that fails stores nothing, whichever word is reported for it. */
function allowedAfter(scenario: Case): Outcome[] {
  return scenario.throws ? ["miss", "bypass"] : ALLOWED[scenario.expect].after;
}

function allowedAgain(scenario: Case, stored: Take): Outcome[] {
  if (scenario.throws || scenario.expect === "bypass*") return ["miss", "bypass"];
  if (outcomeOf(stored) === "bypass") return ["bypass"];
  return scenario.unstable ? ["hit", "miss"] : ["hit"];
}

/** A case proves nothing unless the change that it is about took place. */
function vacuityFaults(scenario: Case, before: Take, after: Take, probe?: string): string[] {
  if (probe !== undefined && before.probes[probe] === after.probes[probe]) {
    return [`vacuous: both runs saw ${before.probes[probe]}`];
  }
  const edited = ["miss", "miss*", "bypass*", "safe"].includes(scenario.expect);
  const mustChange = scenario.volatile ?? scenario.frozen ?? (edited && !scenario.sameRows);
  if (!mustChange || rowsChanged(before, after)) return [];
  return [`vacuous: plain Spark gave ${brief(after.plain)} both times`];
}

function rowFaults(scenario: Case, name: TakeName, take: Take, earlier?: Take): string[] {
  const { marked, plain } = take;
  if (scenario.throws && name !== "before") {
    const { throws } = scenario;
    return [plain, marked]
      .filter(({ error = "" }) => !throws.test(error))
      .map((evaluation) => `expected the error ${String(throws)}, got ${brief(evaluation)}`);
  }
  if (!plain.rows?.length) return [`the case is broken: plain Spark gave ${brief(plain)}`];
  if (scenario.frozen && earlier && outcomeOf(take) === "hit") {
    if (isDeepStrictEqual(marked, earlier.marked)) return [];
    return [`the frozen rows ${brief(earlier.marked)} came back as ${brief(marked)}`];
  }
  const right =
    scenario.volatile || scenario.frozen
      ? marked.rows?.length === plain.rows.length
      : isDeepStrictEqual(marked, plain);
  return right ? [] : [`WRONG ROWS: ${brief(marked)}, but plain Spark gave ${brief(plain)}`];
}

function outcomeFaults(scenario: Case, take: Take, allowed: Outcome[]): string[] {
  const mark = lastMark(take);
  if (mark === undefined) return ["no checkpoint was reported"];
  if (!allowed.includes(mark.outcome)) {
    return [`expected ${allowed.join(" or ")}, got ${mark.outcome} (${mark.reason})`];
  }
  if (mark.outcome === "bypass" && !(scenario.reason ?? /\w/).test(mark.reason)) {
    return [`the reason "${mark.reason}" does not name the cause, ${String(scenario.reason)}`];
  }
  if (scenario.frozen && mark.outcome === "hit" && !mark.frozen) return ["not reported as frozen"];
  return [];
}

function firstMarkFaults(scenario: Case, name: TakeName, take: Take): string[] {
  if (scenario.first === undefined || name === "again") return [];
  const wanted = name === "before" && scenario.first === "hit" ? "miss" : scenario.first;
  const mark = firstMark(take);
  if (mark?.outcome === wanted) return [];
  return [`expected the first mark to ${wanted}, got ${mark?.outcome} (${mark?.reason})`];
}

/** Holds the report against Spark's job records, both ways, so that this proof can fail. */
function jobFaults(take: Take): string[] {
  const { sources } = take;
  const reread = sources.plain.filter((source) => sources.marked.includes(source));
  if ([firstMark(take), lastMark(take)].some((mark) => mark?.outcome === "hit")) {
    if (sources.plain.length === 0) return ["plain Spark ran no job, so a hit cannot be proved"];
    return reread.length === 0 ? [] : [`a hit was reported, yet a job read ${reread.join(", ")}`];
  }
  if (sources.plain.length === 0 || reread.length > 0) return [];
  return [`no hit was reported, yet no job read ${sources.plain.join(", ")}`];
}

function brief({ rows, error }: Evaluation): string {
  return (error === undefined ? `[${rows?.join(", ")}]` : `the error ${error}`).slice(0, 900);
}
