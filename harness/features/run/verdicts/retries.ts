import { isFailure, isSuiteLevel, type TestResult } from "../../../protocol/record.js";

/** The ids of the failures that a second try could fairly overturn. */
export function worthRetrying(tests: TestResult[], isShared: boolean): string[] {
  return tests.filter((test) => mayBeOverturned(test, isShared)).map(({ id }) => id);
}

function mayBeOverturned(test: TestResult, isShared: boolean): boolean {
  // The failed attempt may have replaced the entry that it found wrong, and the fault would hide.
  if (test.checkpoints.some(({ violation }) => violation)) return false;
  // A file that did not load has moved the borders of this share, so other tests may be in none.
  return isFailure(test) && !(isSuiteLevel(test.id) && isShared);
}

/** Lays a retry's results over the earlier ones. Only a real pass overturns a failure. */
export function afterRetry(before: TestResult[], again: TestResult[]): TestResult[] {
  const latest = new Map<string, TestResult>();
  for (const test of again) {
    const other = latest.get(test.id);
    if (other === undefined || !isFailure(other)) latest.set(test.id, test);
  }
  // A suite or file has a result of its own only when it breaks, so its passing tests clear it.
  const cleared = before.filter(
    (broken) =>
      mayBeOverturned(broken, false) &&
      !latest.has(broken.id) &&
      again.some((test) => test.status === "passed" && holds(broken, test)),
  );
  const known = new Set(before.map(({ id }) => id));
  const revised = [
    ...before.flatMap((test) => (cleared.includes(test) ? [] : revise(test, latest.get(test.id)))),
    ...again.filter(({ id }) => !known.has(id)),
  ];
  return revised.map((test) => {
    const broken = cleared.find((one) => holds(one, test));
    return broken && test.status === "passed" ? following(broken, test) : test;
  });
}

function revise(test: TestResult, retry: TestResult | undefined): TestResult {
  if (retry === undefined || retry.status === "skipped") return test;
  if (mayBeOverturned(test, false)) return following(test, retry);
  return isFailure(retry) && !isFailure(test) ? retry : test;
}

function following(failed: TestResult, next: TestResult): TestResult {
  const { status, durationMs, message, location, trace, log } = failed;
  const attempt = { status, durationMs, message, location, trace, log };
  return {
    ...next,
    flaky: next.status === "passed" || undefined,
    attempts: [...(failed.attempts ?? []), attempt, ...(next.attempts ?? [])],
  };
}

function holds(container: TestResult, test: TestResult): boolean {
  return isSuiteLevel(container.id) && test.id.startsWith(`${container.id}::`);
}
