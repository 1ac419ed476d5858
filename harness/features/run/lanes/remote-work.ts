import type { ConnectServer, Session } from "../../../driver/connect/server.js";

/** What one lane's drivers have going on a Spark Connect server. */
export class RemoteWork {
  private readonly sessions = new Map<string, Session>();

  constructor(
    private readonly server: ConnectServer,
    private readonly warn: (message: string) => void,
    private readonly anyFailed: () => boolean,
  ) {}

  add(session: Session): void {
    this.sessions.set(session.id, session);
  }

  /** Runs a driver, and stops it if the server goes. However it ends, its sessions end with it. */
  async during<T>(stop: AbortSignal, drive: (stop: AbortSignal) => Promise<T>): Promise<T> {
    const over = new AbortController();
    const loss = this.server.watch(over.signal).finally(() => over.abort());
    try {
      const until = AbortSignal.any([stop, over.signal]);
      const ending = await drive(until);
      if (this.anyFailed()) await this.server.checkStillThere(until);
      return ending;
    } finally {
      over.abort();
      await this.finish(await loss);
    }
  }

  private async finish(loss: Error | undefined): Promise<void> {
    if (loss) throw loss;
    const sessions = [...this.sessions.values()];
    this.sessions.clear();
    if (await this.server.release(sessions)) return;
    this.warn(
      "The Spark Connect server could not be told to end this run's sessions, so their work may " +
        "go on until it finds them idle.",
    );
  }
}
