import fs from "node:fs";
import path from "node:path";

import bytes from "bytes";

import { usageError } from "../../protocol/errors.js";

/** A file or folder of this machine that the containers get a copy of. */
export interface Tree {
  path: string;
  /** Names, wherever they are, and absolute paths that stay behind. */
  skipped?: string[];
  /** Whether what a run writes there comes back. */
  isWritable?: boolean;
  /** Whether it counts towards the limit on the project's size. */
  isLimited?: boolean;
}

export interface Item {
  /** Changes whenever the content may have. It is `FOLDER` for any folder. */
  stamp: string;
  facts: fs.BigIntStats;
  /** The first link on the way to it from its tree's root, which may be the item itself. */
  link?: string;
}

export const FOLDER = "folder";
/** Each side's Python makes its own. */
const BYTECODE = "__pycache__";
const MAX_FILES = 300_000;

export function stampOf(facts: fs.BigIntStats): string {
  if (facts.isDirectory()) return FOLDER;
  return [facts.ino, facts.size, facts.mtimeNs, facts.ctimeNs].join(":");
}

export function skippedIn({ skipped = [] }: Tree): string[] {
  return [BYTECODE, ...skipped];
}

/** Whether `file` is part of the tree, or would be if it existed. */
export function covers(tree: Tree, file: string): boolean {
  if (!`${file}/`.startsWith(`${tree.path}/`)) return false;
  const skipped = skippedIn(tree);
  for (let at = file; at !== tree.path; at = path.dirname(at)) {
    if (skipped.includes(at) || skipped.includes(path.basename(at))) return false;
  }
  return true;
}

/** Links are followed, since their targets are not in the containers. */
export function listTrees(trees: Tree[], maxBytes: number | undefined): Map<string, Item> {
  const items = new Map<string, Item>();
  let size = 0;
  for (const tree of trees) {
    const skipped = new Set(skippedIn(tree));
    const visit = (file: string, above: string[], link?: string): void => {
      const facts = readableFacts(file);
      const identity = `${facts?.dev}:${facts?.ino}`;
      if (facts === undefined || above.includes(identity)) return;
      if (!items.has(file)) {
        items.set(file, { stamp: stampOf(facts), facts, link });
        size += tree.isLimited && facts.isFile() ? Number(facts.size) : 0;
        if (maxBytes !== undefined) checkLimits(items.size, size, maxBytes);
      }
      for (const entry of facts.isDirectory()
        ? fs.readdirSync(file, { withFileTypes: true })
        : []) {
        const child = path.join(file, entry.name);
        if (skipped.has(entry.name) || skipped.has(child)) continue;
        visit(child, [...above, identity], link ?? (entry.isSymbolicLink() ? child : undefined));
      }
    };
    visit(tree.path, []);
  }
  return items;
}

function checkLimits(count: number, size: number, maxBytes: number): void {
  if (count <= MAX_FILES && size <= maxBytes) return;
  const [limit, remedy] =
    size > maxBytes
      ? [bytes(maxBytes), 'or raise "stageMaxSize"']
      : [`${MAX_FILES} files`, "and give the project a Python environment of its own"];
  throw usageError(
    "TOO_MUCH_TO_STAGE",
    `The project has more than ${limit} to copy to the cluster. Declare its large inputs ` +
      `with --data NAME=PATH, which go to HDFS instead, ${remedy}.`,
  );
}

/** Undefined for sockets and the like, for dead links, and for what this user may not read. */
export function readableFacts(file: string): fs.BigIntStats | undefined {
  try {
    const facts = fs.statSync(file, { bigint: true });
    fs.accessSync(file, fs.constants.R_OK);
    return facts.isFile() || facts.isDirectory() ? facts : undefined;
  } catch {
    return undefined;
  }
}
