import { environmentError } from "../../protocol/errors.js";
import { parseEvent, type DriverEvent } from "../../protocol/events.js";
import type { DriverSpec } from "../spec.js";
import type { Outcome } from "./attempts.js";

/** Gives a node's events this machine's paths, and ends a driver that cannot go on where it is. */
export class EventFilter {
  private hasHadContext = false;
  private suite?: string;
  private test?: string;

  constructor(private readonly spec: Pick<DriverSpec, "master" | "plan">) {}

  take(line: string, asHere: (text: string) => string): { passed: string; outcome?: Outcome } {
    let event: DriverEvent;
    try {
      event = parseEvent(line);
    } catch {
      // Whoever reads it next says what is wrong with it.
      return { passed: line };
    }
    const restart = this.restartFor(event);
    if (restart) return { passed: JSON.stringify(restart), outcome: { code: 0 } };
    const passed = JSON.stringify(event, (_, value: unknown) =>
      typeof value === "string" ? asHere(value) : value,
    );
    if (event.type !== "debugger") return { passed };
    const message =
      "A debugger's prompt cannot be answered on the cluster. Pass --deploy-mode client.";
    return {
      passed: '{"type":"suite"}',
      outcome: { fault: environmentError("NO_CONSOLE", message) },
    };
  }

  /** In cluster mode, YARN gives an application one context. A job that wants two fails as it would. */
  private restartFor(event: DriverEvent): DriverEvent | undefined {
    if (event.type === "run-start") this.hasHadContext = false;
    else if (event.type === "suite") this.suite = event.id;
    else if (event.type === "test-start") this.test = event.id;
    else if (event.type === "test-end") this.test = undefined;
    if (event.type !== "context" || event.master !== "yarn") return undefined;
    const isSecond = this.hasHadContext;
    this.hasHadContext = true;
    const id = this.test ?? this.suite;
    if (!isSecond || id === undefined || this.spec.plan.kind === "job") return undefined;
    const reason = `${id} starts another Spark context, which in cluster mode on YARN takes a new driver.`;
    return { type: "restart", id, reason };
  }
}
