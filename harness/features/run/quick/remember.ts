import { suiteOf } from "../../../protocol/record.js";
import type { Course } from "./course.js";
import type { Book } from "./ledger.js";
import type { Notary } from "./notary.js";
import { containerOf, isPython, listingKey, selector } from "./part.js";
import type { Fact, Need } from "./present.js";

export interface Ending {
  /** No error, interruption or objection puts its passes in doubt. */
  isSound: boolean;
  /** Every chosen test came to an end. */
  isComplete: boolean;
}

export interface Witness {
  notary: Notary;
  ground: Fact[];
  /** The unit that says whether a JVM class is a suite. */
  suiteUnit?: (name: string) => string;
}

/** Overturns what a run has shown to be wrong. It needs no tracing. */
export function forgetFailures({ seen }: Course, book: Book): void {
  for (const [id, entry] of book.tests) {
    const verdict = seen.tests.get(id)?.verdict;
    const isInBroken = [...seen.broken].some(
      (one) => one === suiteOf(id) || id.startsWith(`${one}/`),
    );
    if (verdict === "failed" || verdict === "flaky") entry.verdict = verdict;
    else if (isInBroken) entry.verdict = "failed";
  }
  if (seen.broken.size === 0) return;
  const isAboutBroken = (key: string): boolean =>
    key.endsWith(" ") || seen.broken.has(key.slice(key.indexOf(" ") + 1));
  for (const key of [...book.listings.keys()].filter(isAboutBroken)) book.listings.delete(key);
}

/** Writes a traced run into the book, which may be newer than the one that the run began with. */
export function remember(course: Course, book: Book, witness: Witness, ending: Ending): void {
  const { part, seen } = course;
  const { notary, ground } = witness;
  const gone = ending.isComplete ? goneTests(course, book) : new Set<string>();
  const groups = course.groups(book);
  const linked = new Set(groups.flat());
  for (const [id, { verdict, used, touches, changes, prepares }] of seen.tests) {
    const facts = [...used.map((one) => notary.factsOf(one)), ground];
    // Their verdicts hang on which of them follows which.
    if (linked.has(id)) facts.push(notary.certify(orderNeeds(course, id, facts)));
    const isDoubted = !ending.isSound && (verdict === "passed" || verdict === "skipped");
    book.tests.set(id, {
      verdict: isDoubted ? "unsure" : verdict,
      facts,
      touches,
      changes,
      prepares,
    });
  }
  for (const group of groups) {
    const passes = new Set(
      group.filter((id) => !gone.has(id)).map((id) => seen.tests.get(id)?.pass),
    );
    const hasLostOne = passes.has(undefined) && group.some((id) => gone.has(id));
    if (passes.size <= 1 && !hasLostOne) continue;
    for (const entry of group.map((id) => book.tests.get(id))) {
      if (entry?.verdict === "passed" || entry?.verdict === "skipped") entry.verdict = "apart";
    }
  }
  for (const id of gone) book.tests.delete(id);

  for (const one of course.opened) book.listings.delete(listingKey(part, one));
  if (ending.isSound && ending.isComplete) list(course, book, witness);
  forgetFailures(course, book);
}

/** Those that a driver was asked for and did not find, and those of a class that is no more. */
function goneTests({ part, seen, spared, opened }: Course, book: Book): Set<string> {
  const [isSelected, existing] = [selector(part), new Set(part.allContainers)];
  const wasSought = (id: string): boolean =>
    part.narrowing === undefined && isSelected(id) && opened.has(containerOf(part, id));
  const isMissing = (id: string): boolean =>
    !seen.tests.has(id) && !spared.has(id) && !seen.broken.has(suiteOf(id));
  return new Set(
    [...book.tests.keys()].filter(
      (id) => !existing.has(containerOf(part, id)) || (wasSought(id) && isMissing(id)),
    ),
  );
}

function orderNeeds({ part }: Course, id: string, facts: Fact[][]): Need[] {
  const isOwnFile = (need: Need): boolean => need.endsWith(`/${suiteOf(id)}`);
  const order = isPython(part) ? testLists(facts).filter(isOwnFile) : [];
  return ["workers the number of workers", ...order];
}

function testLists(facts: Fact[][]): Need[] {
  const modules = facts.flat().map((fact) => /^code module:(.*)\0/s.exec(fact)?.[1]);
  return modules.filter((file) => file !== undefined).map((file) => `code tests:${file}`);
}

/** Notes which tests there are, so that no driver need be asked while that cannot have changed. */
function list(course: Course, book: Book, { notary, ground, suiteUnit }: Witness): void {
  const { part, seen, spared, opened } = course;
  const ids = new Map([...opened].map((one) => [one, [] as string[]]));
  for (const id of [...spared, ...seen.tests.keys()]) ids.get(containerOf(part, id))?.push(id);
  const untraced = (): Fact[] => notary.certify(["project its tests were not traced"]);
  function factsOf(container: string): Fact[][] {
    const all = isPython(part) ? [...seen.suites.values()].flat() : seen.suites.get(container);
    const facts = [...new Set(all)].map((used) => notary.factsOf(used));
    if (facts.length > 0) {
      return isPython(part) ? [...facts, notary.certify(["names ", ...testLists(facts)])] : facts;
    }
    const isNoSuite = ids.get(container)?.length === 0 && part.filters.length === 0;
    return [isNoSuite && suiteUnit ? notary.certify([`code ${suiteUnit(container)}`]) : untraced()];
  }
  // Besides the whole module's listings, only those of the last choice are kept.
  const kept = new Set(part.allContainers.flatMap((one) => [listingKey(part, one), ` ${one}`]));
  for (const key of book.listings.keys()) if (!kept.has(key)) book.listings.delete(key);
  for (const [container, found] of ids) {
    const facts = [...factsOf(container), ground];
    book.listings.set(listingKey(part, container), { facts, ids: found });
  }
}
