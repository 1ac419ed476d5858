import { isEmbedded } from "../../driver/master.js";
import type { Trial } from "../../driver/test-host.js";
import type { DriverEvent } from "../../protocol/events.js";
import { isFailure, isSuiteLevel, type TestResult } from "../../protocol/record.js";
import type { Usual, Variation } from "./factors.js";

/** Some tests in an order, with at most one thing varied. */
export interface Scene {
  tests: string[];
  variation?: Variation;
}

/** What came of one run of a scene. */
export class Take {
  /** The tests that ran, in the order in which they really did. */
  order: string[] = [];
  trial: Trial = { tests: [], timedOut: false };
  readonly usual = new Map<string, Usual>();
  /** Every value that each watched setting had. */
  readonly seen = new Map<string, Set<string>>();
  /** For each test, the partition counts of the sources of its jobs. */
  readonly sources = new Map<string, Set<number>>();
  private readonly results = new Map<string, TestResult>();
  private readonly obstacles = new Map<string, string>();
  private readonly current: Usual = {};
  private counts = new Set<number>();
  private lasting?: string;
  private passing?: string;

  constructor(public scene: Scene) {}

  observe(event: DriverEvent): void {
    if (event.type === "usual") {
      this.current[event.key] = event.value;
      this.seen.set(event.key, (this.seen.get(event.key) ?? new Set<string>()).add(event.value));
    } else if (event.type === "not-varied") {
      if (event.lasting) this.lasting ??= event.reason;
      else this.passing ??= event.reason;
    } else if (event.type === "sources") {
      for (const count of event.partitions) this.counts.add(count);
    } else if (event.type === "test-end") {
      this.sources.set(event.id, this.counts);
      this.counts = new Set();
      this.usual.set(event.id, { ...this.current });
      if (this.passing !== undefined) this.obstacles.set(event.id, this.passing);
      this.passing = undefined;
    }
  }

  /**
   * A suite that breaks outside its tests fails those that it kept from running, or else its last.
   * `broken` are the suites that do so anyway.
   */
  end(trial: Trial, broken: ReadonlySet<string>): void {
    this.trial = trial;
    for (const test of trial.tests) if (!isSuiteLevel(test.id)) this.results.set(test.id, test);
    this.order = [...this.results.keys()];
    for (const suite of trial.tests.filter((one) => isSuiteLevel(one.id) && isFailure(one))) {
      if (broken.has(suite.id)) continue;
      const within = this.scene.tests.filter(
        (id) => id.startsWith(`${suite.id}::`) || id.startsWith(`${suite.id}/`),
      );
      const missing = within.filter((id) => !this.results.has(id));
      for (const id of missing.length > 0 ? missing : within.slice(-1)) {
        this.results.set(id, { ...suite, id });
      }
    }
  }

  result(id: string): TestResult | undefined {
    return this.results.get(id);
  }

  /** A framework's own retry does not hide the first failure. */
  failed(id: string): boolean {
    const result = this.results.get(id);
    return result !== undefined && (isFailure(result) || result.flaky === true);
  }

  passed(id: string): boolean {
    return this.results.get(id)?.status === "passed" && !this.failed(id);
  }

  /** Whether it hung or crashed, which costs a new driver each time. */
  endedDriver(id: string): boolean {
    const { status, trace } = this.results.get(id) ?? {};
    return (this.trial.timedOut || this.trial.crashed === true) && status === "error" && !trace;
  }

  /** Why the variation did not reach this test, or not all of it. */
  obstacle(id: string): string | undefined {
    const result = this.results.get(id);
    if (result === undefined) return this.trial.error?.message ?? "the test was not found again";
    if (result.status === "skipped") return "the test was skipped";
    if (this.scene.variation?.factor === "test-order") return undefined;
    if (result.master && !isEmbedded(result.master)) return `its Spark is on ${result.master}`;
    return this.lasting ?? this.obstacles.get(id);
  }
}
