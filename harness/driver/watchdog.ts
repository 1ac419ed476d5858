import type { DriverEvent } from "../protocol/events.js";
import { isEmbedded } from "./master.js";

export interface Limits {
  /** Seconds for one test's body, or for the job. */
  timeout?: number;
  startupTimeout: number;
  /** Seconds that a driver may linger once its work is done. A job's threads may take any time. */
  exitTimeout?: number;
  /** With dynamic allocation, no executor is due until there is work for one. */
  executorsOnDemand: boolean;
}

export type Overdue = "test" | "set-up" | "executors" | "exit";

/** Decides from the events and the time whether a driver is stuck. Times are in milliseconds. */
export class Watchdog {
  private stretch: { kind: Exclude<Overdue, "executors">; since: number };
  private hasStarted = false;
  private inTest = false;
  private atPrompt = false;
  private measuringSince?: number;
  private hasExecutor = true;
  private waitingSince?: number;

  constructor(
    private readonly limits: Limits,
    now: number,
  ) {
    this.stretch = { kind: "set-up", since: now };
  }

  observe(event: DriverEvent, now: number): void {
    switch (event.type) {
      case "run-start":
        // A second one means that the cluster has started the driver again.
        if (this.hasStarted) {
          this.stretch = { kind: "set-up", since: now };
          this.inTest = false;
          this.waitingSince = undefined;
        }
        this.hasStarted = true;
        break;
      case "test-start":
      case "test-end":
        this.inTest = event.type === "test-start";
        this.stretch = { kind: this.inTest ? "test" : "set-up", since: now };
        break;
      case "phase":
        if (this.stretch.kind === "exit") break;
        this.stretch = {
          kind: this.inTest && event.phase === "body" ? "test" : "set-up",
          since: now,
        };
        break;
      case "debugger":
        this.atPrompt = event.active;
        this.stretch.since = now;
        break;
      case "measuring":
        if (this.measuringSince !== undefined) {
          this.stretch.since += now - Math.max(this.measuringSince, this.stretch.since);
        }
        this.measuringSince = event.active ? now : undefined;
        break;
      case "restart":
      case "run-end":
        this.stretch = { kind: "exit", since: now };
        break;
      case "context":
        this.hasExecutor = isEmbedded(event.master);
        this.waitingSince = this.hasExecutor || this.limits.executorsOnDemand ? undefined : now;
        break;
      case "progress":
        if (!this.hasExecutor) this.waitingSince ??= now;
        break;
      case "executor":
      case "context-stop":
        // The wait for the cluster was not the test's doing.
        if (this.waitingSince !== undefined) this.stretch.since = now;
        this.hasExecutor = true;
        this.waitingSince = undefined;
        break;
    }
  }

  overdue(now: number): Overdue | undefined {
    const { timeout, startupTimeout, exitTimeout } = this.limits;
    if (this.atPrompt || this.measuringSince !== undefined) return undefined;
    if (this.waitingSince !== undefined && this.stretch.kind !== "exit") {
      return now - this.waitingSince > startupTimeout * 1000 ? "executors" : undefined;
    }
    const seconds = {
      test: timeout,
      "set-up": timeout && timeout + startupTimeout,
      exit: exitTimeout,
    };
    const limit = seconds[this.stretch.kind] ?? Infinity;
    return now - this.stretch.since > limit * 1000 ? this.stretch.kind : undefined;
  }
}
