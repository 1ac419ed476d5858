import { mkdtemp, realpath, rm, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";

import type { Setup } from "../project/tools.js";
import { environmentError, messageOf } from "../protocol/errors.js";
import { parseEvent, type DriverEvent } from "../protocol/events.js";
import type { DriverStart } from "../protocol/record.js";
import { confOf } from "./conf.js";
import { withConsole } from "./console.js";
import { Feed } from "./feed.js";
import type { Exited, RunningDriver } from "./process.js";
import type { DriverSpec } from "./spec.js";
import { startDriver } from "./start.js";
import { EVENTS_FILE } from "./submission.js";
import { CoreClaim } from "./warm/cores.js";
import { needsOwnDriver } from "./warm/fit.js";
import { Watchdog, type Overdue } from "./watchdog.js";

export interface DriverListener {
  /** Events come one at a time, in order. */
  event(event: DriverEvent): Promise<void>;
  output(line: string, stream: "stdout" | "stderr"): void;
}

export type DriverExit =
  Exited | { kind: "overdue"; what: Overdue } | { kind: "refused" } | { kind: "interrupted" };

const POLL_MS = 25;
const EXIT_TIMEOUT_SECONDS = 60;
/** Spark says this only in its log, and then fails each test for some other reason. */
const MASTER_REFUSED = /ERROR \S*StandaloneSchedulerBackend: Application has been killed/;

/** Runs one driver through spark-submit. When this returns, only a warm one is left running. */
export async function runDriver(
  setup: Setup,
  spec: DriverSpec,
  listener: DriverListener,
  started: (how: DriverStart) => void = () => undefined,
): Promise<DriverExit> {
  const { signal } = setup;
  const reason = spec.settings.warm ? needsOwnDriver(spec) : undefined;
  if (reason && spec.plan.kind === "tests") setup.note?.(`No warm driver: ${reason}.`);
  const scratch = await realpath(await mkdtemp(path.join(os.tmpdir(), "harness-run-")));
  try {
    await writeFile(path.join(scratch, EVENTS_FILE), "");
    const feed = new Feed(path.join(scratch, EVENTS_FILE));
    let driver: RunningDriver | undefined;
    const cores = new CoreClaim(spec, !spec.settings.warm || reason !== undefined);
    try {
      driver = await startDriver(setup, spec, scratch, feed);
      started(driver.warm ?? { start: "cold", reason });
      const watchers = { watchdog: watchdogFor(spec), cores };
      return await follow(driver, feed, watchers, withConsole(listener, scratch), signal);
    } finally {
      try {
        await cores.end();
        await driver?.stop();
        for (const item of feed.take())
          if (item.from !== "events") listener.output(item.line, item.from);
      } finally {
        feed.close();
      }
    }
  } finally {
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
  }
}

function watchdogFor(spec: DriverSpec): Watchdog {
  const { settings, plan } = spec;
  const limits = {
    // A test that stands at a breakpoint is not stuck.
    timeout: settings.debugPort ? undefined : settings.timeout,
    startupTimeout: settings.startupTimeout,
    exitTimeout: plan.kind === "tests" ? EXIT_TIMEOUT_SECONDS : settings.timeout,
    executorsOnDemand: confOf(spec)["spark.dynamicAllocation.enabled"] === "true",
  };
  return new Watchdog(limits, performance.now());
}

async function follow(
  driver: RunningDriver,
  feed: Feed,
  { watchdog, cores }: { watchdog: Watchdog; cores: CoreClaim },
  listener: DriverListener,
  signal: AbortSignal,
): Promise<DriverExit> {
  let hasEnded = false;
  let refused = false;
  for (;;) {
    // Read before the events, so that all of a finished driver's events are seen.
    const { exit } = driver;
    const items = feed.take();
    for (const { line, from } of items) {
      if (from !== "events") {
        refused ||= MASTER_REFUSED.test(line);
        listener.output(line, from);
        continue;
      }
      const event = readEvent(line);
      watchdog.observe(event, performance.now());
      cores.observe(event);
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
    await feed.pause(POLL_MS);
  }
}

export function readEvent(line: string): DriverEvent {
  try {
    return parseEvent(line);
  } catch (error) {
    throw environmentError(
      "BAD_EVENT",
      `The driver sent an event that ${messageOf(error)}, so its results are not ` +
        `trusted. Check that the disk has room and that no test writes to HARNESS_EVENTS.\n${line.slice(0, 300)}`,
    );
  }
}
