import type { Entry } from "../protocol/manifest.js";
import { listKey, listStore, readEntries } from "./catalog.js";
import { compareEntries, findNearest, summarizeChanges } from "./changes.js";
import type { Store } from "./store.js";

/** Bounds the manifests that a run reads. What a miss replaces was nearly always used lately. */
const RECENT_ENTRIES = 500;

/** One line on why `key`, now stored, had missed; undefined if no earlier entry is like it. */
export type MissExplainer = (key: string) => Promise<string | undefined>;

/**
 * Explains the misses of a run, listing the store once. Entries stored since `startMs` are the
 * run's own: they are siblings, and none of them is what another used to be.
 */
export function missExplainer(store: Store, startMs: number): MissExplainer {
  let earlier: Promise<Entry[]> | undefined;
  return async (key) => {
    const others = await (earlier ??= recentEntries(store, startMs));
    if (others.length === 0) return undefined;
    const [entry] = await readEntries(store, await listKey(store, key));
    const nearest = entry && findNearest(entry, others);
    const summary = nearest && summarizeChanges(compareEntries(nearest, entry));
    if (nearest === undefined || summary === undefined) return undefined;
    return nearest.name === entry?.name ? summary : `since "${nearest.name}": ${summary}`;
  };
}

export function explainMiss(store: Store, key: string): Promise<string | undefined> {
  return missExplainer(store, Infinity)(key);
}

async function recentEntries(store: Store, beforeMs: number): Promise<Entry[]> {
  const recent = (await listStore(store)).writes
    .filter(({ writeId }) => parseInt(writeId, 10) < beforeMs)
    .sort((a, b) => b.usedMs - a.usedMs);
  return readEntries(store, recent.slice(0, RECENT_ENTRIES));
}
