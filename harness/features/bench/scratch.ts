import type { Settings } from "../../project/settings/index.js";
import { connectStore, type Store } from "../../store/index.js";
import { itemsBelow, removeFolder } from "../../store/uploads/catalog.js";

/** A run's own folder in a store. Nothing outside it is read, written or removed. */
export class Scratch {
  private constructor(
    private readonly store: Store,
    private readonly folder: string,
  ) {}

  static async open(
    target: Pick<Settings, "store" | "conf">,
    env: NodeJS.ProcessEnv,
    runId: string,
  ): Promise<Scratch> {
    return new Scratch(await connectStore(target, env), `bench-${runId}`);
  }

  get uri(): string {
    return `${this.store.location}/${this.folder}`;
  }

  /** Of every file, so manifests and Hadoop's checksum files count too. */
  async bytesOf(trialId: string): Promise<number> {
    const items = await itemsBelow(this.store, `${this.folder}/${trialId}`);
    return items.reduce((sum, [, { kind, bytes }]) => sum + (kind === "file" ? bytes : 0), 0);
  }

  clear(): Promise<void> {
    return removeFolder(this.store, this.folder);
  }
}
