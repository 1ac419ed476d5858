import path from "node:path";

import { stateFolder } from "../../../project/layout.js";
import type { Digests } from "./files.js";
import type { Places } from "./groups.js";
import type { Fact } from "./present.js";
import type { Outlines } from "./python-code.js";
import { readSealed, writeSealed } from "./sealed.js";

/** Only a pass or a skip can spare a test. `apart` ran without a test that it shares state with. */
export type Verdict = "passed" | "skipped" | "failed" | "flaky" | "unsure" | "apart";

export interface Entry extends Places {
  verdict: Verdict;
  /** Its own, its suite's, its driver's and the ground. Equal lists are stored once. */
  facts: Fact[][];
}

/** The tests that a suite, or all of pytest, has while some facts hold. */
export interface Listing {
  facts: Fact[][];
  ids: string[];
}

/** What is remembered of one JVM module, or of the Python tests. */
export interface Book {
  tests: Map<string, Entry>;
  listings: Map<string, Listing>;
}

export interface Ledger {
  books: Map<string, Book>;
  digests: Digests;
  outlines: Outlines;
}

/** Texts and lists are numbered, since most are the same for thousands of tests. */
interface Stored {
  texts: string[];
  lists: number[][];
  books: [name: string, tests: StoredEntry[], listings: [string, number[], number][]][];
  digests: Digests;
  outlines: Outlines;
}
type StoredEntry = [id: number, Verdict, facts: number[], number, number, number];

export function ledgerFile(project: string): string {
  return path.join(project, ".harness", "history", "uses.json");
}

export function readLedger(project: string): Ledger {
  const stored = readSealed<Stored>(ledgerFile(project));
  if (stored === undefined) return { books: new Map(), digests: {}, outlines: {} };
  const text = (at: number): string => stored.texts[at] ?? "";
  const lists = stored.lists.map((list) => list.map(text));
  const list = (at: number): string[] => lists[at] ?? [];
  const entry = ([id, verdict, facts, ...places]: StoredEntry): [string, Entry] => {
    const [touches = [], changes = [], prepares = []] = places.map(list);
    return [text(id), { verdict, facts: facts.map(list), touches, changes, prepares }];
  };
  const books = stored.books.map(([name, tests, listings]): [string, Book] => [
    name,
    {
      tests: new Map(tests.map(entry)),
      listings: new Map(
        listings.map(([key, facts, ids]) => [key, { facts: facts.map(list), ids: list(ids) }]),
      ),
    },
  ]);
  return { books: new Map(books), digests: stored.digests, outlines: stored.outlines };
}

export async function writeLedger(project: string, ledger: Ledger): Promise<void> {
  const [texts, byContent] = [new Map<string, number>(), new Map<string, number>()];
  const [lists, byIdentity] = [[] as number[][], new Map<string[], number>()];
  const text = (one: string): number => texts.get(one) ?? texts.set(one, texts.size).size - 1;
  function list(items: string[]): number {
    let at = byIdentity.get(items);
    if (at !== undefined) return at;
    const numbers = items.map(text);
    const key = numbers.join();
    at = byContent.get(key) ?? lists.push(numbers) - 1;
    byContent.set(key, at);
    byIdentity.set(items, at);
    return at;
  }
  const books = [...ledger.books].map(([name, book]): Stored["books"][number] => [
    name,
    [...book.tests].map(([id, { verdict, facts, touches, changes, prepares }]) => [
      text(id),
      verdict,
      facts.map(list),
      list(touches),
      list(changes),
      list(prepares),
    ]),
    [...book.listings].map(([key, { facts, ids }]) => [key, facts.map(list), list(ids)]),
  ]);
  const { digests, outlines } = ledger;
  const stored: Stored = { texts: [...texts.keys()], lists, books, digests, outlines };
  await stateFolder(project, "history");
  writeSealed(ledgerFile(project), stored);
}
