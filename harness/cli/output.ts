import type { HarnessError } from "../protocol/errors.js";
import { secretMask } from "../protocol/secrets.js";
import { printable } from "../report/text.js";

export function printJson(document: unknown): void {
  process.stdout.write(`${JSON.stringify(document, undefined, 2)}\n`);
}

/** With `--json`, stdout holds one document even when the command could not start. */
export function printError(error: HarnessError, json: boolean, print = printJson): void {
  const message = secretMask(process.env)(error.message);
  process.stderr.write(`error: ${printable(message)}\n`);
  if (!json) return;
  print({
    schemaVersion: 1,
    status: error.code === "INTERRUPTED" ? "interrupted" : "error",
    exitCode: error.exitCode,
    durationMs: Math.round(performance.now()),
    error: { code: error.code, message },
    tests: [],
    checkpoints: [],
    warnings: [],
  });
}
