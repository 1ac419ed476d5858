import { suiteOf, type Explanation } from "../../../protocol/record.js";
import type { Batch } from "../lanes/schedule.js";
import type { Outcome } from "../verdicts/results.js";
import { groupsOf, type Places } from "./groups.js";
import { dueTests, isSettled, sharesStateWith } from "./judge.js";
import type { Book } from "./ledger.js";
import { containerOf, isPython, listingKey, selector, type Part } from "./part.js";
import type { Present } from "./present.js";
import { Sightings } from "./sightings.js";

/** After this many passes, links are taken to keep turning up, and everything runs together. */
const MAX_PASSES = 3;

/** Decides what of one part runs, pass by pass. A later pass follows a link that was not known. */
export class Course {
  readonly seen: Sightings;
  /** Remembered tests that have not had to run so far. */
  readonly spared = new Set<string>();
  /** The containers that were given to a driver. */
  readonly opened = new Set<string>();
  private reasons = new Map<string, string>();
  private settled = new Set<string>();
  /** What the next pass leaves out. Nothing if there is to be none. */
  private done?: Set<string> = new Set();
  /** Whether the next pass is kept to the earlier failures. */
  private isForFailures = false;

  constructor(
    readonly part: Part,
    readonly book: Book,
  ) {
    this.seen = new Sightings(isPython(part));
  }

  /** Leaves out what still holds. */
  judge(present: Present): void {
    const { part, book } = this;
    const due = (this.reasons = dueTests(book, present));
    const selected = [...book.tests.keys()].filter(selector(part));
    for (const id of selected) if (!due.has(id)) this.spared.add(id);
    const holds = (one: string): boolean => isSettled(book, listingKey(part, one), present, due);
    this.settled = new Set(part.containers.filter(holds));
    this.done = new Set(this.spared);
  }

  /** Without a pass to show, a run must say for itself what became of the tests. */
  spareNothing(): void {
    for (const set of [this.spared, this.settled, this.done]) set?.clear();
  }

  failures(): string[] {
    const hasFailed = (id: string): boolean => this.book.tests.get(id)?.verdict === "failed";
    return [...this.book.tests.keys()].filter(hasFailed).filter(selector(this.part));
  }

  /** Keeps the first pass to the earlier failures and their neighbours, if others are due too. */
  putFailuresFirst(): void {
    const first = new Set(this.failures());
    for (const group of groupsOf([...this.book.tests])) {
      if (group.some((id) => first.has(id))) for (const id of group) first.add(id);
    }
    const others = [...this.book.tests.keys()].filter((id) => !first.has(id));
    this.isForFailures = first.size === 0 || others.some((id) => !this.spared.has(id));
    if (this.isForFailures) this.done = first.size > 0 ? new Set(others) : undefined;
  }

  batches(): Batch[] {
    const { part, done } = this;
    if (done === undefined) return [];
    const failing = new Set(this.failures().map((id) => containerOf(part, id)));
    const containers = part.containers.filter((one) =>
      this.isForFailures ? failing.has(one) : !this.settled.has(one),
    );
    for (const one of containers) this.opened.add(one);
    return containers.length > 0 ? part.batches(containers, [...done]) : [];
  }

  /** Takes in a pass, and plans the next. Gives the tests that it will run again. */
  advance(outcomes: Outcome[], pass: number, mayGoOn: boolean): string[] {
    const { seen, spared, part } = this;
    for (const outcome of outcomes) seen.take(outcome, pass);
    const hasRest = this.isForFailures && mayGoOn;
    const wanted = new Set<string>();
    for (const group of outcomes.length > 0 ? this.groups() : []) {
      const cause = group.find((id) => seen.tests.get(id)?.pass === pass);
      const isSplit = group.some(
        (id) => spared.has(id) || (seen.tests.get(id)?.pass ?? pass) < pass,
      );
      if (cause === undefined || !isSplit) continue;
      for (const id of group) {
        wanted.add(id);
        if (spared.has(id)) this.reasons.set(id, sharesStateWith(cause));
      }
    }
    if (wanted.size > 0 && pass >= MAX_PASSES) {
      for (const id of spared) this.reasons.set(id, "the tests keep sharing more state");
      for (const id of [...spared, ...seen.tests.keys()]) wanted.add(id);
    }
    if (!this.isForFailures) this.settled = new Set(part.containers);
    for (const id of wanted) {
      spared.delete(id);
      this.settled.delete(containerOf(part, id));
    }
    const done = [...spared, ...seen.tests.keys(), ...seen.broken].filter((id) => !wanted.has(id));
    const isOver = pass > MAX_PASSES || !(hasRest || wanted.size > 0);
    this.done = isOver ? undefined : new Set(done);
    this.isForFailures = false;
    return isOver ? [] : [...wanted];
  }

  /** By the links that were remembered and by those that were just seen. */
  groups(book = this.book): string[][] {
    return groupsOf([...book.tests, ...this.seen.tests] as [string, Places][]);
  }

  /** The passes that were not repeated, but for those in a suite or file that has now broken. */
  unaffected(): string[] {
    const isPass = (id: string): boolean => this.book.tests.get(id)?.verdict === "passed";
    return [...this.spared].filter((id) => isPass(id) && !this.seen.broken.has(suiteOf(id)));
  }

  explanations(): Explanation[] {
    const module = this.part.module || undefined;
    const ran = [...this.seen.tests.keys()].map((id) => {
      return { id, module, ran: true, reason: this.reasons.get(id) ?? "it has not run before" };
    });
    const spared = [...this.spared]
      .filter((id) => !this.seen.broken.has(suiteOf(id)))
      .map((id) => sparedBecause(id, module, this.book.tests.get(id)?.verdict === "passed"));
    return [...ran, ...spared];
  }
}

function sparedBecause(id: string, module: string | undefined, hasPassed: boolean): Explanation {
  const reason = `it ${hasPassed ? "passed" : "was skipped"}, and nothing that it used has changed`;
  return { id, module, ran: false, reason };
}
