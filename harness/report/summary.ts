import {
  isFailure,
  type Checkpoint,
  type Summary,
  type TestResult,
  type TestStatus,
} from "../protocol/record.js";

export function having(outcome: string, checkpoints: Checkpoint[]): Checkpoint[] {
  return checkpoints.filter((checkpoint) => checkpoint.outcome === outcome);
}

export function savedMs(checkpoints: Checkpoint[]): number {
  return having("hit", checkpoints).reduce((sum, hit) => sum + Math.max(0, hit.savedMs ?? 0), 0);
}

export function bytesOf(outcome: Checkpoint["outcome"], checkpoints: Checkpoint[]): number {
  return having(outcome, checkpoints).reduce((sum, { bytes = 0 }) => sum + bytes, 0);
}

export function summaryOf(tests: TestResult[], checkpoints: Checkpoint[]): Summary {
  const count = (status: TestStatus): number => tests.filter((t) => t.status === status).length;
  return {
    passed: count("passed"),
    failed: count("failed"),
    errors: count("error"),
    skipped: count("skipped"),
    flaky: tests.filter(({ flaky }) => flaky).length || undefined,
    hits: having("hit", checkpoints).length,
    misses: having("miss", checkpoints).length,
    bypasses: having("bypass", checkpoints).length,
    savedMs: savedMs(checkpoints),
    bytesStored: bytesOf("miss", checkpoints),
  };
}

/** Failures, then flaky tests, then the rest. */
export function worstFirst(tests: TestResult[]): TestResult[] {
  const rank = (test: TestResult): number => (isFailure(test) ? 0 : test.flaky ? 1 : 2);
  return tests.toSorted((a, b) => rank(a) - rank(b));
}
