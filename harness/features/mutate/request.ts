import { existsSync, realpathSync } from "node:fs";
import path from "node:path";

import { isWithin } from "../../project/disk/files.js";
import { lastOf, valuesOf, type Given } from "../../project/settings/flag-values.js";
import { usageError } from "../../protocol/errors.js";
import { OPERATORS, RULES, type Operator, type Rule } from "../../protocol/mutants.js";
import { didYouMean } from "../../protocol/suggest.js";
import { badSetting, wrongUsage } from "../../protocol/usage.js";

export interface MutateRequest {
  /** Absolute. None means the whole project. */
  paths: string[];
  operators: Operator[];
  rules: Rule[];
  /** If there are any, just these run, whatever else is asked or remembered. */
  ids: string[];
  alive: boolean;
  since?: string;
  reuse: boolean;
  fullMatrix: boolean;
  list: boolean;
  threshold?: number;
  /** The folder for the reports. */
  out: string;
}

export function readRequest(flags: Given, project: string): MutateRequest {
  if (flags.reduce === false && flags.rules !== undefined) {
    throw wrongUsage("mutate", "--no-reduce turns every rule off. Leave it or --rules out.");
  }
  const threshold = lastOf(flags.threshold);
  if (threshold !== undefined && !(/^\d+(\.\d+)?$/.test(threshold) && Number(threshold) <= 100)) {
    throw badSetting(`--threshold is "${threshold}". Give a score from 0 to 100.`);
  }
  if (threshold !== undefined && flags.list) {
    throw wrongUsage("mutate", "--list gives no score. Leave it or --threshold out.");
  }
  return {
    paths: valuesOf(flags.path).map((one) => sourcePath(one, project)),
    operators: chosen("--operators", flags.operators, Object.keys(OPERATORS) as Operator[]),
    rules: flags.reduce === false ? [] : chosen("--rules", flags.rules, RULES),
    ids: listOf("--mutant", flags.mutant),
    alive: flags.alive === true,
    since: lastOf(flags.since),
    reuse: flags.reuse !== false,
    fullMatrix: flags.fullMatrix === true,
    list: flags.list === true,
    threshold: threshold === undefined ? undefined : Number(threshold),
    out: path.resolve(lastOf(flags.out) ?? path.join(project, ".harness", "mutate", "report")),
  };
}

/** The flag may be repeated, and its values joined by commas. */
export function listOf(flag: string, value: unknown): string[] {
  if (value === undefined) return [];
  const items = valuesOf(value).flatMap((one) => one.split(/[\s,]+/));
  if (items.some(Boolean)) return items.filter(Boolean);
  throw badSetting(`${flag} is empty. Give it a value, or leave it out.`);
}

function chosen<Name extends string>(flag: string, value: unknown, known: readonly Name[]): Name[] {
  if (value === undefined) return [...known];
  return listOf(flag, value).map((given) => {
    const found = known.find((name) => name.toLowerCase() === given.toLowerCase());
    if (found) return found;
    const hint = `${didYouMean(given, known)} The choices are ${known.join(", ")}.`;
    throw badSetting(`${flag} has no "${given}".${hint}`);
  });
}

function sourcePath(given: string, project: string): string {
  const found = [path.resolve(given), path.resolve(project, given)].filter(existsSync);
  const file = found.map((one) => realpathSync(one)).find((one) => isWithin(project, one));
  if (file !== undefined) return file;
  throw usageError(
    "NO_SUCH_PATH",
    `${project} has no file or folder ${given}. Name the sources to mutate, or pass --mutant for an id.`,
  );
}
