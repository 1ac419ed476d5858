import type { EntryFacts, ListDocument } from "../../protocol/inventory.js";
import type { Answer } from "../../report/answer.js";
import { ago, alignColumns, visible } from "../../report/columns.js";
import { counted, size } from "../../report/text.js";
import type { Store } from "../../store/store.js";
import { factsOf, keyShortener, takeInventory } from "./inventory.js";

const HEADER = ["KEY", "NAME", "SITE", "FORMAT", "ROWS", "SIZE", "USED", ""];

export async function listCheckpoints(store: Store): Promise<Answer<ListDocument>> {
  const entries = (await takeInventory(store)).map(factsOf);
  const bytes = entries.reduce((sum, entry) => sum + entry.bytes, 0);
  const document = { schemaVersion: 1, store: store.location, entries, bytes } as const;
  const place = visible(store.location);
  if (entries.length === 0) return { document, lines: [`No checkpoints in ${place}.`] };

  const short = keyShortener(entries);
  const rows = entries.map((entry) => [
    short(entry.key),
    entry.name ?? "-",
    entry.site ?? "-",
    entry.format ?? "-",
    entry.rows?.toLocaleString("en-US") ?? "-",
    size(entry.bytes),
    ago(entry.usedAt),
    remarks(entry),
  ]);
  const total = `${counted(entries.length, "entry", "entries")}, ${size(bytes)}, in ${place}`;
  const table = alignColumns([HEADER, ...rows], { right: [4, 5], maxWidth: 80 });
  return { document, lines: [...table, "", total] };
}

export function remarks({ state, problem, frozen, injected }: EntryFacts): string {
  if (problem !== undefined) return `${state}: ${problem}`;
  return [frozen && "frozen", injected && "injected"].filter(Boolean).join(", ");
}
