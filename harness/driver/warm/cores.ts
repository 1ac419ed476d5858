import { freeCluster } from "../../project/daemon/fleet.js";
import type { DriverEvent } from "../../protocol/events.js";
import type { DriverSpec } from "../spec.js";

const INTERVAL_MS = 1_000;

/**
 * An idle warm driver holds its executors' cores, which a driver that waits for some would never get.
 * It goes on asking, since the holder may be busy at first.
 */
export class CoreClaim {
  private readonly timer?: NodeJS.Timeout;
  private freeing?: Promise<void>;

  constructor(
    private readonly spec: DriverSpec,
    /** A driver in cluster deploy mode needs a core before it can say anything. */
    private isWaiting: boolean,
  ) {
    if (!spec.master.url.startsWith("spark:") || spec.program.spark === undefined) return;
    this.timer = setInterval(() => this.free(), INTERVAL_MS);
  }

  observe({ type }: DriverEvent): void {
    if (type === "context") this.isWaiting = true;
    else if (type === "executor") this.isWaiting = false;
  }

  async end(): Promise<void> {
    clearInterval(this.timer);
    await this.freeing;
  }

  private free(): void {
    if (!this.isWaiting) return;
    const { env, master } = this.spec;
    this.freeing ??= freeCluster(env, master.url, "another run needed its cores").finally(
      () => (this.freeing = undefined),
    );
  }
}
