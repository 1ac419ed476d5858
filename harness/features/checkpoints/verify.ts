import { ExitCode } from "../../protocol/errors.js";
import type { EntryFacts, VerifyDocument } from "../../protocol/inventory.js";
import type { Answer } from "../../report/answer.js";
import { alignColumns, visible } from "../../report/columns.js";
import { counted } from "../../report/text.js";
import { readManifest } from "../../store/catalog.js";
import { findDamagedPart } from "../../store/parts.js";
import type { Store } from "../../store/store.js";
import { entryOf, factsOf, keyShortener, selectAll, takeInventory } from "./inventory.js";
import { remarks } from "./list.js";

/** Checks manifests, signatures and every byte of every part. Changes nothing. */
export async function verifyCheckpoints(
  store: Store,
  selectors: readonly string[],
): Promise<Answer<VerifyDocument>> {
  const writes = await takeInventory(store);
  const entries: EntryFacts[] = [];
  for (const write of selectAll(store, writes, selectors)) {
    const entry = entryOf(write);
    const problem = entry && (await findDamagedPart(store, write, entry));
    if (problem === undefined) {
      entries.push(factsOf(write));
    } else if (await readManifest(store, write)) {
      // Without its manifest, the entry was not damaged but removed while we read it.
      entries.push({ ...factsOf(write), state: "damaged", problem });
    }
  }

  const flawed = entries.filter(({ state }) => state !== "whole");
  const bad = flawed.filter(({ state }) => state === "damaged" || state === "untrusted").length;
  const short = keyShortener(writes);
  const lines = alignColumns(flawed.map((e) => [short(e.key), e.name ?? "-", remarks(e)]));
  const tally = [`${entries.length - flawed.length} whole`];
  if (bad > 0) tally.push(`${bad} bad`);
  if (flawed.length > bad) tally.push(`${flawed.length - bad} not checked`);
  const place = visible(store.location);
  lines.push(
    entries.length === 0
      ? `No checkpoints in ${place}.`
      : `${counted(entries.length, "entry", "entries")} in ${place}: ${tally.join(", ")}.`,
  );
  if (bad > 0) {
    lines.push('No run restores a bad entry. To remove one: "harness checkpoints clear KEY".');
  }
  const status = bad > 0 ? "failed" : "passed";
  const document = { schemaVersion: 1, store: store.location, status, entries } as const;
  return { document, lines, exitCode: bad > 0 ? ExitCode.failed : ExitCode.passed };
}
