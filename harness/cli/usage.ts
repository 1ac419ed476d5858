import { usageError, type HarnessError } from "../protocol/errors.js";
import { didYouMean } from "../protocol/suggest.js";
import { wrongUsage } from "../protocol/usage.js";

/** yargs lists these among the flags. */
const POSITIONALS = ["path", "pattern", "job", "file", "function", "language"];
const RUNS_FRAMEWORK = /^(test|mutate|flaky)/;

export interface Vocabulary {
  commands: string[];
  flags: string[];
}

/** Rewrites yargs' complaint so that it names the nearest known word and the next step. */
export function explainUsage(complaint: string, args: string[], known: Vocabulary): HarnessError {
  const command = args.find((arg) => known.commands.includes(arg));
  const help = `Run "harness ${command ? `${command} ` : ""}--help" to see what it accepts.`;
  if (complaint.startsWith("Not enough non-option")) {
    return wrongUsage("parser", `"harness ${command}" needs an argument. ${help}`);
  }
  const valueless = /^Not enough arguments following: (.+)/.exec(complaint)?.[1];
  if (valueless !== undefined) return wrongUsage("parser", `--${valueless} needs a value. ${help}`);
  const unknown = /^Unknown (?:argument|command)s?: ([^,]+)/.exec(complaint)?.[1];
  if (unknown === undefined)
    return wrongUsage("parser", `${complaint.replace(/\.?$/, ".")} ${help}`);

  const flags = args.filter((arg) => arg.startsWith("-")).map((arg) => arg.replace(/=.*/s, ""));
  const flag =
    flags.find((typed) => [`--${unknown}`, `--no-${unknown}`].includes(typed)) ??
    flags.find((typed) => unknown.length === 1 && /^-[^-]/.test(typed) && typed.includes(unknown));
  if (flag !== undefined) {
    const hint = hintOn(flag, command ?? "", known.flags);
    return usageError("UNKNOWN_FLAG", `Unknown flag ${flag}.${hint} ${help}`);
  }
  const hint = didYouMean(unknown, known.commands);
  const what = command === undefined ? "command" : "argument";
  return usageError("UNKNOWN_COMMAND", `Unknown ${what} "${unknown}".${hint} ${help}`);
}

function hintOn(flag: string, command: string, flags: string[]): string {
  if (RUNS_FRAMEWORK.test(command) && !flag.startsWith("--")) {
    return ' What is meant for pytest or the JVM\'s framework goes after "--".';
  }
  const name = flag.replace(/^-+/, "");
  const own = [...flags.filter((one) => !POSITIONALS.includes(one)), "no-warm"];
  const isWatch = !own.includes("watch") && didYouMean(name, ["watch"]) !== "";
  const elsewhere = command.startsWith("test") && isWatch;
  return (
    didYouMean(name, own, "--") || (elsewhere ? " --watch belongs to test-quick-on-cluster." : "")
  );
}
