import type { Exited, RunningDriver } from "../process.js";
import { Courier, courierJar, type Place } from "./courier.js";

/**
 * A driver on this machine with executors on YARN. Spark withdraws its application only once a
 * context is up and is stopped in good order: one that still waits for room stays in the queue.
 */
export class YarnClientDriver implements RunningDriver {
  private constructor(
    private readonly place: Place,
    private readonly jar: string,
    private readonly driver: RunningDriver,
  ) {}

  static async start(place: Place, start: () => RunningDriver): Promise<YarnClientDriver> {
    // Compiled now, since nothing is after an interrupt.
    return new YarnClientDriver(place, await courierJar(place), start());
  }

  get exit(): Exited | undefined {
    return this.driver.exit;
  }

  dumpStacks(): Promise<void> {
    return this.driver.dumpStacks();
  }

  async stop(): Promise<void> {
    const wasOrderly = this.exit?.code === 0;
    await this.driver.stop();
    if (!wasOrderly) await (await Courier.start(this.place, this.jar)).stop();
  }
}
