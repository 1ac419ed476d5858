import type { Entry } from "../protocol/manifest.js";
import { listKey, listStore, readEntries, type Write } from "./catalog.js";
import { compareEntries, findNearest, summarizeChanges } from "./changes.js";
import { concurrently } from "./concurrently.js";
import type { Store } from "./store.js";
import { keysNamed, readSummary } from "./summary.js";

/** Bounds the manifests that a run reads. What a miss replaces was nearly always used lately. */
const RECENT_ENTRIES = 500;
/** The same for a store that is too large to list: of the miss's name, and of any. */
const NAMESAKES = 5;
const LATEST = 20;

/** One line on why `key`, now stored, had missed; undefined if no earlier entry is like it. */
export type MissExplainer = (key: string) => Promise<string | undefined>;

/** The earlier entries that one of this name may have replaced. */
type Candidates = (name: string) => Promise<Entry[]>;

/**
 * Explains the misses of a run, listing the store once at most. Entries stored since `startMs` are
 * the run's own: they are siblings, and none of them is what another used to be.
 */
export function missExplainer(store: Store, startMs: number): MissExplainer {
  let search: Promise<Candidates | undefined> | undefined;
  return async (key) => {
    const candidates = await (search ??= candidatesIn(store, startMs));
    if (candidates === undefined) return undefined;
    const [entry] = await readEntries(store, await listKey(store, key));
    const nearest = entry && findNearest(entry, await candidates(entry.name));
    const summary = nearest && summarizeChanges(compareEntries(nearest, entry));
    if (nearest === undefined || summary === undefined) return undefined;
    return nearest.name === entry?.name ? summary : `since "${nearest.name}": ${summary}`;
  };
}

async function candidatesIn(store: Store, beforeMs: number): Promise<Candidates | undefined> {
  const isEarlier = ({ writeId }: Write): boolean => parseInt(writeId, 10) < beforeMs;
  const summary = await readSummary(store);
  if (summary === undefined) {
    const { writes } = await listStore(store);
    const recent = writes.filter(isEarlier).sort((a, b) => b.usedMs - a.usedMs);
    const entries = await readEntries(store, recent.slice(0, RECENT_ENTRIES));
    return entries.length > 0 ? async () => entries : undefined;
  }

  const read = new Map<string, Entry[]>();
  const latest = summary.recent.slice(0, LATEST).map(([key]) => key);
  return async (name) => {
    const keys = [...new Set([...keysNamed(summary, name).slice(0, NAMESAKES), ...latest])];
    await concurrently(keys, async (key) => {
      if (read.has(key)) return;
      read.set(key, await readEntries(store, (await listKey(store, key)).filter(isEarlier)));
    });
    return keys.flatMap((key) => read.get(key) ?? []);
  };
}
