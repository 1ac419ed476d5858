import type { Settings } from "../../project/settings/index.js";
import { messageOf } from "../../protocol/errors.js";
import { PLAIN_MISS } from "../../protocol/events.js";
import type { Checkpoint } from "../../protocol/record.js";
import type { MissExplainer, Use } from "../../store/index.js";

/** The work on the store that follows checkpoints. Its failures are warnings: the tests have run. */
export class StoreCare {
  private readonly uses = new Map<string, Use>();
  private readonly startMs = Date.now();
  private stored = false;
  private conf: Settings["conf"] = {};
  private explainer: MissExplainer | undefined;

  constructor(
    private readonly settings: Pick<Settings, "store" | "storeMaxSize">,
    private readonly warn: (message: string) => void,
  ) {}

  /** The Spark settings of the driver, by which a store on HDFS or S3 is reached. */
  reachBy(conf: Settings["conf"]): void {
    this.conf = conf;
  }

  private get target(): Pick<Settings, "store" | "conf"> {
    return { store: this.settings.store, conf: this.conf };
  }

  /** Replaces the reason of each plain miss with what changed since the nearest entry. */
  async explain(checkpoints: Checkpoint[]): Promise<void> {
    for (const { key, name, outcome, bytes = 0 } of checkpoints) {
      if (key !== undefined && (outcome === "miss" || !this.uses.has(key))) {
        this.uses.set(key, { key, name, addedBytes: outcome === "miss" ? bytes : 0 });
      }
      this.stored ||= outcome === "miss";
    }
    const plain = checkpoints.filter(({ key, reason }) => key && reason === PLAIN_MISS);
    if (plain.length === 0) return;
    try {
      const { canConnectStore, connectStore, missExplainer } = await import("../../store/index.js");
      if (!canConnectStore(this.settings.store)) return;
      this.explainer ??= missExplainer(await connectStore(this.target), this.startMs);
      for (const miss of plain) miss.reason = (await this.explainer(miss.key ?? "")) ?? miss.reason;
    } catch (error) {
      this.warn(`Misses are not explained: ${messageOf(error)}`);
    }
  }

  /** Brings the store back under its size cap, sparing what this run used. */
  async trim(): Promise<void> {
    if (!this.stored) return;
    try {
      const { canConnectStore, connectStore, trimStore } = await import("../../store/index.js");
      if (!canConnectStore(this.settings.store)) return;
      const store = await connectStore(this.target);
      await trimStore(store, this.settings.storeMaxSize, [...this.uses.values()]);
    } catch (error) {
      this.warn(`The store was not trimmed to its size cap: ${messageOf(error)}`);
    }
  }
}
