import type { Argv, FallbackCompletionFunction } from "yargs";

import {
  BUILDS,
  CHECKPOINT_MODES,
  FACTORS,
  FORMATS,
  HASHES,
  LANGUAGES,
  STEP_LEVELS,
  STEP_MODES,
} from "../protocol/choices.js";
import { OPERATORS, RULES } from "../protocol/mutants.js";

/** Not given to yargs as `choices`, since it would then refuse the rest in words of its own. */
const VALUES_AFTER = new Map<string, readonly string[]>([
  ["init", LANGUAGES],
  ["--build", BUILDS],
  ["--checkpoints", CHECKPOINT_MODES],
  ["--format", FORMATS],
  ["--hash", HASHES],
  ["--operators", Object.keys(OPERATORS)],
  ["--rules", RULES],
  ["--steps-level", STEP_LEVELS],
  ["--steps-mode", STEP_MODES],
  ["--skip", FACTORS],
  ["--vary", FACTORS],
]);

/** When a shell asks, the last of `typed` is the word to complete. */
export function withCompletion(parser: Argv, typed: string[]): Argv {
  const [previous = "", current = ""] = typed.slice(-2);
  const values = current.startsWith("-") ? undefined : VALUES_AFTER.get(previous);
  const complete: FallbackCompletionFunction = (_current, _argv, offerUsual, offer) =>
    values ? offer([...values]) : offerUsual();
  return parser.completion(
    "completion",
    "Print a script that completes commands and flags in your shell",
    complete,
  );
}
