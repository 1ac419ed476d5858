import { createHash } from "node:crypto";
import {
  accessSync,
  constants,
  existsSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
} from "node:fs";
import os from "node:os";
import path from "node:path";

import { errnoOf } from "../../protocol/errors.js";

/** Every file below `root`, sorted. Follows links, each folder once. A missing root has none. */
export function filesUnder(
  root: string,
  enter: (folder: string) => boolean = () => true,
): string[] {
  return walk(root, enter, false);
}

/** The same, but under each name that links give a folder, as a build tool copies resources. */
export function namesUnder(
  root: string,
  enter: (folder: string) => boolean = () => true,
): string[] {
  return walk(root, enter, true);
}

function walk(root: string, enter: (folder: string) => boolean, revisits: boolean): string[] {
  const files: string[] = [];
  const seen = new Set<string>();
  function visit(folder: string): void {
    const real = realpathSync(folder);
    if (seen.has(real)) return;
    seen.add(real);
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const file = path.join(folder, entry.name);
      const kind = entry.isSymbolicLink() ? linkTarget(file) : entry;
      if (kind?.isFile()) files.push(file);
      else if (kind?.isDirectory() && enter(file)) visit(file);
    }
    if (revisits) seen.delete(real);
  }
  if (isFolder(root)) visit(root);
  return files.sort();
}

function linkTarget(link: string): { isFile(): boolean; isDirectory(): boolean } | undefined {
  try {
    return statSync(link);
  } catch (error) {
    if (["ENOENT", "ELOOP", "EACCES"].includes(errnoOf(error) ?? "")) return undefined;
    throw error;
  }
}

/** Empty if it cannot be read. */
export function textOf(file: string): string {
  try {
    return readFileSync(file, "utf8").replace(/^\uFEFF/, "");
  } catch {
    return "";
  }
}

export function isFolder(file: string): boolean {
  return existsSync(file) && statSync(file).isDirectory();
}

export function isAllowed(file: string, mode = constants.R_OK): boolean {
  try {
    accessSync(file, mode);
    return true;
  } catch {
    return false;
  }
}

export function inHome(env: NodeJS.ProcessEnv, ...segments: string[]): string {
  return path.join(env.HOME || os.homedir(), ...segments);
}

export function isWithin(folder: string, file: string): boolean {
  return path.relative(folder, file).split(path.sep)[0] !== "..";
}

/** Names a build by what went into it: some facts, and files by content and place under `root`. */
export function contentDigest(facts: string[], root: string, files: string[]): string {
  const hash = createHash("sha256").update(JSON.stringify(facts));
  for (const file of files) {
    const content = readFileSync(file);
    hash.update(JSON.stringify([path.relative(root, file), content.length])).update(content);
  }
  return hash.digest("hex").slice(0, 20);
}
