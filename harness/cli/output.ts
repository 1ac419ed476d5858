import type { Setup } from "../project/tools.js";
import type { HarnessError } from "../protocol/errors.js";
import { secretMask, type Mask } from "../protocol/secrets.js";
import type { Answer } from "../report/answer.js";
import { printable } from "../report/text.js";

export function printJson(document: unknown): void {
  process.stdout.write(`${JSON.stringify(document, undefined, 2)}\n`);
}

/** Ends a command that gives an answer. */
export function printAnswer(argv: { json?: unknown }, { document, lines, exitCode }: Answer): void {
  if (argv.json) printJson(document);
  else process.stdout.write(`${lines.join("\n")}\n`);
  process.exitCode = exitCode;
}

/** For a command with no live line: says each activity and warning once, on stderr. */
export function plainProgress(mask: Mask): Pick<Setup, "progress" | "warn"> {
  const said = new Set<string>();
  function say(line: string): void {
    if (!said.has(line)) process.stderr.write(`${printable(mask(line))}\n`);
    said.add(line);
  }
  return { progress: say, warn: (message) => say(`warning: ${message}`) };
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
