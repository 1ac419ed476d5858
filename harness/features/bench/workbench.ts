import type { Settings } from "../../project/settings/index.js";
import type { Setup } from "../../project/tools.js";
import { HarnessError, type ExitCode } from "../../protocol/errors.js";
import type { DriverEvent } from "../../protocol/events.js";
import type { RunRecord } from "../../protocol/record.js";
import type { Reporter } from "../../report/reporter.js";
import type { Journal, Outcome } from "./journal.js";
import type { Progress } from "./progress.js";
import type { Scratch } from "./scratch.js";

export interface Launch {
  settings: Settings;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  reporter: Reporter;
  tap?: (event: DriverEvent) => void;
}

/** What `harness submit` and `harness test` do, which the command hands in. */
export interface Runner {
  job(launch: Launch, job: { target: string; args: string[] }): Promise<RunRecord>;
  tests(launch: Launch): Promise<RunRecord>;
}

/** What the measuring of the paper's programs and of a project both work with. */
export interface Workbench {
  setup: Setup;
  /** With nothing in them that would reach the user's own checkpoints. */
  settings: Settings;
  runner: Runner;
  /** Shows a run's set-up and keeps its warnings. */
  reporter: Reporter;
  /** `.harness/bench`, and a folder in it that is removed at the end. */
  folder: string;
  temporary: string;
  repeats: number;
  scratch: Scratch;
  progress: Progress;
  journal: Journal;
  /** Adds finished trials to the journal, and saves it. */
  keep(outcomes: Outcome[]): Promise<void>;
}

/** The error that ended a run outside any test, if one did. */
export function errorOf({ error, exitCode, log }: RunRecord): HarnessError | undefined {
  if (error === undefined) return undefined;
  const more = log && error.code !== "INTERRUPTED" ? `\nSpark's output is in ${log}.` : "";
  return new HarnessError(error.code, error.message + more, exitCode as ExitCode);
}
