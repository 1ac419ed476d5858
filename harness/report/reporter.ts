import type { Checkpoint, RunRecord, TestResult } from "../protocol/record.js";

/** The one stream that every reporter is fed from. Secrets are masked before it. */
export type RunEvent =
  | { type: "begin"; project: string; master: string; embedded: boolean }
  | { type: "set-up"; activity: string; bytes?: { done: number; total: number } }
  | { type: "driver-start"; sparkVersion?: string; debugPort?: number }
  | { type: "retry"; count: number; round: number; rounds: number }
  /** While it is active, a prompt has the terminal's last line. */
  | { type: "debugger"; active: boolean }
  | { type: "selected"; count: number }
  | { type: "test-start"; id: string }
  | { type: "tasks"; stage: number; done: number; total: number }
  | { type: "test-end"; test: TestResult }
  /** Only those that belong to no test. */
  | { type: "checkpoints"; checkpoints: Checkpoint[] }
  /** What a submitted job prints, and what a test framework has to show. */
  | { type: "output"; line: string }
  | { type: "note"; message: string }
  | { type: "warning"; message: string }
  | { type: "end"; record: RunRecord };

export type Reporter = (event: RunEvent) => void;

/** Feeds each event to all of them, in order. */
export function allOf(...reporters: Reporter[]): Reporter {
  return (event) => reporters.forEach((reporter) => reporter(event));
}
