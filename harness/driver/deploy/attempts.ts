import { environmentError, type HarnessError } from "../../protocol/errors.js";
import { stateOf } from "./courier.js";
import type { RecordEntry, Status } from "./journal.js";

/** What becomes of the records. */
export interface Relay {
  event(line: string, root: string): void;
  printed(line: string, stream: "stdout" | "stderr", root: string): void;
  warn(message: string): void;
}

export type Outcome = { code: number } | { fault: HarnessError };

/** Judges a driver on a cluster by this run's record of its last attempt, and by nothing else. */
export class Attempts {
  outcome?: Outcome;
  private current?: Extract<RecordEntry, { type: "start" }>;
  /** Of the current attempt, if it asked for another. */
  private code?: number;
  private status?: Status;

  constructor(
    private readonly run: string,
    private readonly mayBeRetried: boolean,
    private readonly relay: Relay,
  ) {}

  get hasStarted(): boolean {
    return this.current !== undefined;
  }

  private get name(): string {
    return this.status?.id ?? "The driver";
  }

  /** `undefined` stands for a line that could not be read. */
  observe(entry: RecordEntry | Status | undefined): void {
    if (this.outcome !== undefined) return;
    if (entry === undefined) return this.distrust("cannot be read");
    if (entry.type === "status") return this.hear(entry);
    if (entry.type === "start") return this.start(entry);
    const { current } = this;
    if (current === undefined || entry.attempt > current.attempt) {
      return this.distrust("lacks its beginning");
    }
    // An attempt that the cluster gave up for lost may still be writing.
    if (entry.attempt < current.attempt) return;
    if (entry.type === "event") this.relay.event(entry.line, current.root);
    else if (entry.type !== "end") this.relay.printed(entry.line, entry.type, current.root);
    else if (entry.isLast) this.outcome = { code: entry.code };
    else this.code = entry.code;
  }

  fail(fault: HarnessError): void {
    this.outcome ??= { fault };
  }

  private start(entry: Extract<RecordEntry, { type: "start" }>): void {
    if (entry.run !== this.run) return this.distrust("is another run's");
    const earlier = this.current;
    if (earlier !== undefined && entry.attempt <= earlier.attempt) return;
    if (earlier !== undefined && !this.mayBeRetried) {
      return this.lose(`was lost on ${earlier.host}, and the cluster started it again unasked`);
    }
    if (entry.attempt > 1) {
      const how = this.code === undefined ? "was lost" : `exited with code ${this.code}`;
      this.relay.warn(
        `${this.name} was retried by the cluster: attempt ${entry.attempt - 1} ${how}. ` +
          "Only the last attempt counts.",
      );
      // Ends the earlier attempt's events, even if this one dies before it has any.
      this.relay.event('{"type":"run-start"}', entry.root);
    }
    [this.current, this.code] = [entry, undefined];
    const line = `[harness] ${this.name}, attempt ${entry.attempt}, runs on ${entry.host}.`;
    this.relay.printed(line, "stderr", entry.root);
  }

  private hear(status: Status): void {
    this.status = status;
    if (!status.isOver) return;
    if (this.code !== undefined) this.outcome = { code: this.code };
    else if (this.current) this.lose(`ended as ${stateOf(status)} with only a part of its record`);
    else {
      this.fail(
        environmentError(
          "DRIVER_NOT_STARTED",
          `${this.name} ended as ${stateOf(status)} and left no record. Check that the nodes reach ` +
            "the staging store (--staging-store) and run the project's Spark; the cluster has its log.",
        ),
      );
    }
  }

  private lose(what: string): void {
    const advice = "The cluster's log of it says why; mend that and run again.";
    this.fail(environmentError("DRIVER_LOST", `${this.name} ${what}. ${advice}`));
  }

  private distrust(why: string): void {
    this.fail(
      environmentError(
        "BAD_RECORD",
        `${this.name} has a record that ${why}, so its results are not trusted. Check that nothing ` +
          "else writes to the staging store, then run again.",
      ),
    );
  }
}
