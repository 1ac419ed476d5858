import { createHash } from "node:crypto";
import { existsSync, mkdirSync, truncateSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { throwIfInterrupted, type Setup } from "../tools.js";
import { Connection } from "./connection.js";
import { makeRoom, residents } from "./fleet.js";
import { daemonRoot, Home, type DaemonRecord } from "./home.js";
import * as daemon from "./process.js";
import { changedFacts, wear } from "./renewal.js";

export interface DaemonWish extends Pick<DaemonRecord, "project" | "role" | "name" | "master"> {
  idleSeconds: number;
  /** Each thing that it cannot change while it runs, under the words that tell a user of a change. */
  facts(home: Home): Record<string, unknown>;
  /** May write files into the home, which is empty. */
  command(home: Home): Promise<daemon.DaemonCommand>;
  /** Why a running one will not do, although its facts are the same. */
  objection?(home: Home): Promise<string | undefined>;
}

const POLL_MS = 20;

/** Connects to the daemon that fits `wish`, or starts one. A second caller gets a second daemon. */
export async function leaseDaemon(setup: Setup, wish: DaemonWish): Promise<Lease> {
  const { home, release } = claimHome(setup.env, wish);
  try {
    const entries = Object.entries(wish.facts(home)).filter(([, fact]) => fact !== undefined);
    const facts = Object.fromEntries(entries.map(([name, fact]) => [name, digest(fact)]));
    const known = home.read();
    const found = known && (await approach(home, known, { ...wish, facts }, setup.signal));
    if (known && found instanceof Connection) {
      for (const name of ["stdout", "stderr"]) truncateSync(home.file(name));
      return new Lease(home, { ...known, idleSeconds: wish.idleSeconds }, release, found);
    }
    if (typeof found === "string") setup.note?.(`Restarting the warm ${wish.role}: ${found}.`);
    if (known) await daemon.endDaemon(home, known.pid);
    home.remove();
    await makeRoom(setup.env);
    mkdirSync(home.folder, { mode: 0o700 });
    const pid = await daemon.spawnDaemon(home, await wish.command(home));
    const { project, role, name, master, idleSeconds } = wish;
    const times = { startedAt: Date.now(), usedAt: Date.now(), idleSeconds, runs: 0 };
    const record = { version: 1 as const, pid, project, role, name, master, facts, ...times };
    home.write(record);
    const lease = new Lease(home, record, release);
    lease.renewal = typeof found === "string" ? found : undefined;
    return lease;
  } catch (error) {
    release();
    throw error;
  }
}

function claimHome(env: NodeJS.ProcessEnv, wish: DaemonWish): { home: Home; release: () => void } {
  const stem = path.join(daemonRoot(env), digest([wish.project, wish.role, wish.name]));
  // After two commands at once, the one that is still running may be in any slot.
  const running = residents(env).flatMap(({ home }) => (home.folder.startsWith(stem) ? home : []));
  for (let slot = 0; ;) {
    const home = running.shift() ?? new Home(`${stem}-${slot++}`);
    const release = home.claim();
    if (release) return { home, release };
  }
}

function digest(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 12);
}

/** A connection to the daemon, or why it will not do. One that expired needs no explaining. */
async function approach(
  home: Home,
  { pid, facts: had }: DaemonRecord,
  wanted: Pick<DaemonRecord, "facts"> & Pick<DaemonWish, "objection">,
  signal: AbortSignal,
): Promise<Connection | string | undefined> {
  const gone = (otherwise: string): string | undefined =>
    (home.text("retired") ?? otherwise) || undefined;
  if (!daemon.isRunning(home, pid)) return gone("the last one has died");
  const change = changedFacts(had, wanted.facts) ?? (await wanted.objection?.(home));
  if (change !== undefined) return change;
  if (!["stdout", "stderr"].every((name) => existsSync(home.file(name)))) {
    return "its files were removed";
  }
  const connection = new Connection(home);
  const health = await connection.greeting(signal);
  const objection = health ? wear(health) : "it does not answer";
  if (objection === undefined && !signal.aborted) return connection;
  connection.close();
  throwIfInterrupted(signal);
  return health ? objection : gone("it does not answer");
}

/** The use of one daemon for one request. It must be released. */
export class Lease {
  readonly isNew: boolean;
  /** Why the last daemon would not do. */
  renewal?: string;
  private hasAnswered = false;
  private isReleased = false;

  constructor(
    readonly home: Home,
    private readonly record: DaemonRecord,
    private readonly letGo: () => void,
    private connection?: Connection,
  ) {
    this.isNew = connection === undefined;
  }

  /** Waits for a new daemon to start. Gives its answer, or nothing if it ends first. */
  async ask(request: object): Promise<unknown> {
    while (this.connection === undefined) {
      if (this.isReleased || !this.isRunning()) return undefined;
      const connection = new Connection(this.home);
      if ((await connection.greeting()) && !this.isReleased) {
        this.connection = connection;
      } else {
        connection.close();
        await sleep(POLL_MS);
      }
    }
    const { idleSeconds, project } = this.record;
    const answer = await this.connection.ask({ idleSeconds, project, ...request });
    this.hasAnswered = answer !== undefined;
    return answer;
  }

  isRunning(): boolean {
    return daemon.isRunning(this.home, this.record.pid);
  }

  signal(signal: NodeJS.Signals): void {
    daemon.signalDaemon(this.home, this.record.pid, signal);
  }

  /** Ends the daemon, unless it has answered: nobody knows what state unfinished work leaves. */
  async finish(): Promise<void> {
    this.isReleased = true;
    this.connection?.close();
    if (this.hasAnswered) return;
    await daemon.endDaemon(this.home, this.record.pid);
    if (this.home.text("retired") === undefined) this.home.retire("its last run did not finish");
  }

  async release(): Promise<void> {
    try {
      await this.finish();
      const { record, home } = this;
      if (existsSync(home.folder)) {
        home.write({ ...record, usedAt: Date.now(), runs: record.runs + 1 });
      }
    } finally {
      this.letGo();
    }
  }
}
