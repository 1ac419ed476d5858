import { listStore, newerStoreVersion, readEntries } from "./catalog.js";
import { compareEntries, findNearest, summarizeChanges } from "./changes.js";
import type { Store } from "./store.js";

/** Bounds the manifests read after a run. What a miss replaces was nearly always used lately. */
const RECENT_ENTRIES = 500;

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
  const others = await readEntries(store, recent);
  const targets = writes.filter((write) => missed.has(write.key));
  for (const entry of await readEntries(store, targets)) {
    const nearest = findNearest(entry, others);
    const summary = nearest && summarizeChanges(compareEntries(nearest, entry));
    if (nearest === undefined || summary === undefined) continue;
    const { name } = nearest;
    reasons.set(entry.key, name === entry.name ? summary : `since "${name}": ${summary}`);
  }
  return reasons;
}

/** `explainMisses` for one key. Each call lists the store, so give a run's misses together. */
export async function explainMiss(store: Store, key: string): Promise<string | undefined> {
  return (await explainMisses(store, [key])).get(key);
}
