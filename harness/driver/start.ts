import { clusterAt } from "../project/cluster.js";
import type { Setup } from "../project/tools.js";
import type { Feed } from "./feed.js";
import { LocalProcess, type RunningDriver } from "./process.js";
import { prepareSubmission, type DriverSpec } from "./submission.js";

/** Starts a driver in the place that the run calls for. */
export async function startDriver(
  setup: Setup,
  spec: DriverSpec,
  scratch: string,
  feed: Feed,
): Promise<RunningDriver> {
  if (clusterAt(spec.env, spec.master.url)?.kind === "compose") {
    const { startInContainer } = await import("./compose/start.js");
    return startInContainer(setup, spec, scratch, feed);
  }
  return new LocalProcess(await prepareSubmission(spec, scratch), spec.program.folder, feed);
}
