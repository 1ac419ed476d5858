import fs from "node:fs";
import path from "node:path";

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
  isWritable: boolean;
  isLimited: boolean;
}

export const FOLDER = "folder";
/** Each side's Python makes its own. */
const BYTECODE = "__pycache__";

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
export function listTrees(trees: Tree[], each: (item: Item) => void): Map<string, Item> {
  const items = new Map<string, Item>();
  for (const tree of trees) {
    const skipped = new Set(skippedIn(tree));
    const visit = (file: string, above: string[]): void => {
      const facts = readableFacts(file);
      const identity = `${facts?.dev}:${facts?.ino}`;
      if (facts === undefined || above.includes(identity)) return;
      if (!items.has(file)) {
        const { isWritable = false, isLimited = false } = tree;
        const item = { stamp: stampOf(facts), facts, isWritable, isLimited };
        items.set(file, item);
        each(item);
      }
      for (const name of facts.isDirectory() ? fs.readdirSync(file) : []) {
        const child = path.join(file, name);
        if (!skipped.has(name) && !skipped.has(child)) visit(child, [...above, identity]);
      }
    };
    visit(tree.path, []);
  }
  return items;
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
