import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, rename, rm, stat, utimes } from "node:fs/promises";
import os from "node:os";
import path from "node:path";

import { isAlive } from "../processes.js";
import type { Setup } from "../tools.js";
import { inHome } from "./files.js";
import { withLock } from "./lock.js";

export function cachePath(env: NodeJS.ProcessEnv, ...segments: string[]): string {
  const shared = env.XDG_CACHE_HOME || inHome(env, ".cache");
  return path.resolve(env.HARNESS_CACHE_DIR || path.join(shared, "spark-dtc-harness"), ...segments);
}

/** Makes `folder` unless it is there. It appears whole or not at all, however the run ends. */
export async function buildOnce(
  setup: Setup,
  folder: string,
  activity: string,
  build: (draft: string) => Promise<void>,
): Promise<string> {
  if (existsSync(folder)) return folder;
  await withLock(setup, `${folder}.lock`, activity, async () => {
    if (existsSync(folder)) return;
    setup.progress(activity);
    const draft = await newDraft(folder);
    try {
      await build(draft);
      await publish(draft, folder);
    } finally {
      await rm(draft, { recursive: true, force: true });
    }
  });
  return folder;
}

/** A place to build `folder` in. Clears away the drafts of runs that were killed. */
export async function newDraft(folder: string): Promise<string> {
  const parent = path.dirname(folder);
  await mkdir(parent, { recursive: true });
  for (const name of await readdir(parent)) {
    const [, host, pid] = /\.draft-(.*)-(\d+)-\w+$/.exec(name) ?? [];
    const abandoned = host === os.hostname() && !isAlive(Number(pid));
    if (abandoned) await rm(path.join(parent, name), { recursive: true, force: true });
  }
  return mkdtemp(`${folder}.draft-${os.hostname()}-${process.pid}-`);
}

export async function publish(draft: string, folder: string): Promise<void> {
  try {
    await rename(draft, folder);
  } catch (error) {
    // Another run got there first, with the same content.
    if (!existsSync(folder)) throw error;
  }
}

/** Marks `inUse` as used now, and removes their siblings that no run has used for `maxAgeMs`. */
export async function retireSiblings(inUse: string[], maxAgeMs: number): Promise<void> {
  const parent = path.dirname(inUse[0] ?? "");
  try {
    for (const folder of inUse) await utimes(folder, new Date(), new Date());
    for (const name of inUse.length > 0 ? await readdir(parent) : []) {
      const sibling = path.join(parent, name);
      if (Date.now() - (await stat(sibling)).mtimeMs <= maxAgeMs) continue;
      // Renamed first, so that an interrupted removal cannot pass for a whole build.
      const doomed = await newDraft(sibling);
      await rename(sibling, path.join(doomed, "old"));
      await rm(doomed, { recursive: true, force: true });
    }
  } catch {
    // A read-only cache, or another run tidying at the same time, costs only disk space.
  }
}
