import type { Trial } from "../../driver/test-host.js";
import type { Settings } from "../../project/settings/index.js";
import type { Mutation } from "../../protocol/mutants.js";
import { isFailure } from "../../protocol/record.js";
import type { Order, Subject, Survey } from "./language.js";
import type { Verdict } from "./mutant.js";
import { hasPassed, passedIn } from "./trial.js";

const SLOWDOWN = 3;
/** Enough for a test that is the first on a new JVM. */
const SLACK_SECONDS = 20;
const MAX_REASON = 500;
const NOT_JUDGED: Verdict = {
  status: "RuntimeError",
  reason: "The tests no longer pass unmutated. They are flaky, or a mutant left files behind.",
};

/** Gives the verdicts on one language's mutants, and learns from each which test to try first. */
export class Judge {
  /** Of the tests that passed unmutated, in the order in which they ran. */
  private readonly durations: Map<string, number>;
  private readonly kills: { mutation: Mutation; test: string }[] = [];
  /** For a sequence of tests, whether it passes when it runs by itself. */
  private readonly controls = new Map<string, boolean>();

  constructor(
    private readonly subject: Subject,
    survey: Survey,
    private readonly options: Pick<Settings, "timeout"> & { fullMatrix: boolean },
  ) {
    const passed = survey.baseline.tests.filter(({ status }) => status === "passed");
    this.durations = new Map(passed.map(({ id, durationMs }) => [id, durationMs]));
  }

  learn(mutation: Mutation, { killedBy = [] }: Verdict): void {
    this.kills.push(...killedBy.map((test) => ({ mutation, test })));
  }

  /** A failure counts only if the same tests, in the same order, pass without the mutant. */
  async verdictOn(mutation: Mutation, earlierKillers: string[] = []): Promise<Verdict> {
    if (mutation.invalid) return { status: "CompileError", reason: mutation.invalid };
    const reaching = mutation.reachedBy.filter((test) => this.durations.has(test));
    if (reaching.length === 0) return { status: "NoCoverage" };
    const start = performance.now();
    const verdict =
      (await this.attempt(mutation, this.ranked(mutation, reaching, earlierKillers))) ??
      (await this.attempt(mutation, [...this.durations.keys()])) ??
      NOT_JUDGED;
    this.learn(mutation, verdict);
    return { ...verdict, durationMs: Math.round(performance.now() - start) };
  }

  /**
   * A test that fails may skip its cleaning up, and fail from then on. To check that after each kill
   * would double its cost, so it is done once for all. Gives those whose verdict is withdrawn.
   */
  async confirm<M extends { verdict: Verdict }>(mutants: M[]): Promise<M[]> {
    const doubted = mutants.filter(({ verdict }) => verdict.unconfirmed);
    if (doubted.length === 0) return [];
    const start = performance.now();
    const wanted = new Set(doubted.flatMap(({ verdict }) => verdict.unconfirmed ?? []));
    const all = [...this.durations.keys()].filter((test) => wanted.has(test));
    const passed = passedIn(await this.subject.run(undefined, this.order(all, false)));
    const shareMs = Math.round((performance.now() - start) / doubted.length);
    this.controls.clear();
    const withdrawn = [];
    for (const mutant of doubted) {
      const { unconfirmed = [], durationMs = 0, ...verdict } = mutant.verdict;
      const holds =
        unconfirmed.every((test) => passed.has(test)) || (await this.passesUnmutated(unconfirmed));
      mutant.verdict = { ...(holds ? verdict : NOT_JUDGED), durationMs: durationMs + shareMs };
      if (!holds) withdrawn.push(mutant);
    }
    return withdrawn;
  }

  /** Gives nothing if these tests cannot run apart from the others, or in this order. */
  private async attempt(mutation: Mutation, tests: string[]): Promise<Verdict | undefined> {
    const order = this.order(tests, !this.options.fullMatrix);
    const first = await this.subject.run(mutation, order);
    // Someone else may have ended the driver.
    const trial = first.crashed ? await this.subject.run(mutation, order) : first;
    const verdict = await this.interpret(trial, tests);
    const checkpoints = trial.tests.flatMap((test) =>
      test.checkpoints.map(({ name, outcome }) => ({ name, outcome })),
    );
    return verdict && { ...verdict, checkpoints };
  }

  private async interpret(trial: Trial, tests: string[]): Promise<Verdict | undefined> {
    const ran = trial.tests.map(({ id }) => id).filter((id) => this.durations.has(id));
    if (hasPassed(trial, tests)) {
      for (const at of ran.keys()) this.controls.set(ran.slice(0, at + 1).join("\0"), true);
      return { status: "Survived", ran };
    }
    const failures = trial.tests.filter(isFailure);
    const isByTest = failures.length > 0 && failures.every(({ id }) => this.durations.has(id));
    const control = isByTest ? ran : tests;
    const unconfirmed = this.controls.has(control.join("\0")) ? control : undefined;
    if (!(await this.passesUnmutated(control))) return undefined;
    const killers = failures.filter((failure) => !this.subject.isRejection(failure));
    const reason = ((killers[0] ?? failures[0] ?? trial.error)?.message ?? "").slice(0, MAX_REASON);
    if (failures.length > 0 && killers.length === 0) {
      return { status: "CompileError", reason, ran, unconfirmed };
    }
    if (failures.length === 0 && !trial.error) {
      const skipped = "With this mutant, some of the tests that reach it are skipped or gone.";
      return { status: "Survived", reason: skipped, ran };
    }
    // A file or suite that cannot load fails all its tests.
    const isLost = (test: string): boolean =>
      killers.some(({ id }) => test === id || test.startsWith(`${id}::`));
    const lost = tests.filter(isLost);
    const killedBy = lost.length > 0 ? lost : tests;
    const status = trial.timedOut ? "Timeout" : "Killed";
    return { status, reason, killedBy, ran: [...new Set([...ran, ...killedBy])], unconfirmed };
  }

  private async passesUnmutated(tests: string[]): Promise<boolean> {
    const key = tests.join("\0");
    const passes =
      this.controls.get(key) ??
      hasPassed(await this.subject.run(undefined, this.order(tests, true)), tests);
    this.controls.set(key, passes);
    return passes;
  }

  private order(tests: string[], failFast: boolean): Order {
    // Whichever test comes first pays for the shared fixtures, so the longest of all counts.
    const longest = [...this.durations.values()].reduce((a, b) => Math.max(a, b), 0) / 1000;
    const allowed = Math.ceil(SLOWDOWN * longest + SLACK_SECONDS);
    const limits = { timeout: this.options.timeout ?? allowed, startupTimeout: allowed };
    return { tests, failFast, limits };
  }

  /** First what killed it before, then what killed its neighbours, then the quickest. */
  private ranked(mutation: Mutation, tests: string[], earlierKillers: string[]): string[] {
    if (this.options.fullMatrix) return tests;
    const scores = new Map<string, number>(earlierKillers.map((test) => [test, 1e9]));
    for (const { mutation: other, test } of this.kills) {
      const inScope = other.file === mutation.file && other.scope === mutation.scope;
      const atStep = inScope && other.range.start === mutation.range.start;
      scores.set(test, (scores.get(test) ?? 0) + (atStep ? 1e6 : inScope ? 1e3 : 0));
    }
    const score = (test: string): number => scores.get(test) ?? 0;
    const duration = (test: string): number => this.durations.get(test) ?? 0;
    return tests.toSorted((a, b) => score(b) - score(a) || duration(a) - duration(b));
  }
}
