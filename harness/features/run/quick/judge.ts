import { groupsOf } from "./groups.js";
import type { Book, Entry } from "./ledger.js";
import { needOf, parts, type Present } from "./present.js";

const REASONS = {
  failed: "it failed last time",
  flaky: "it was flaky last time",
  unsure: "its last run did not end well",
  apart: "it last ran apart from a test that it shares state with",
};

export function sharesStateWith(id: string): string {
  return `it shares state with ${id}`;
}

/** For each remembered test that must run, why. The others' verdicts still hold. */
export function dueTests(book: Book, present: Present): Map<string, string> {
  const holders = [...book.tests.values(), ...book.listings.values()];
  const facts = new Set([...new Set(holders.flatMap((one) => one.facts))].flat());
  const needs = [...facts].map((fact) => parts(needOf(fact)));
  present.code.prepare?.(needs.filter(([kind]) => kind === "code").map(([, unit]) => unit));

  const due = new Map<string, string>();
  for (const [id, entry] of book.tests) {
    const reason = ownReason(entry, present);
    if (reason !== undefined) due.set(id, reason);
  }
  for (const group of due.size > 0 ? groupsOf([...book.tests]) : []) {
    const cause = group.find((id) => due.has(id));
    if (cause === undefined) continue;
    for (const id of group) if (!due.has(id)) due.set(id, sharesStateWith(cause));
  }
  return due;
}

function ownReason({ verdict, facts }: Entry, present: Present): string | undefined {
  if (verdict !== "passed" && verdict !== "skipped") return REASONS[verdict];
  const broken = present.firstBroken(facts);
  return broken === undefined ? undefined : present.explain(broken);
}

/** Whether the listing is still right, and none of its tests must run. */
export function isSettled(
  book: Book,
  key: string,
  present: Present,
  due: Map<string, string>,
): boolean {
  const listing = book.listings.get(key);
  if (listing === undefined || present.firstBroken(listing.facts) !== undefined) return false;
  return listing.ids.every((id) => book.tests.has(id) && !due.has(id));
}
