import type { Suite, TestHost, TrialOptions } from "../../../driver/test-host.js";

/** Gives the work of a driver that answers questions about `target` in the plan's `generate` folder. */
export type Language = (
  host: TestHost,
  target: string,
) => Promise<{ suite: Suite; settings?: TrialOptions["settings"] }>;
