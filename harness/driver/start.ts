import { randomUUID } from "node:crypto";

import { clusterAt } from "../project/cluster/own.js";
import type { Setup } from "../project/tools.js";
import { confOf } from "./conf.js";
import { asClient, isClusterMode } from "./deploy/mode.js";
import { startOnCluster } from "./deploy/start.js";
import { YarnClientDriver } from "./deploy/yarn-client.js";
import { withFastStart } from "./fast-start/index.js";
import type { Feed } from "./feed.js";
import { hasManager } from "./master.js";
import { LocalProcess, type RunningDriver } from "./process.js";
import type { DriverSpec } from "./spec.js";
import { prepareSubmission } from "./submission.js";
import { startWarm } from "./warm/driver.js";
import { needsOwnDriver } from "./warm/fit.js";
import { forYarn } from "./yarn.js";

/** Starts a driver in the place that the run calls for. */
export async function startDriver(
  setup: Setup,
  given: DriverSpec,
  scratch: string,
  feed: Feed,
): Promise<RunningDriver> {
  const isCompose = clusterAt(given.env, given.master.url)?.kind === "compose";
  if (given.settings.warm && needsOwnDriver(given) === undefined) {
    const compose = isCompose ? await import("./compose/warm.js") : undefined;
    const place = await compose?.inContainer(setup, asClient(given), scratch);
    return startWarm(setup, asClient(given), scratch, feed, place);
  }
  if (isCompose) {
    const { startInContainer } = await import("./compose/start.js");
    // Its drivers run inside the cluster in either mode.
    return startInContainer(setup, asClient(given), scratch, feed);
  }
  // A module without Spark has nothing for a cluster to do.
  const usesManager = hasManager(given.master) && given.program.spark !== undefined;
  const isYarn = usesManager && given.master.url === "yarn";
  const run = `harness-${randomUUID()}`;
  const spec = isYarn ? await forYarn(setup, given, run) : given;
  const place = { setup, spec, run, scratch, feed };
  if (usesManager && isClusterMode(confOf(spec))) {
    return startOnCluster(place);
  }
  const command = await prepareSubmission(
    await withFastStart(asClient(spec), spec.program.code),
    scratch,
  );
  const start = (): LocalProcess => new LocalProcess(command, spec.program.folder, feed);
  return isYarn ? YarnClientDriver.start(place, start) : start();
}
