import { existsSync, readFileSync, statSync } from "node:fs";
import path from "node:path";

import {
  filesUnder,
  inHome,
  isAllowed,
  isFolder,
  isWithin,
  namesUnder,
  textOf,
} from "../disk/files.js";
import { digestOf, RACY_MS, stampOf } from "../disk/stamps.js";
import { isPythonEnvironment } from "../layout.js";
import type { BuildRequest, Built } from "./module.js";

/** For each file, the digest of its content, and a stamp that vouches for the digest if it is set. */
export type Survey = Record<string, { digest: string; stamp?: string }>;

/** What tests, editors and other tools leave in a project. */
const LITTER =
  /^(\..*|target|node_modules|__pycache__|spark-warehouse|metastore_db|site-packages)$/;
const UNREAD = /\.(log|md|iml|crc)$/;
const BUILD_FILE =
  /(^|\/)(pom\.xml|settings\.xml|[^/]*\.sbt|project\/.*\.scala|\.mvn\/.*|mvnw|sbt)$/;
const TOOL_VARIABLE = /^(_?JAVA_|JDK_|JVM_|MAVEN_|MVNW_|M2_|SBT_|COURSIER_|CI$|HOME$)/;
const LARGE_BYTES = 1024 * 1024;

/**
 * All that the build may read. A plugin can generate code from any file, so this is the whole tree
 * without its litter, and then what the build named. `onFolder` hears of each folder that counts.
 */
export function inputFiles(
  { root, ignored }: Pick<BuildRequest, "root" | "ignored">,
  env: NodeJS.ProcessEnv,
  { inputs, outputs }: Pick<Built, "inputs" | "outputs">,
  onFolder?: (folder: string) => void,
): string[] {
  const skipped = [...outputs, ...ignored];
  const isKept = (file: string): boolean => !skipped.some((one) => file.startsWith(one + path.sep));
  const walk = (top: string): string[] => {
    const inSources = (file: string): boolean =>
      (top !== root && !isModule(top)) || path.relative(top, file).split(path.sep).includes("src");
    const counts = (folder: string): boolean =>
      isKept(folder + path.sep) &&
      isAllowed(folder) &&
      (inSources(folder) || !isLitter(folder)) &&
      ![".harness", ".git"].includes(path.basename(folder));
    const enter = (folder: string): boolean => {
      if (!counts(folder)) return false;
      onFolder?.(folder);
      return true;
    };
    if (isKept(top + path.sep)) onFolder?.(top);
    return namesUnder(top, enter).filter((file) => inSources(file) || !UNREAD.test(file));
  };
  const named = [...inputs, ...userSettings(env), path.join(root, ".mvn")].filter(existsSync);
  const files = [root, ...named].flatMap((one) => (isFolder(one) ? walk(one) : [one]));
  return [...new Set(files)].filter((file) => isKept(file) && !skipped.includes(file)).sort();
}

function isModule(folder: string): boolean {
  return ["target", "pom.xml"].some((name) => existsSync(path.join(folder, name)));
}

function isLitter(folder: string): boolean {
  return LITTER.test(path.basename(folder)) || isPythonEnvironment(folder);
}

/** The user's own settings of Maven and sbt, whether or not they are there. */
export function userSettings(env: NodeJS.ProcessEnv): string[] {
  const names = [".m2/settings.xml", ".m2/toolchains.xml", ".mavenrc", ".sbt/repositories"];
  const global = filesUnder(inHome(env, ".sbt", "1.0"), (one) => one.endsWith("/plugins"));
  return [...names.map((name) => inHome(env, name)), ...global];
}

/** Reads only the files that `before` cannot vouch for. No edit keeps a file's change time. */
export function survey(files: string[], before: Survey = {}): Survey {
  const result: Survey = {};
  for (const file of files) {
    const facts = statSync(file, { throwIfNoEntry: false });
    if (facts === undefined) continue;
    const stamp = stampOf(file);
    const known = before[file];
    const isCheap = facts.size <= LARGE_BYTES && isAllowed(file);
    result[file] =
      known?.stamp === stamp
        ? known
        : {
            digest: isCheap ? digestOf(readFileSync(file)) : stamp,
            stamp: Date.now() - facts.ctimeMs > RACY_MS ? stamp : undefined,
          };
  }
  return result;
}

export function isSameContent(one: Survey, other: Survey): boolean {
  const files = Object.keys(one);
  return (
    files.length === Object.keys(other).length &&
    files.every((file) => one[file]?.digest === other[file]?.digest)
  );
}

/** Such as the file of `-s settings.xml`. */
export function filesNamedIn({ args, root }: Pick<BuildRequest, "args" | "root">): string[] {
  const files = args.map((arg) => path.resolve(root, arg.replace(/^-.*?=/s, "")));
  return files.filter((file) => textOf(file) !== "");
}

export function isBuildFile(file: string, root: string): boolean {
  const name = isWithin(root, file) ? path.relative(root, file) : file;
  return BUILD_FILE.test(name) && !name.startsWith("src/");
}

/** The poms and the roots of sources and resources, without the folders of whole modules. */
export function pureInputs({ inputs, outputs }: Pick<Built, "inputs" | "outputs">): string[] {
  const overlaps = (one: string, other: string) => isWithin(one, other) || isWithin(other, one);
  return inputs.filter((one) => !outputs.some((output) => overlaps(one, output)));
}

export function buildText(files: string[], root: string): string {
  return files
    .filter((file) => isBuildFile(file, root))
    .map(textOf)
    .join("\n");
}

/** The tools' own variables, and any that the build's files name. */
export function environmentFacts(text: string, env: NodeJS.ProcessEnv): string[] {
  const words = new Set(text.match(/\w\w+/g));
  return Object.keys(env)
    .filter((name) => TOOL_VARIABLE.test(name) || words.has(name))
    .sort()
    .map((name) => `${name}=${env[name]}`);
}

/** Plugins put the commit into versions and generated code. */
export function commitOf(folder: string): string {
  const marker = path.join(folder, ".git");
  if (!existsSync(marker)) {
    return path.dirname(folder) === folder ? "" : commitOf(path.dirname(folder));
  }
  const git = path.resolve(folder, /^gitdir: (.+)/.exec(textOf(marker))?.[1] ?? ".git");
  const common = path.resolve(git, textOf(path.join(git, "commondir")).trim());
  const head = textOf(path.join(git, "HEAD")).trim();
  const branch = textOf(path.join(common, head.replace("ref: ", "")));
  const tags = filesUnder(path.join(common, "refs", "tags"));
  return [head, branch, ...tags, stampOf(path.join(common, "packed-refs"))].join(" ");
}
