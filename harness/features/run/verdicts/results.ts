import type { Program } from "../../../driver/spec.js";
import { ExitCode, HarnessError } from "../../../protocol/errors.js";
import {
  isFailure,
  isSuiteLevel,
  type Checkpoint,
  type Job,
  type Summary,
  type TestResult,
} from "../../../protocol/record.js";
import type { Step } from "../../../protocol/steps.js";
import { summaryOf } from "../../../report/summary.js";
import { afterRetry } from "./retries.js";
import type { Tally } from "./tally.js";

/** What came of one batch of work: its first pass, and the retries of what failed in it. */
export class Outcome {
  tests: TestResult[] = [];
  /** Why the batch fails even if all its tests pass, such as a missed coverage threshold. */
  objection?: HarnessError;
  readonly retries: Tally[] = [];

  constructor(
    readonly first: Tally,
    readonly program?: Program,
  ) {}

  revise(retry: Tally): void {
    this.tests = afterRetry(this.tests, retry.tests);
  }

  /** Tests, suites and files that need no further driver. */
  done(): string[] {
    return [...new Set(this.tallies().flatMap(({ ended }) => [...ended]))];
  }

  unaccounted(): string[] {
    const done = new Set(this.done());
    return this.tallies().flatMap(({ selected }) => [...selected].filter((id) => !done.has(id)));
  }

  tallies(): Tally[] {
    return [this.first, ...this.retries];
  }
}

/** All of a run's outcomes. Holds the rules on when the run as a whole may count as a pass. */
export class Results {
  readonly outcomes: Outcome[] = [];
  /** Earlier passes that still hold, and were not run again. */
  unaffected?: number;

  /** Every worker meets the same broken or skipped file, which is listed once. */
  get tests(): TestResult[] {
    const seen = new Set<string>();
    return this.outcomes
      .flatMap(({ tests }) => tests)
      .filter(({ id, module, status }) => {
        const key = JSON.stringify([module, id, status]);
        return !isSuiteLevel(id) || (!seen.has(key) && seen.add(key));
      });
  }

  /** Those that belong to no test. */
  get checkpoints(): Checkpoint[] {
    return this.tallies().flatMap(({ checkpoints }) => checkpoints);
  }

  get jobs(): Job[] {
    return this.tallies().flatMap(({ jobs }) => jobs);
  }

  get steps(): Step[] {
    return this.tallies().flatMap(({ steps }) => steps);
  }

  anyFailed(): boolean {
    return this.outcomes.some(({ tests }) => tests.some(isFailure));
  }

  /** What stands between a run without failed tests and a pass. */
  objection(): HarnessError | undefined {
    if (this.anyFailed()) return undefined;
    const violation = this.checkpoints.find((checkpoint) => checkpoint.violation)?.violation;
    if (violation) return new HarnessError("CHECKPOINT_VIOLATION", violation, ExitCode.failed);
    const objection = this.outcomes.find((outcome) => outcome.objection)?.objection;
    const missing = this.outcomes.flatMap((outcome) => outcome.unaccounted());
    if (objection || missing.length === 0) return objection;
    return new HarnessError(
      "INCOMPLETE_RUN",
      `${missing.length} of the selected tests never ran, starting with ${missing[0]}. Look for ` +
        "code or an option that ends the test framework early.",
      ExitCode.failed,
    );
  }

  summary(): Summary {
    // Those of failed attempts count too.
    const ofTests = this.tallies().flatMap((tally) => tally.tests.flatMap((t) => t.checkpoints));
    return {
      ...summaryOf(this.tests, [...ofTests, ...this.checkpoints]),
      unaffected: this.unaffected,
    };
  }

  private tallies(): Tally[] {
    return this.outcomes.flatMap((outcome) => outcome.tallies());
  }
}
