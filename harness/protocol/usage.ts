import { usageError, type HarnessError } from "./errors.js";

/** The three codes mean the same. Each was released with its commands, and programs may test for it. */
const CODES = {
  parser: "USAGE",
  init: "USAGE",
  bench: "USAGE",
  checkpoints: "BAD_USAGE",
  data: "BAD_USAGE",
  report: "BAD_USAGE",
  flaky: "BAD_FLAGS",
  generate: "BAD_FLAGS",
  mutate: "BAD_FLAGS",
};

export type Refuser = keyof typeof CODES;

/** For words or flags that a command does not take, or not together. */
export function wrongUsage(refuser: Refuser, message: string): HarnessError {
  return usageError(CODES[refuser], message);
}

/** For a value that its flag, variable or config key cannot have. */
export function badSetting(message: string): HarnessError {
  return usageError("BAD_SETTING", message);
}

/** `where` narrows "No test", as in " of shard 1/2". */
export function noTestMatches(patterns: string[], where = ""): HarnessError {
  const word = patterns.find((pattern) => /^[\w -]+$/.test(pattern)) ?? "part";
  return usageError(
    "NO_TESTS",
    `No test${where} matches ${patterns.map((pattern) => `"${pattern}"`).join(" or ")}. A pattern ` +
      `is a test's whole id, suite, file or name. For a part of one, write '*${word}*'.`,
  );
}
