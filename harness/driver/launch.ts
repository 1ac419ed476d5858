import { spawn, type ChildProcess } from "node:child_process";
import { mkdtemp, realpath, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

import { environmentError, messageOf } from "../protocol/errors.js";
import { parseEvent, type DriverEvent } from "../protocol/events.js";
import { withConsole } from "./console.js";
import { Feed } from "./feed.js";
import { prepareSubmission, type DriverSpec, type Submission } from "./submission.js";
import { Watchdog, type Overdue } from "./watchdog.js";

export interface DriverListener {
  /** Events come one at a time, in order. */
  event(event: DriverEvent): Promise<void>;
  output(line: string, stream: "stdout" | "stderr"): void;
}

export type DriverExit =
  | { kind: "exited"; code: number | null; signal: string | null }
  | { kind: "overdue"; what: Overdue }
  | { kind: "refused" }
  | { kind: "interrupted" };

const POLL_MS = 25;
/** Time for Spark's shutdown hooks to withdraw the application from the cluster. */
const STOP_GRACE_MS = 10_000;
const STACK_DUMP_MS = 1_000;
const DRAIN_MS = 1_000;
const EXIT_TIMEOUT_SECONDS = 60;
/** Spark says this only in its log, and then fails each test for some other reason. */
const MASTER_REFUSED = /ERROR \S*StandaloneSchedulerBackend: Application has been killed/;

/** Runs one driver through spark-submit. When this returns, none of its processes is left. */
export async function runDriver(
  spec: DriverSpec,
  listener: DriverListener,
  signal: AbortSignal,
): Promise<DriverExit> {
  const scratch = await realpath(await mkdtemp(path.join(os.tmpdir(), "harness-run-")));
  try {
    const submission = await prepareSubmission(spec, scratch);
    const feed = new Feed(submission.events);
    const driver = new DriverProcess(submission, spec.program.folder, feed);
    try {
      return await follow(driver, feed, watchdogFor(spec), withConsole(listener, scratch), signal);
    } finally {
      await driver.stop();
      for (const item of feed.take())
        if (item.from !== "events") listener.output(item.line, item.from);
      feed.close();
    }
  } finally {
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
  }
}

function watchdogFor({ settings, site, plan }: DriverSpec): Watchdog {
  const conf = { ...site, ...settings.conf };
  const limits = {
    // A test that stands at a breakpoint is not stuck.
    timeout: settings.debugPort ? undefined : settings.timeout,
    startupTimeout: settings.startupTimeout,
    exitTimeout: plan.kind === "tests" ? EXIT_TIMEOUT_SECONDS : settings.timeout,
    executorsOnDemand: conf["spark.dynamicAllocation.enabled"] === "true",
  };
  return new Watchdog(limits, performance.now());
}

async function follow(
  driver: DriverProcess,
  feed: Feed,
  watchdog: Watchdog,
  listener: DriverListener,
  signal: AbortSignal,
): Promise<DriverExit> {
  let hasEnded = false;
  for (;;) {
    // Read before the events, so that all of a finished driver's events are seen.
    const { exit, refused } = driver;
    const items = feed.take();
    for (const { line, from } of items) {
      if (from !== "events") {
        listener.output(line, from);
        continue;
      }
      const event = parse(line);
      watchdog.observe(event, performance.now());
      hasEnded ||= event.type === "run-end";
      await listener.event(event);
    }
    // A local cluster's workers may stop before the context does, which looks like a refusal.
    if (refused && !hasEnded) return { kind: "refused" };
    if (signal.aborted) return { kind: "interrupted" };
    if (exit !== undefined) return exit;
    if (items.some(({ from }) => from === "events")) continue;
    const what = watchdog.overdue(performance.now());
    if (what !== undefined) {
      if (what !== "executors") await driver.dumpStacks();
      return { kind: "overdue", what };
    }
    await sleep(POLL_MS);
  }
}

function parse(line: string): DriverEvent {
  try {
    return parseEvent(line);
  } catch (error) {
    throw environmentError(
      "BAD_EVENT",
      `The driver sent an event that cannot be read (${messageOf(error)}), so its results are not ` +
        `trusted. Check that the disk has room and that no test writes to HARNESS_EVENTS.\n${line.slice(0, 300)}`,
    );
  }
}

/** spark-submit and all it starts, as one process group, which the terminal's Ctrl-C does not reach. */
class DriverProcess {
  exit?: DriverExit;
  refused = false;
  private readonly child: ChildProcess;
  private readonly exited: Promise<void>;
  private readonly drained: Promise<void>;

  constructor({ command, args, env }: Submission, cwd: string, feed: Feed) {
    const child = spawn(command, args, {
      cwd,
      env,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    });
    this.child = child;
    for (const stream of ["stdout", "stderr"] as const) {
      createInterface({ input: child[stream], crlfDelay: Infinity }).on("line", (line) => {
        this.refused ||= MASTER_REFUSED.test(line);
        feed.printed(line, stream);
      });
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
    this.signalGroup("SIGQUIT");
    await sleep(STACK_DUMP_MS);
  }

  async stop(): Promise<void> {
    if (this.exit === undefined) {
      this.signalGroup("SIGTERM");
      await within(STOP_GRACE_MS, this.exited);
    }
    this.signalGroup("SIGKILL");
    await this.exited;
    // A process that left the group may hold the pipes open for ever.
    await within(DRAIN_MS, this.drained);
    this.child.stdout?.destroy();
    this.child.stderr?.destroy();
  }

  private signalGroup(signal: NodeJS.Signals): void {
    try {
      if (this.child.pid !== undefined) process.kill(-this.child.pid, signal);
    } catch {
      // The group is empty already.
    }
  }
}

async function within(milliseconds: number, work: Promise<void>): Promise<void> {
  const timer = new AbortController();
  await Promise.race([
    work,
    sleep(milliseconds, undefined, { signal: timer.signal }).catch(() => undefined),
  ]);
  timer.abort();
}
