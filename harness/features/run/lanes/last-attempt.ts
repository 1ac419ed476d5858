import type { DriverListener } from "../../../driver/launch.js";
import type { DriverEvent } from "../../../protocol/events.js";

type Said = { event: DriverEvent } | { line: string; stream: "stdout" | "stderr" };

/**
 * Where a cluster may start a driver again, only its last attempt counts. So all that could become a
 * verdict is held back until the driver has ended, and dropped when another attempt starts.
 */
export class LastAttempt implements DriverListener {
  private held: Said[] = [];
  private hasStarted = false;

  constructor(
    private readonly mayBeRetried: boolean,
    private readonly listener: DriverListener,
  ) {}

  async event(event: DriverEvent): Promise<void> {
    if (!this.mayBeRetried || event.type === "progress") return this.listener.event(event);
    if (event.type === "run-start" && this.hasStarted) {
      // For the log alone: a job's output on stdout is a result too.
      for (const said of this.held) if ("line" in said) this.listener.output(said.line, "stderr");
      this.held = [];
    }
    this.hasStarted ||= event.type === "run-start";
    this.held.push({ event });
  }

  output(line: string, stream: "stdout" | "stderr"): void {
    if (this.mayBeRetried) this.held.push({ line, stream });
    else this.listener.output(line, stream);
  }

  async release(): Promise<void> {
    for (const said of this.held.splice(0)) {
      if ("event" in said) await this.listener.event(said.event);
      else this.listener.output(said.line, said.stream);
    }
  }
}
