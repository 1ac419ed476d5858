import { usageError } from "../../protocol/errors.js";
import type { EntryFacts, ExplainDocument } from "../../protocol/inventory.js";
import type { Entry } from "../../protocol/manifest.js";
import type { Answer } from "../../report/answer.js";
import { ago, visible } from "../../report/columns.js";
import { compareEntries, describeChange, findNearest } from "../../store/changes.js";
import type { Store } from "../../store/store.js";
import type { SurveyedWrite } from "../../store/survey.js";
import { entryOf, factsOf, keyShortener, selectOne, takeInventory } from "./inventory.js";

/** Says what an entry's key has that the nearest earlier entry's has not, or `against`'s. */
export async function explainCheckpoint(
  store: Store,
  selector: string | undefined,
  against: string | undefined,
): Promise<Answer<ExplainDocument>> {
  const writes = await takeInventory(store);
  const { write, entry } = selectOne(store, writes, selector ?? lastStoredKey(store, writes));
  const other =
    against === undefined ? nearestTo(entry, writes) : selectOne(store, writes, against);
  const changes = other ? compareEntries(other.entry, entry) : [];
  const [facts, nearest] = [factsOf(write), other ? factsOf(other.write) : null];

  const short = keyShortener(writes);
  const title = ({ name, key, createdAt }: EntryFacts): string =>
    `${name} (${short(key)}, stored ${ago(createdAt ?? "")})`;
  const lines = [title(facts)];
  if (nearest === null) {
    lines.push(
      "is the first of its kind: no earlier entry has its name, its site or most of its key.",
    );
  } else if (changes.length === 0) {
    const how = nearest.key === facts.key ? "is the same entry as" : "has the same named parts as";
    lines.push(`${how} ${title(nearest)}.`);
  } else {
    lines.push(`differs from ${title(nearest)}:`, "");
    const firstStep = changes.findIndex(({ kind }) => kind === "step");
    changes.forEach((change, index) => {
      if (index === firstStep && index > 0) lines.push("", "and so, among its steps:", "");
      lines.push(`  ${describeChange(change)}`);
    });
  }
  return {
    document: { schemaVersion: 1, store: store.location, entry: facts, nearest, changes },
    lines: lines.map(visible),
  };
}

function nearestTo(
  target: Entry,
  writes: readonly SurveyedWrite[],
): { write: SurveyedWrite; entry: Entry } | undefined {
  const entry = findNearest(
    target,
    writes.flatMap((write) => entryOf(write) ?? []),
  );
  const write = entry && writes.find((candidate) => entryOf(candidate) === entry);
  return write && { write, entry };
}

function lastStoredKey(store: Store, writes: readonly SurveyedWrite[]): string {
  const [last] = writes.filter(entryOf).sort((a, b) => b.writeId.localeCompare(a.writeId));
  if (last) return last.key;
  throw usageError(
    "NO_SUCH_CHECKPOINT",
    `There is no checkpoint to explain in ${visible(store.location)}. ` +
      "Run the tests first, or name another store with --store or --project.",
  );
}
