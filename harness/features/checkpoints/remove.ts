import type { RemovalDocument } from "../../protocol/inventory.js";
import type { Answer } from "../../report/answer.js";
import { alignColumns } from "../../report/columns.js";
import { counted, size } from "../../report/text.js";
import { refuseNewerStore } from "../../store/catalog.js";
import { clearWrites, collectGarbage, type Collection } from "../../store/gc.js";
import { isRemovable, type RemovalCause, type RetentionPolicy } from "../../store/retention.js";
import type { Store } from "../../store/store.js";
import { factsOf, keyShortener, selectAll, takeInventory } from "./inventory.js";

const CAUSES: Record<RemovalCause, string> = {
  abandoned: "its writer stopped before the end",
  damaged: "its manifest is damaged",
  superseded: "a later write replaced it",
  age: "unused for too long",
  size: "over the size limit",
  cleared: "",
};

export async function collectCheckpoints(
  store: Store,
  policy: RetentionPolicy,
  dryRun: boolean,
): Promise<Answer<RemovalDocument>> {
  await refuseNewerStore(store);
  return report(store, await collectGarbage(store, { ...policy, dryRun, thorough: true }), dryRun);
}

export async function clearCheckpoints(
  store: Store,
  selectors: readonly string[],
  dryRun: boolean,
): Promise<Answer<RemovalDocument>> {
  const writes = await takeInventory(store);
  const collection = await clearWrites(store, selectAll(store, writes, selectors), dryRun);
  const gone = new Set(collection.removed.map(({ write }) => write));
  return report(store, { ...collection, kept: writes.filter((w) => !gone.has(w)) }, dryRun);
}

function report(store: Store, collection: Collection, dryRun: boolean): Answer<RemovalDocument> {
  const { freedBytes, kept } = collection;
  const removed = collection.removed.map(({ write, cause }) => ({ ...factsOf(write), cause }));
  const keptBytes = kept.reduce((sum, write) => sum + write.bytes, 0);
  const short = keyShortener([...removed, ...kept]);
  const lines = alignColumns(
    removed.map((e) => [short(e.key), e.name ?? "-", size(e.bytes), CAUSES[e.cause]]),
    { right: [2], maxWidth: 80 },
  );
  const amount = (count: number, bytes: number): string =>
    `${counted(count, "entry", "entries")} (${size(bytes)})`;
  lines.push(
    `${dryRun ? "Would remove" : "Removed"} ${amount(removed.length, freedBytes)} and ` +
      `${dryRun ? "keep" : "kept"} ${amount(kept.length, keptBytes)}.`,
  );
  const untouchable = kept.filter((write) => !isRemovable(write)).length;
  if (untouchable > 0) lines.push(`Spared ${untouchable} being written or of a newer format.`);
  const totals = { freedBytes, kept: kept.length, keptBytes };
  return {
    document: { schemaVersion: 1, store: store.location, dryRun, removed, ...totals },
    lines,
  };
}
