import { rmSync, symlinkSync, truncateSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { leaseDaemon, type DaemonWish, type Lease } from "../../project/daemon/lease.js";
import { exitOf } from "../../project/daemon/process.js";
import type { Setup } from "../../project/tools.js";
import type { Feed } from "../feed.js";
import { STACK_DUMP_MS, type Exited, type RunningDriver } from "../process.js";
import type { DriverSpec, View } from "../spec.js";
import { EVENTS_FILE, stageCode, writePlan } from "../submission.js";
import { OutputFile } from "./output.js";
import { RESUME, wishFor } from "./wish.js";

const POLL_MS = 50;

/** Where a warm driver lives, if not on this machine. */
export interface Place {
  wish: DaemonWish;
  view: View;
  beforeRun(lease: Lease): Promise<void>;
  afterRun(): Promise<void>;
}

/** Has the project's warm driver carry out the plan, and starts one first if none fits. */
export async function startWarm(
  setup: Setup,
  spec: DriverSpec,
  scratch: string,
  feed: Feed,
  place?: Place,
): Promise<RunningDriver> {
  const view = place?.view ?? ((text: string): string => text);
  await writePlan(spec, scratch, view);
  const jar = spec.master.embedded ? undefined : await stageCode(spec.program, scratch);
  const lease = await leaseDaemon(setup, place?.wish ?? wishFor(spec));
  try {
    await place?.beforeRun(lease);
    const events = lease.home.file(EVENTS_FILE);
    if (!lease.isNew) truncateSync(events);
    rmSync(path.join(scratch, EVENTS_FILE));
    symlinkSync(events, path.join(scratch, EVENTS_FILE));
    feed.reopen();
    const request = {
      plan: view(path.join(scratch, "plan.json")),
      jar: jar && view(jar),
      project: view(spec.settings.project),
      resume: spec.program.env?.[RESUME],
    };
    return new WarmRun(lease, feed, request, place);
  } catch (error) {
    await lease.release();
    throw error;
  }
}

/** One plan's time in a warm driver. An answer stands for a cold driver's clean exit. */
class WarmRun implements RunningDriver {
  exit?: Exited;
  readonly warm: RunningDriver["warm"];
  private readonly streams: OutputFile[];
  private readonly poll: NodeJS.Timeout;
  private readonly ended: Promise<void>;

  constructor(
    private readonly lease: Lease,
    private readonly feed: Feed,
    request: object,
    private readonly place?: Place,
  ) {
    this.warm = { start: lease.isNew ? "new" : "reused", reason: lease.renewal };
    this.streams = (["stdout", "stderr"] as const).map(
      (stream) => new OutputFile(lease.home.file(stream), stream, feed),
    );
    this.poll = setInterval(() => this.readOutput(), POLL_MS);
    this.ended = this.perform(request);
  }

  async dumpStacks(): Promise<void> {
    this.lease.signal("SIGQUIT");
    await sleep(STACK_DUMP_MS);
  }

  async stop(): Promise<void> {
    try {
      await this.lease.finish();
      await this.ended;
      clearInterval(this.poll);
      for (const stream of this.streams) stream.close();
      await this.place?.afterRun();
    } finally {
      await this.lease.release();
    }
  }

  private async perform(request: object): Promise<void> {
    const { lease } = this;
    const answer = await lease.ask(request);
    while (answer === undefined && lease.isRunning()) await sleep(POLL_MS);
    this.readOutput();
    const ending = answer === undefined ? exitOf(lease.home) : { code: 0, signal: null };
    this.exit = { kind: "exited", ...ending, ...(answer as Partial<Exited> | undefined) };
    this.feed.wake();
  }

  private readOutput(): void {
    for (const stream of this.streams) stream.read();
  }
}
