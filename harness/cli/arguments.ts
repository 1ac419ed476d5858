import type { Given } from "../project/settings/flag-values.js";
import { wrongUsage, type Refuser } from "../protocol/usage.js";

/** What followed `--` on the command line. */
export function passedThrough(argv: Given): string[] {
  return ((argv["--"] ?? []) as unknown[]).map(String);
}

/** Ignoring what follows "--" would turn "gc -- --dry-run" into a purge. */
export function refusePassedThrough(argv: Given, command: Refuser, action?: string): void {
  if (passedThrough(argv).length === 0) return;
  const name = action ? `${command} ${action}` : command;
  throw wrongUsage(command, `${name} takes nothing after "--". Remove it.`);
}

/** Joins another program's option to the flag that carries it, lest it be read as one of ours. */
export function withJoinedValues(args: string[]): string[] {
  const joined = [...args];
  for (let at = 0; at < joined.length - 1 && joined[at] !== "--"; at += 1) {
    const [flag = "", value] = joined.slice(at);
    const carries = ["--build-arg", "--java-option"].includes(flag) && value !== "--";
    if (carries) joined.splice(at, 2, `${flag}=${value}`);
  }
  return joined;
}

/** Those before `--`. */
export function ownOf(args: string[]): string[] {
  return args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
}
