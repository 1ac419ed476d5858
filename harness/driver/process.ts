import { spawn, type ChildProcess } from "node:child_process";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

import { STOP_GRACE_MS } from "../project/daemon/process.js";
import { signalGroup, within } from "../project/processes.js";
import type { DriverStart } from "../protocol/record.js";
import type { Command } from "./command.js";
import type { Feed } from "./feed.js";

export interface Exited {
  kind: "exited";
  code: number | null;
  signal: string | null;
}

/** A driver, wherever it runs. Its output goes to a feed, and its events to that feed's file. */
export interface RunningDriver {
  /** Set only once all its events are in the file. */
  readonly exit?: Exited;
  /** Present for a driver that is kept. */
  readonly warm?: DriverStart;
  dumpStacks(): Promise<void>;
  /** Ends it if need be, and returns when nothing of it is left. */
  stop(): Promise<void>;
}

export const STACK_DUMP_MS = 1_000;
const DRAIN_MS = 1_000;

/** spark-submit and all it starts, as one process group, which the terminal's Ctrl-C does not reach. */
export class LocalProcess implements RunningDriver {
  exit?: Exited;
  private readonly child: ChildProcess;
  private readonly exited: Promise<void>;
  private readonly drained: Promise<void>;

  constructor({ command, args, env }: Command, cwd: string, feed: Feed) {
    const child = spawn(command, args, {
      cwd,
      env,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    });
    this.child = child;
    for (const stream of ["stdout", "stderr"] as const) {
      createInterface({ input: child[stream], crlfDelay: Infinity }).on("line", (line) =>
        feed.printed(line, stream),
      );
    }
    this.drained = new Promise((resolve) => child.once("close", () => resolve()));
    this.exited = new Promise((resolve) => {
      const end = (code: number | null, signal: string | null): void => {
        this.exit = { kind: "exited", code, signal };
        resolve();
      };
      child.once("exit", end).once("error", (error) => {
        feed.printed(`Cannot start ${command}: ${error.message}`, "stderr");
        end(127, null);
      });
    });
  }

  async dumpStacks(): Promise<void> {
    signalGroup(this.child.pid, "SIGQUIT");
    await sleep(STACK_DUMP_MS);
  }

  async stop(): Promise<void> {
    if (this.exit === undefined) {
      signalGroup(this.child.pid, "SIGTERM");
      await within(STOP_GRACE_MS, this.exited);
    }
    signalGroup(this.child.pid, "SIGKILL");
    await this.exited;
    // A process that left the group may hold the pipes open for ever.
    await within(DRAIN_MS, this.drained);
    this.child.stdout?.destroy();
    this.child.stderr?.destroy();
  }
}
