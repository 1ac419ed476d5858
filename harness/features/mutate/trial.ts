import type { Trial } from "../../driver/test-host.js";
import { isFailure } from "../../protocol/record.js";

export function passedIn({ tests }: Trial): Set<string> {
  return new Set(tests.filter(({ status }) => status === "passed").map(({ id }) => id));
}

/** A test that was skipped, or never ran, has not passed. */
export function hasPassed(trial: Trial, wanted: string[]): boolean {
  const passed = passedIn(trial);
  return !trial.error && !trial.tests.some(isFailure) && wanted.every((test) => passed.has(test));
}
