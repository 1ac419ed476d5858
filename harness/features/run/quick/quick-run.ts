import { existsSync } from "node:fs";
import path from "node:path";

import type { Program } from "../../../driver/spec.js";
import { withLock } from "../../../project/disk/lock.js";
import { messageOf } from "../../../protocol/errors.js";
import type { Explanation } from "../../../protocol/record.js";
import { runBatches } from "../lanes/schedule.js";
import type { Run } from "../run.js";
import type { TestRequest } from "../tests.js";
import { noteCalm } from "./calm.js";
import { Course } from "./course.js";
import { Files, statOf } from "./files.js";
import { ledgerFile, readLedger, writeLedger, type Book, type Ledger } from "./ledger.js";
import { Moments } from "./moments.js";
import { bookName, isPython, type Part } from "./part.js";
import { forgetFailures, remember, type Ending } from "./remember.js";
import { canTrace, wantsTracing } from "./tracing.js";

/** Runs the parts, leaves out what a quick run may, and remembers what the tests used. */
export class QuickRun {
  private readonly ledger: Ledger;
  private readonly ledgerStamp: string;
  private readonly moments?: Moments;
  private courses: Course[] = [];

  /** It looks at the project at once, before a build reads it. */
  constructor(
    private readonly run: Run,
    private readonly request: TestRequest,
    hasJvmTests = false,
  ) {
    const { settings, setup, master } = run;
    this.ledgerStamp = this.stampOfLedger();
    this.ledger = readLedger(settings.project);
    const surroundings = { settings, env: setup.env, master, frameworkArgs: request.frameworkArgs };
    if (hasJvmTests || wantsTracing(run, request.quick === true)) {
      this.moments = new Moments(surroundings, this.ledger);
    }
  }

  traces(program: Program): boolean {
    const { run, request } = this;
    return wantsTracing(run, request.quick === true) && canTrace(run, program);
  }

  async perform(parts: Part[], carryOut = runBatches): Promise<void> {
    const { run, request } = this;
    const { results, settings } = run;
    const courses = parts.map((part) => new Course(part, bookOf(this.ledger, part)));
    this.courses = courses;
    await this.judge();
    for (let pass = 1; ; pass += 1) {
      const from = results.outcomes.length;
      const batches = courses.flatMap((course) => course.batches());
      const problem = await carryOut(run, batches).then(
        () => undefined,
        (error: unknown) => ({ error }),
      );
      const mayGoOn = !(settings.failFast && results.anyFailed());
      const isWaiting = pass === 1 && request.watch !== undefined;
      let isRepeating = false;
      for (const course of courses) {
        const own = results.outcomes.filter(({ program }) => program === course.part.program);
        const fresh = results.outcomes.slice(from).filter((one) => own.includes(one));
        const again = new Set(course.advance(fresh, pass, mayGoOn));
        if (problem || again.size === 0) continue;
        // Only the verdict that a test gets among its neighbours is that of a full run.
        for (const one of own) one.tests = one.tests.filter(({ id }) => !again.has(id));
        isRepeating = true;
      }
      if (request.quick) results.unaffected = courses.flatMap((one) => one.unaffected()).length;
      if (problem) throw problem.error;
      if (!request.quick || run.wasListing || !(isRepeating || isWaiting)) return;
      if (isRepeating) run.report({ type: "note", message: "Tests that share state run together" });
    }
  }

  explanations(): Explanation[] {
    return this.courses.flatMap((course) => course.explanations());
  }

  async remember(ending: Ending): Promise<void> {
    const { run, courses, moments } = this;
    const { project } = run.settings;
    const hasRun = courses.some(({ opened }) => opened.size > 0);
    const isSpotless = !run.results.anyFailed() && !run.results.summary().flaky;
    if (run.wasListing || (!moments && (isSpotless || !existsSync(ledgerFile(project))))) return;
    const after = moments?.end(courses, hasRun);
    const lock = path.join(path.dirname(ledgerFile(project)), "uses.lock");
    const setup = { ...run.setup, signal: new AbortController().signal };
    await withLock(setup, lock, "saving what the tests used", async () => {
      // Another command may have written it meanwhile.
      const isOurs = this.stampOfLedger() === this.ledgerStamp;
      const ledger = isOurs ? this.ledger : { ...this.ledger, books: readLedger(project).books };
      const next: (Course | undefined)[] = [];
      for (const course of courses) {
        const book = bookOf(ledger, course.part);
        const witness = after?.witnessFor(course);
        if (witness) remember(course, book, witness, ending);
        else forgetFailures(course, book);
        next.push(witness && after?.calmOf(course, book));
      }
      after?.prune(ledger);
      await writeLedger(project, ledger);
      this.request.watch?.learn(after?.lesson() ?? { outside: [], inputs: [], written: [] });
      if (ending.isSound && next.every((one) => one !== undefined) && after?.isQuiet()) {
        this.noteCalm(after.files, next);
      }
    });
  }

  private async judge(): Promise<void> {
    const { run, request, courses, moments } = this;
    for (const course of courses) {
      // Without tracing, nothing says which installed libraries a Python test depends on.
      if (isPython(course.part) && !course.part.isTraced) continue;
      try {
        const present = await moments?.begin(course.part);
        if (present && request.quick) course.judge(present);
      } catch (error) {
        const warning = `Earlier passes cannot be checked, so their tests run: ${messageOf(error)}`;
        if (request.quick) run.warn(warning);
      }
    }
    moments?.start();
    if (courses.every((one) => one.unaffected().length === 0)) {
      for (const course of courses) course.spareNothing();
      if (request.quick && !request.explain && !request.watch) {
        run.report({ type: "note", message: "No earlier pass holds; --explain says why" });
      }
    }
    if (request.watch && courses.some((one) => one.failures().length > 0)) {
      for (const course of courses) course.putFailuresFirst();
    }
  }

  private noteCalm(files: Files, next: Course[]): void {
    const { settings, setup, master } = this.run;
    const unaffected = next.flatMap((one) => one.unaffected()).length;
    if (unaffected === 0) return;
    noteCalm({ settings, env: setup.env }, this.request, files, {
      master: { url: master.url, embedded: master.embedded },
      expiresAt: next.map(({ part }) => part.program.build?.expiresAt).find(Boolean),
      unaffected,
      explanations: next.flatMap((one) => one.explanations()),
    });
  }

  private stampOfLedger(): string {
    const facts = statOf(ledgerFile(this.run.settings.project));
    return `${facts?.ino} ${facts?.size} ${facts?.ctimeMs}`;
  }
}

function bookOf({ books }: Ledger, part: Part): Book {
  const book = books.get(bookName(part)) ?? { tests: new Map(), listings: new Map() };
  books.set(bookName(part), book);
  return book;
}
