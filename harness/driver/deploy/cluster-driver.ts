import { appendFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { environmentError, type HarnessError } from "../../protocol/errors.js";
import type { Exited, RunningDriver } from "../process.js";
import { EVENTS_FILE } from "../submission.js";
import { Attempts } from "./attempts.js";
import type { Courier, Place } from "./courier.js";
import { EventFilter } from "./event-filter.js";
import { failureError, type Entry } from "./journal.js";
import { mayBeRetried } from "./mode.js";

/** Time for a request to reach the node and for the answer to come back. */
const STACK_DUMP_MS = 3_000;

/** A driver on one of the cluster's nodes, followed through its courier. */
export class ClusterDriver implements RunningDriver {
  private readonly attempts: Attempts;

  constructor(
    { setup, spec, run, scratch, feed }: Place,
    private readonly courier: Courier,
    private readonly staging: string,
  ) {
    const filter = new EventFilter(spec);
    const asHere = (text: string, root: string): string =>
      text.replaceAll(`${root}/project`, () => spec.settings.project);
    this.attempts = new Attempts(run, mayBeRetried(spec), {
      event: (line, root) => {
        const { passed, outcome } = filter.take(line, (text) => asHere(text, root));
        appendFileSync(path.join(scratch, EVENTS_FILE), `${passed}\n`);
        this.attempts.outcome ??= outcome;
      },
      printed: (line, stream, root) => feed.printed(asHere(line, root), stream),
      warn: (message) => setup.warn(message),
    });
  }

  get hasStarted(): boolean {
    return this.attempts.hasStarted;
  }

  /** With a `fault`, the cluster is to blame and the code means nothing. */
  get exit(): (Exited & { fault?: HarnessError }) | undefined {
    const { hasExited } = this.courier;
    this.take(this.courier.news());
    if (hasExited) {
      const id = this.courier.status?.id ?? "the driver";
      const message = `The JVM that follows ${id} from this machine has ended. Run "harness doctor".`;
      this.attempts.fail(environmentError("CLUSTER_LOST", message));
    }
    const { outcome } = this.attempts;
    return outcome && { kind: "exited", code: null, signal: null, ...outcome };
  }

  async dumpStacks(): Promise<void> {
    await this.courier.tell("stacks");
    await sleep(STACK_DUMP_MS);
  }

  async stop(): Promise<void> {
    const { outcome } = this.attempts;
    if (outcome && "code" in outcome) await this.courier.tell("ended");
    await this.courier.stop((entries) => this.take(entries));
  }

  private take(entries: (Entry | undefined)[]): void {
    for (const entry of entries) {
      if (entry?.type === "failed") this.attempts.fail(failureError(entry, this.staging));
      else if (entry?.type !== "withdrawn") this.attempts.observe(entry);
    }
  }
}
