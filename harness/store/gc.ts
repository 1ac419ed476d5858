import path from "node:path";

import { PART_PATTERN } from "../protocol/manifest.js";
import { ENTRIES, keyFolder, listStore, MANIFEST, newerStoreVersion } from "./catalog.js";
import { concurrently } from "./concurrently.js";
import { isRemovable, planRemovals, type Removal, type RetentionPolicy } from "./retention.js";
import type { Store } from "./store.js";
import { surveyWrites, type SurveyedWrite } from "./survey.js";

/** A writer makes the key's folder a moment before its own. */
const EMPTY_KEY_GRACE_MS = 60_000;
/** For a write that the listing did not show, which may have begun after it. */
const UNSEEN_WRITE_GRACE_MS = 24 * 3_600_000;

export interface GarbageOptions extends RetentionPolicy {
  readonly dryRun?: boolean | undefined;
  /** Reads every manifest, so that damaged ones go too and removals have names. */
  readonly thorough?: boolean | undefined;
}

export interface Collection {
  readonly removed: readonly Removal<SurveyedWrite>[];
  readonly freedBytes: number;
  readonly kept: readonly SurveyedWrite[];
}

/** Removes debris and whatever is over the limits. Leaves a store of a newer format alone. */
export async function collectGarbage(store: Store, options: GarbageOptions): Promise<Collection> {
  if ((await newerStoreVersion(store)) !== undefined) {
    return { removed: [], freedBytes: 0, kept: [] };
  }
  const { writes, emptyKeys } = await listStore(store);
  const surveyed = await surveyWrites(store, writes, options.thorough ? "full" : "quick");
  const now = Date.now();
  if (!options.dryRun) {
    const stale = emptyKeys.filter((item) => now - item.modifiedMs > EMPTY_KEY_GRACE_MS);
    await concurrently(stale, (key) => store.removeEmptyFolder(keyFolder(key.name)));
    await store.abandonWrites?.(ENTRIES, isDeadPart(surveyed, now));
  }
  return carryOut(store, surveyed, planRemovals(surveyed, options, now), options.dryRun);
}

/** Removes all of `writes` but those still being written and those of a newer format. */
export function clearWrites(
  store: Store,
  writes: readonly SurveyedWrite[],
  dryRun?: boolean,
): Promise<Collection> {
  const plan = writes.filter(isRemovable).map((write) => ({ write, cause: "cleared" as const }));
  return carryOut(store, writes, plan, dryRun);
}

/** A task that is killed leaves the pieces of its part, which S3 charges for and does not list. */
function isDeadPart(writes: readonly SurveyedWrite[], nowMs: number) {
  const byFolder = new Map(writes.map((write) => [write.folder, write]));
  return (file: string, sinceMs: number): boolean => {
    const write = byFolder.get(path.posix.dirname(file));
    const isOver = write ? isRemovable(write) : nowMs - sinceMs > UNSEEN_WRITE_GRACE_MS;
    return isOver && PART_PATTERN.test(path.posix.basename(file));
  };
}

async function carryOut(
  store: Store,
  writes: readonly SurveyedWrite[],
  plan: readonly Removal<SurveyedWrite>[],
  dryRun = false,
): Promise<Collection> {
  const done = await concurrently(plan, async ({ write }) => {
    if (write.files.length === 0 && write.hasForeignItems) return false;
    if (write.condition === "abandoned" && (await wasJustPublished(store, write))) return false;
    if (!dryRun) await removeWrite(store, write);
    return true;
  });
  const removed = plan.filter((_, index) => done[index]);
  const gone = new Set(removed.map(({ write }) => write));
  return {
    removed,
    freedBytes: removed.reduce((sum, { write }) => sum + write.bytes, 0),
    kept: writes.filter((write) => !gone.has(write)),
  };
}

/** A writer that published and exited during the survey looked just like one that had died. */
async function wasJustPublished(store: Store, write: SurveyedWrite): Promise<boolean> {
  const before = write.files.find((file) => file.name === MANIFEST);
  const after = (await store.list(write.folder)).find(
    (item) => item.name === MANIFEST && item.kind === "file",
  );
  return after !== undefined && after.bytes !== before?.bytes;
}

async function removeWrite(store: Store, write: SurveyedWrite): Promise<void> {
  // The manifest goes first, so that an interruption leaves debris and not an entry with holes.
  const manifestFirst = write.files.toSorted(
    (a, b) => Number(b.name === MANIFEST) - Number(a.name === MANIFEST),
  );
  for (const file of manifestFirst) await store.removeFile(`${write.folder}/${file.name}`);
  await store.removeEmptyFolder(write.folder);
  await store.removeEmptyFolder(keyFolder(write.key));
}
