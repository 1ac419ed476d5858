import * as z from "zod";

import { parseOrNothing } from "../protocol/json.js";
import { MAX_BYTES } from "../protocol/limits.js";
import { KEY_PATTERN } from "../protocol/manifest.js";
import { collectGarbage } from "./gc.js";
import { bodyOf, type Store } from "./store.js";

const SUMMARY = "summary-v1.json";
/** Up to this many entries, listing a remote store takes about a second. */
const LARGE = 100;
const MAX_RECENT = 1_000;
const MAX_NAME = 200;
const TRUSTED_MS = 24 * 3_600_000;
/** Trimming just to the cap would have the very next run list the store again. */
const TRIMMED_SHARE = 0.9;

const summarySchema = z.object({
  formatVersion: z.literal(1),
  surveyedMs: z.number(),
  bytes: z.number(),
  /** The key and name of entries, the last used first. */
  recent: z.array(z.tuple([z.string().regex(KEY_PATTERN), z.string()])),
});

/**
 * What the last survey of a large remote store found, and what runs have added since. It spares
 * them the listing. Runs at once may lose each other's update, so it is only a hint: it never
 * decides a hit or what is removed, and it lapses in a day.
 */
export type Summary = z.infer<typeof summarySchema>;

export interface Use {
  readonly key: string;
  readonly name: string;
  /** Nothing, for a hit. */
  readonly addedBytes: number;
}

export async function readSummary(store: Store): Promise<Summary | undefined> {
  const bytes = store.isRemote ? await store.read(SUMMARY, 0, MAX_BYTES.note) : undefined;
  return parseOrNothing(summarySchema, bytes);
}

/** Brings a store back under its cap after a run, sparing what that run used. */
export async function trimStore(store: Store, maxBytes: number, uses: Use[]): Promise<void> {
  const nowMs = Date.now();
  const known = await readSummary(store);
  if (known !== undefined && Math.abs(nowMs - known.surveyedMs) < TRUSTED_MS) {
    const bytes = uses.reduce((sum, use) => sum + use.addedBytes, known.bytes);
    const recent = [...uses.map(pairOf).reverse(), ...known.recent];
    if (bytes <= maxBytes) return writeSummary(store, { ...known, bytes, recent });
  }

  const { kept } = await collectGarbage(store, {
    maxBytes: known === undefined ? maxBytes : maxBytes * TRIMMED_SHARE,
    spare: uses.map(({ key }) => key),
    thorough: store.isRemote,
  });
  if (!store.isRemote || kept.length <= LARGE) return known && store.removeFile(SUMMARY);
  const bytes = kept.reduce((sum, write) => sum + write.bytes, 0);
  const recent = kept
    .toSorted((a, b) => b.usedMs - a.usedMs)
    .flatMap(({ manifest }) => (manifest?.state === "whole" ? [pairOf(manifest.entry)] : []));
  await writeSummary(store, { formatVersion: 1, surveyedMs: nowMs, bytes, recent });
}

/** The keys of the entries of this name that were used last. */
export function keysNamed({ recent }: Summary, name: string): string[] {
  return recent.filter((pair) => pair[1] === name.slice(0, MAX_NAME)).map(([key]) => key);
}

function pairOf({ key, name }: Pick<Use, "key" | "name">): [string, string] {
  return [key, name.slice(0, MAX_NAME)];
}

/** In a shared store it may belong to another user. Without it, the next run only takes longer. */
async function writeSummary(store: Store, summary: Summary): Promise<void> {
  const recent = [...new Map(summary.recent)].slice(0, MAX_RECENT);
  await store.write(SUMMARY, bodyOf(JSON.stringify({ ...summary, recent }))).catch(() => undefined);
}
