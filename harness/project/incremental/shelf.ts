import { readdirSync, renameSync, rmSync, statSync } from "node:fs";
import os from "node:os";
import path from "node:path";

import { textOf } from "../disk/files.js";
import { replaceFileSync } from "../disk/replace-file.js";
import { isAlive } from "../processes.js";

/** Long enough that no running driver loses its classes to a later build. */
export const KEEP_UNUSED_MS = 24 * 3600 * 1000;
/** Enough to undo a few edits, or to go back to a branch, without a compile. */
const SPARES = 4;
const PIN = /^pin-(.*)-(\d+)$/;
const BUILD = /^(.+)-[0-9a-f]{20,}$/;

/**
 * Keeps `folders` from being cleared away until this process ends or pins others. Pin first, then
 * wait for the build's lock if it is held, and only then rely on a folder.
 */
export function pin(root: string, folders: string[]): void {
  const file = path.join(root, `pin-${os.hostname()}-${process.pid}`);
  replaceFileSync(file, folders.map((folder) => path.basename(folder)).join("\n"));
}

/** Removes all but the pinned builds and the last used of each kind. It needs the build's lock. */
export function clearShelf(root: string): void {
  const names = readdirSync(root);
  const pinned = new Set(names.flatMap((name) => pinnedBy(root, name)));
  const usedAt = (name: string): number =>
    statSync(path.join(root, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const spare = names
    .filter((name) => BUILD.test(name) && !pinned.has(name))
    .map((name) => ({ name, kind: BUILD.exec(name)?.[1], at: usedAt(name) }))
    .sort((one, other) => other.at - one.at);
  const counts = new Map<string | undefined, number>();
  for (const { name, kind } of spare) {
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    if ((counts.get(kind) ?? 0) <= SPARES) continue;
    // Renamed first, so that an interrupted removal cannot pass for a whole build.
    const doomed = path.join(root, `${name}.draft-${os.hostname()}-${process.pid}-old`);
    try {
      renameSync(path.join(root, name), doomed);
      rmSync(doomed, { recursive: true, force: true });
    } catch {
      // It costs only disk space.
    }
  }
}

function pinnedBy(root: string, name: string): string[] {
  const [, host, pid] = PIN.exec(name) ?? [];
  if (host === undefined) return [];
  const file = path.join(root, name);
  if (host !== os.hostname() || isAlive(Number(pid))) return textOf(file).split("\n");
  rmSync(file, { force: true });
  return [];
}
