import { existsSync } from "node:fs";
import path from "node:path";

import { lastOf, readFlag, valuesOf, type Given } from "../../project/settings/flag-values.js";
import type { Settings } from "../../project/settings/index.js";
import { wholeNumber } from "../../project/settings/readers.js";
import { shellWord } from "../../project/words.js";
import { usageError } from "../../protocol/errors.js";
import type { Target } from "../../protocol/generation.js";
import { badSetting, wrongUsage } from "../../protocol/usage.js";
import { oneLine } from "../../report/text.js";

export interface GenerateRequest {
  target: Target;
  goal: "tests" | "coverage" | "minimize";
  bound: number;
  maxPaths: number;
  solverSeconds: number;
  /** Absolute. Without it, tests and data go to their usual places. */
  out?: string;
  force: boolean;
  list: boolean;
}

const USUAL_BOUND = 2;

export function isPython({ name }: Target): boolean {
  return name.includes(":");
}

export function readRequest(flags: Given, project: string): GenerateRequest {
  const name = String(flags.function);
  if (!/^[^\s:][^:]*:[^\s:]+$|^[^\s:./]+(\.[^\s:./]+)+$/.test(name) || name.endsWith(".py")) {
    throw usageError(
      "BAD_TARGET",
      `"${name}" names no function. Give module:function for Python, or package.Object.method for Scala.`,
    );
  }
  if (flags.coverage !== undefined && flags.minimize !== undefined) {
    throw wrongUsage("generate", "--minimize also reports coverage. Leave --coverage out.");
  }
  const goal = (["coverage", "minimize"] as const).find((one) => flags[one] !== undefined);
  const located = (given: string): string | undefined =>
    [path.resolve(given), path.resolve(project, given)].find(existsSync);
  const dataFile = (given: string): string => {
    const file = /^\w+:\/\//.test(given) ? given : located(given);
    if (file !== undefined || /[*?{[]/.test(given)) return file ?? path.resolve(given);
    throw usageError(
      "NO_SUCH_PATH",
      `--${goal} names ${given}, which does not exist. Give a data file or folder.`,
    );
  };
  // A partition's folder has = in its name.
  const isFile = (given: string): boolean => located(given) !== undefined;
  const out = lastOf(flags.out);
  return {
    target: {
      name,
      schemas: named(flags, "schema", (given) => located(given) ?? given, isFile),
      args: named(flags, "arg", (given) => given),
      data: goal ? named(flags, goal, dataFile, isFile) : {},
      readOptions: named(flags, "read-option", (given) => given),
    },
    goal: goal ?? "tests",
    bound: readFlag(flags, "bound", wholeNumber(1, 16)) ?? USUAL_BOUND,
    maxPaths: readFlag(flags, "max-paths", wholeNumber(1, 10_000)) ?? 200,
    solverSeconds: readFlag(flags, "solver-time", wholeNumber(1, 86_400)) ?? 60,
    out: out === undefined ? undefined : path.resolve(out),
    force: flags.force === true,
    list: flags.list === true,
  };
}

/** Values given as NAME=VALUE. With `isFile`, one may have no name, and is under "". */
function named(
  flags: Given,
  flag: string,
  read: (given: string) => string,
  isFile?: (given: string) => boolean,
): Record<string, string> {
  const mayLackName = isFile !== undefined;
  const entries = valuesOf(flags[flag]).map((given) => {
    const isPath = isFile?.(given);
    const [, name = "", value = given] =
      (!isPath && /^([\p{L}_][\p{L}\p{N}_.]*)=(.*)$/su.exec(given)) || [];
    if ((name === "" && !mayLackName) || (value === "" && mayLackName)) {
      throw badSetting(`--${flag} is "${given}". Give it as NAME=VALUE.`);
    }
    return [name, read(value)] as const;
  });
  const twice = entries.find(([name], at) => entries.findIndex(([other]) => other === name) < at);
  if (twice) {
    const whom = twice[0] || "a parameter with no name";
    throw badSetting(
      `--${flag} is given twice for ${whom}. Give one for each name, as NAME=VALUE.`,
    );
  }
  return Object.fromEntries(entries);
}

/** The command that makes the same tests again, from the project's folder. */
export function commandOf({ target, bound }: GenerateRequest, project: string): string {
  const local = (value: string): string =>
    existsSync(value) ? path.relative(project, value) : value;
  const flags = (flag: string, values: Record<string, string>, show = (value: string) => value) =>
    Object.entries(values).flatMap(([name, value]) => [flag, (name && `${name}=`) + show(value)]);
  const words = [
    ...["harness", "generate", target.name],
    ...flags("--schema", target.schemas, local),
    ...flags("--arg", target.args),
    ...flags("--read-option", target.readOptions),
    ...(bound === USUAL_BOUND ? [] : ["--bound", String(bound)]),
  ];
  return oneLine(words.map(shellWord).join(" "));
}

/** A restored checkpoint would hide the code that is to be traced. */
export function generationSettings(given: Settings): Settings {
  return { ...given, checkpoints: "off", inject: false, steps: false, updateSnapshots: false };
}
