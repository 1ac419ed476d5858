import { mayBeRetried } from "../../../driver/deploy/mode.js";
import { runDriver, type DriverListener } from "../../../driver/launch.js";
import type { DriverSpec } from "../../../driver/spec.js";
import type { Setup } from "../../../project/tools.js";
import {
  environmentError,
  ExitCode,
  HarnessError,
  interruptedError,
} from "../../../protocol/errors.js";
import type { DriverEvent, EventOf } from "../../../protocol/events.js";
import { isFailure, type DriverStart } from "../../../protocol/record.js";
import type { Mask } from "../../../protocol/secrets.js";
import type { Tally } from "../verdicts/tally.js";
import { Clues, clusterError, describeEnding, frameworkError } from "./endings.js";
import { LastAttempt } from "./last-attempt.js";

/** Where a driver's events and output go. `event` must feed the tally. */
export interface AttemptSink extends DriverListener {
  tally: Tally;
  mask: Mask;
  started(how: DriverStart): void;
}

interface Seen {
  start?: true;
  failure?: true;
  suite?: string;
  testAt: number;
  end?: EventOf<"run-end">;
  restart?: EventOf<"restart">;
}

export type Ending =
  { kind: "done"; objection?: HarnessError } | { kind: "again"; restart?: EventOf<"restart"> };

/** Runs one driver and judges its ending: done, worth another driver, or an error. */
export async function attempt(
  setup: Setup,
  spec: DriverSpec,
  sink: AttemptSink,
  stop: AbortSignal,
): Promise<Ending> {
  const interrupt = setup.signal;
  const { tally } = sink;
  const isJob = spec.plan.kind === "job";
  const clues = new Clues();
  const seen: Seen = { testAt: 0 };
  const listener = new LastAttempt(mayBeRetried(spec), {
    event: (event) => {
      remember(event, seen);
      return sink.event(event);
    },
    output: (line, stream) => {
      clues.add(sink.mask(line));
      sink.output(line, stream);
    },
  });
  const signal = AbortSignal.any([interrupt, stop]);
  const exit = await runDriver({ ...setup, signal }, spec, listener, (how) =>
    sink.started(how),
  ).finally(() => listener.release());
  if (exit.kind === "interrupted" && !interrupt.aborted) return { kind: "done" };
  tally.timedOut ||= exit.kind === "overdue" && ["test", "set-up"].includes(exit.what);
  const isClean = exit.kind === "exited" && exit.code === 0;
  const fault = exit.kind === "interrupted" ? interruptedError() : clusterError(exit, spec, clues);
  const message = fault?.message ?? describeEnding(exit, spec, clues);
  if (seen.restart && !fault) return { kind: "again", restart: seen.restart };
  tally.crashed ||= exit.kind === "exited" && !seen.end;

  const { running } = tally;
  const culprit = running ?? (fault || seen.end ? undefined : seen.suite);
  if (culprit !== undefined) {
    // Ending itself with code 0 is a job's right, though never a test's.
    const status = isJob && isClean ? "passed" : "error";
    const durationMs = running === undefined ? 0 : Math.round(performance.now() - seen.testAt);
    await sink.event({ type: "test-end", id: culprit, status, durationMs, message });
  }
  if (fault) throw fault;

  if (seen.end) {
    const objection = frameworkError(seen.end, { anyFailed: seen.failure === true, isJob }, clues);
    if (objection && objection.exitCode !== ExitCode.failed) throw objection;
    // A job's other threads may still fail it after its main function has returned.
    if (!isJob || isClean || tally.anyFailed()) return { kind: "done", objection };
  } else if (culprit !== undefined && !spec.plan.done.includes(culprit)) {
    return { kind: isJob ? "done" : "again" };
  }
  if (seen.start) throw new HarnessError("DRIVER_DIED", message, ExitCode.failed);
  throw environmentError(
    "DRIVER_NOT_STARTED",
    `spark-submit did not start the driver. Check the --conf settings, and run "harness doctor".${clues}`,
  );
}

function remember(event: DriverEvent, seen: Seen): void {
  if (event.type === "run-start") seen.start = true;
  else if (event.type === "run-end") seen.end = event;
  else if (event.type === "restart") seen.restart = event;
  else if (event.type === "test-end" && isFailure(event)) seen.failure = true;
  else if (event.type === "suite") seen.suite = event.id;
  else if (event.type === "test-start") seen.testAt = performance.now();
}
