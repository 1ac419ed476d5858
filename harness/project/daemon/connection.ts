import net from "node:net";
import { createInterface } from "node:readline";

import * as z from "zod";

import type { Home } from "./home.js";

const usageSchema = z.object({
  /** As of the last collection, so without garbage. */
  heapBytes: z.number(),
  metaspaceBytes: z.number(),
  threads: z.number(),
});

const healthSchema = usageSchema.extend({
  maxHeapBytes: z.number(),
  /** What it used once its first request was done. */
  settled: usageSchema.optional(),
});

export type Health = z.infer<typeof healthSchema>;

/** It greets once it has tidied up after the last run, which may mean stopping a Spark context. */
const GREETING_MS = 20_000;

/**
 * One conversation, in JSON lines: the daemon greets with its health when it is ready for work, gets
 * one request, and gives one answer. If the connection closes between those two, it exits. The other
 * ends are `Server.scala` and `runner/warm/server.py`.
 */
export class Connection {
  private readonly socket: net.Socket;
  private readonly lines: AsyncIterator<string>;

  constructor(home: Home) {
    this.socket = net.connect(home.file("socket"));
    const reader = createInterface({ input: this.socket, crlfDelay: Infinity });
    reader.on("error", () => undefined);
    this.socket.on("error", () => undefined).once("close", () => reader.close());
    this.lines = reader[Symbol.asyncIterator]();
  }

  /** Nothing if no daemon listens, or it does not greet in time. */
  async greeting(signal?: AbortSignal): Promise<Health | undefined> {
    const giveUp = (): void => this.close();
    const timer = setTimeout(giveUp, GREETING_MS);
    signal?.addEventListener("abort", giveUp);
    try {
      return healthSchema.safeParse(await this.next()).data;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", giveUp);
    }
  }

  /** Nothing if the daemon ends without an answer. */
  ask(request: object): Promise<unknown> {
    this.socket.write(`${JSON.stringify(request)}\n`);
    return this.next();
  }

  close(): void {
    this.socket.destroy();
  }

  private async next(): Promise<unknown> {
    try {
      const line = await this.lines.next();
      return line.done ? undefined : (JSON.parse(line.value) as unknown);
    } catch {
      return undefined;
    }
  }
}
