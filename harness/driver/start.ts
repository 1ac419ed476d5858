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
  return new LocalProcess(await prepareSubmission(spec, scratch), spec.program.folder, feed);
}
