import { isEmbedded, type Master } from "../../driver/master.js";
import { ExitCode, HarnessError } from "../../protocol/errors.js";
import type { DriverEvent, EventOf } from "../../protocol/events.js";
import type { Checkpoint, Job, Location, Summary, TestResult } from "../../protocol/record.js";

export interface TallyRules {
  master: Master;
  keepMaster: boolean;
  locate(failure: EventOf<"test-end">): Location | undefined;
}

/** Folds drivers' events into results. Holds every rule on what may count as a pass. */
export class Tally {
  readonly tests: TestResult[] = [];
  /** Of the running test; or of no test yet, and then the next one to start takes them. */
  checkpoints: Checkpoint[] = [];
  jobs: Job[] = [];
  running?: string;
  private readonly selected = new Set<string>();
  private readonly ended = new Set<string>();
  private liveMaster?: string;
  private mastersUsed: string[] = [];

  constructor(private readonly rules: TallyRules) {}

  /** Gives a test's result when the event completes one. */
  observe(event: DriverEvent): TestResult | undefined {
    switch (event.type) {
      case "run-start":
      case "context-stop":
        this.liveMaster = undefined;
        break;
      case "context":
        this.liveMaster = event.master;
        this.mastersUsed.push(event.master);
        break;
      case "selected":
        for (const id of event.ids) this.selected.add(id);
        break;
      case "test-start":
        this.running = event.id;
        if (this.liveMaster !== undefined) this.mastersUsed.push(this.liveMaster);
        break;
      case "checkpoint":
        this.checkpoints.push(withoutType(event));
        break;
      case "job":
        this.jobs.push(withoutType(event));
        break;
      case "test-end":
        return this.end(event);
    }
    return undefined;
  }

  /** Tests that were selected and never ended. */
  unaccounted(): string[] {
    return [...this.selected].filter((id) => !this.ended.has(id));
  }

  anyFailed(): boolean {
    return this.tests.some(({ status }) => status === "failed" || status === "error");
  }

  /** What stands between a run without failed tests and a pass. */
  incompleteness(): HarnessError | undefined {
    if (this.anyFailed()) return undefined;
    const violation = this.checkpoints.find((checkpoint) => checkpoint.violation)?.violation;
    if (violation) return new HarnessError("CHECKPOINT_VIOLATION", violation, ExitCode.failed);
    const missing = this.unaccounted();
    if (missing.length === 0) return undefined;
    return new HarnessError(
      "INCOMPLETE_RUN",
      `${missing.length} of the selected tests never ran, starting with ${missing[0]}. Look for ` +
        "code or an option that ends the test framework early.",
      ExitCode.failed,
    );
  }

  done(): string[] {
    return [...this.ended];
  }

  summary(): Summary {
    const all = [...this.tests.flatMap((test) => test.checkpoints), ...this.checkpoints];
    const [hits = [], misses = [], bypasses = []] = ["hit", "miss", "bypass"].map((outcome) =>
      all.filter((checkpoint) => checkpoint.outcome === outcome),
    );
    const count = (status: string): number => this.tests.filter((t) => t.status === status).length;
    return {
      passed: count("passed"),
      failed: count("failed"),
      errors: count("error"),
      skipped: count("skipped"),
      hits: hits.length,
      misses: misses.length,
      bypasses: bypasses.length,
      savedMs: hits.reduce((sum, hit) => sum + Math.max(0, hit.savedMs ?? 0), 0),
      bytesStored: misses.reduce((sum, miss) => sum + (miss.bytes ?? 0), 0),
    };
  }

  private end(event: EventOf<"test-end">): TestResult | undefined {
    const { id, status, message, trace } = event;
    // Anything that ends while a test is open takes that test's events: a suite that aborts in the
    // middle of one, or a test of a suite that runs several at once.
    const started = this.running !== undefined;
    // A replacement driver meets the same broken suite or file again.
    const isRepeat = !started && this.tests.some((t) => t.id === id && t.status === status);
    if (isRepeat) return undefined;

    const test: TestResult = {
      id,
      status,
      durationMs: Math.max(0, event.durationMs),
      message: status === "passed" ? undefined : message || status,
      location: status === "passed" ? undefined : this.rules.locate(event),
      trace,
      checkpoints: [],
      jobs: [],
    };
    if (started) {
      test.master = this.mastersUsed.find(isEmbedded) ?? this.mastersUsed.at(-1);
      [test.checkpoints, test.jobs] = [this.checkpoints, this.jobs];
      [this.checkpoints, this.jobs, this.mastersUsed] = [[], [], []];
      this.running = undefined;
      Object.assign(test, this.objection(test));
    }
    this.ended.add(id);
    this.tests.push(test);
    return test;
  }

  /** Why a test may not pass, whatever its framework says. */
  private objection(test: TestResult): Pick<TestResult, "status" | "message"> | undefined {
    if (test.status === "failed" || test.status === "error") return undefined;
    const violation = test.checkpoints.find((checkpoint) => checkpoint.violation)?.violation;
    if (violation) return { status: "failed", message: violation };
    const { master, keepMaster } = this.rules;
    const ranLocally = test.master !== undefined && isEmbedded(test.master);
    if (test.status !== "passed" || master.embedded || keepMaster || !ranLocally) return undefined;
    return {
      status: "error",
      message:
        `It ran on ${test.master}, not on ${master.url}, so it is no cluster pass. Let its Spark ` +
        "context load the submitted settings, or pass --keep-master to allow a local one.",
    };
  }
}

function withoutType<Event extends DriverEvent>(event: Event): Omit<Event, "type"> {
  const fields: Partial<Event> = { ...event };
  delete fields.type;
  return fields as Omit<Event, "type">;
}
