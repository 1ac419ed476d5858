import { createHash } from "node:crypto";

import type { Mutation } from "../../protocol/mutants.js";
import type { Checkpoint } from "../../protocol/record.js";
import type { Subject, Survey } from "./language.js";

/** As the standard report names them. */
export const STATUSES = [
  ...["Killed", "Timeout", "Survived", "NoCoverage"],
  ...["CompileError", "RuntimeError", "Ignored", "Pending"],
] as const;
export type Status = (typeof STATUSES)[number];

export interface Verdict {
  status: Status;
  reason?: string;
  killedBy?: string[];
  /** The tests that ran. */
  ran?: string[];
  durationMs?: number;
  isReused?: boolean;
  /** Tests that passed unmutated some mutants ago, and have yet to show that they still do. */
  unconfirmed?: string[];
  checkpoints?: Pick<Checkpoint, "name" | "outcome">[];
}

export interface Mutant {
  id: string;
  mutation: Mutation;
  /** Of the whole file, unmutated. */
  source: string;
  subject: Subject;
  survey: Survey;
  verdict: Verdict;
}

export function isAlive({ status }: { status: Status }): boolean {
  return status === "Survived" || status === "NoCoverage";
}

export function isDetected({ status }: { status: Status }): boolean {
  return status === "Killed" || status === "Timeout";
}

export function digest(content: unknown): string {
  return createHash("sha256").update(JSON.stringify(content)).digest("hex");
}

/**
 * In source order. An id holds no position, so it outlasts edits elsewhere and new layouts. Equal
 * steps get new ids when their number changes, or a mark would pass from one to another.
 */
export function mutantsOf(subject: Subject, survey: Survey): Mutant[] {
  const inOrder = survey.mutations.toSorted(
    (a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.range.start - b.range.start,
  );
  const equals = new Map<string, number>();
  const described = inOrder.map((mutation) => {
    const { file, scope, operator, description, range } = mutation;
    const source = survey.sources.get(file) ?? "";
    const words = [description, source.slice(range.start, range.end)];
    const facts = [file, scope, operator, ...words.map((text) => text.replace(/\s+/g, ""))];
    const kind = digest(facts);
    equals.set(kind, (equals.get(kind) ?? 0) + 1);
    return { mutation, source, facts, kind };
  });
  const taken = new Set<string>();
  return described.map(({ mutation, source, facts, kind }) => {
    const count = equals.get(kind) ?? 1;
    const idOf = (nth: number): string =>
      `${mutation.operator}-${digest([...facts, nth, ...(count > 1 ? [count] : [])]).slice(0, 8)}`;
    let nth = 0;
    while (taken.has(idOf(nth))) nth += 1;
    taken.add(idOf(nth));
    return { id: idOf(nth), mutation, source, subject, survey, verdict: { status: "Pending" } };
  });
}
