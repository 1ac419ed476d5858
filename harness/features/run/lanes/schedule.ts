import type { Program } from "../../../driver/spec.js";
import type { Settings } from "../../../project/settings/index.js";
import { isFailure } from "../../../protocol/record.js";
import { concurrently } from "../../../store/concurrently.js";
import type { Run } from "../run.js";
import { Outcome } from "../verdicts/results.js";
import { worthRetrying } from "../verdicts/retries.js";
import { Lane, type Work } from "./lane.js";

/** Work for one driver at a time. */
export interface Batch {
  program: Program;
  work: Work;
  /** Empty for a project of one module. */
  module?: string;
  /** In place of the run's own. */
  settings?: Partial<Settings>;
}

/** Runs the batches on as many workers as the settings allow. An error in one stops them all. */
export async function runBatches(run: Run, batches: Batch[]): Promise<void> {
  const stop = new AbortController();
  async function perform(batch: Batch): Promise<void> {
    if (stop.signal.aborted) return;
    try {
      const outcome = await runBatch(run, batch, stop.signal);
      if (run.settings.failFast && outcome.tests.some(isFailure)) stop.abort();
    } catch (error) {
      stop.abort();
      throw error;
    }
  }
  await concurrently(batches, perform, run.settings.workers);
}

async function runBatch(run: Run, batch: Batch, stop: AbortSignal): Promise<Outcome> {
  const lane = new Lane(run, batch, stop, (test) => outcome.tests.push(test));
  const outcome = new Outcome(lane.tally, batch.program);
  run.results.outcomes.push(outcome);
  if (batch.work.kind === "job") {
    await lane.drive(batch.work);
    return outcome;
  }
  const { failFast } = run.settings;
  for (;;) {
    const done = [...(batch.work.done ?? []), ...outcome.done()];
    const objection = await lane.drive({ ...batch.work, failFast, done });
    outcome.objection ??= objection;
    const wasCutShort = failFast && outcome.tests.some(isFailure);
    await retry(run, batch, outcome, stop);
    // If what stopped the driver was only flaky, the tests after it are still due.
    if (!wasCutShort || stop.aborted || outcome.tests.some(isFailure)) return outcome;
  }
}

/** Each round has a new driver, so that no state of the failed attempt is left. */
async function retry(run: Run, batch: Batch, outcome: Outcome, stop: AbortSignal): Promise<void> {
  const { shares = [], ...work } = batch.work;
  for (let round = 1; round <= run.settings.retries && !stop.aborted; round += 1) {
    const only = worthRetrying(outcome.tests, shares.length > 0);
    if (only.length === 0) return;
    run.report({ type: "retry", count: only.length, round, rounds: run.settings.retries });
    const lane = new Lane(run, batch, stop);
    outcome.retries.push(lane.tally);
    // What the framework holds against so few tests, such as low coverage, means nothing.
    await lane.drive({ ...work, only, done: [], trace: false });
    if (!stop.aborted) outcome.revise(lane.tally);
  }
}
