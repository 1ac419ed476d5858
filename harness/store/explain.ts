import type { Entry } from "../protocol/manifest.js";
import { listStore, newerStoreVersion, readEntries, type StoredEntry } from "./catalog.js";
import { compareEntries, findNearest, summarizeChanges, type Change } from "./changes.js";
import type { Store } from "./store.js";

/** Bounds the manifests read after a run. What a miss replaces was nearly always used lately. */
const RECENT_ENTRIES = 500;

export interface Explanation {
  readonly nearest: Entry;
  readonly changes: readonly Change[];
}

/** Compares `target` with the nearest of the entries that were stored before it. */
export function explainEntry(
  target: Entry,
  stored: readonly StoredEntry[],
): Explanation | undefined {
  const earlier = stored
    .filter(({ entry }) => entry.writeId < target.writeId)
    .sort((a, b) => b.write.usedMs - a.write.usedMs)
    .map(({ entry }) => entry);
  const nearest = findNearest(target, earlier);
  return nearest && { nearest, changes: compareEntries(nearest, target) };
}

/** One line on why each of `keys`, now stored, had missed. A key with no kin is left out. */
export async function explainMisses(
  store: Store,
  keys: Iterable<string>,
): Promise<Map<string, string>> {
  const missed = new Set(keys);
  const reasons = new Map<string, string>();
  if (missed.size === 0 || (await newerStoreVersion(store)) !== undefined) return reasons;

  const { writes } = await listStore(store);
  const recent = writes
    .filter((write) => !missed.has(write.key))
    .sort((a, b) => b.usedMs - a.usedMs)
    .slice(0, RECENT_ENTRIES);
  // Entries of one run are siblings: none of them is what another used to be.
  const earlier = await readEntries(store, recent);
  const targets = writes.filter((write) => missed.has(write.key));
  for (const { entry } of await readEntries(store, targets)) {
    const explanation = explainEntry(entry, earlier);
    const summary = explanation && summarizeChanges(explanation.changes);
    if (explanation === undefined || summary === undefined) continue;
    const { name } = explanation.nearest;
    reasons.set(entry.key, name === entry.name ? summary : `since "${name}": ${summary}`);
  }
  return reasons;
}

/** `explainMisses` for one key. Each call lists the store, so give a run's misses together. */
export async function explainMiss(store: Store, key: string): Promise<string | undefined> {
  return (await explainMisses(store, [key])).get(key);
}
