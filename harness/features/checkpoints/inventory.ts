import { ExitCode, HarnessError, usageError } from "../../protocol/errors.js";
import type { EntryFacts } from "../../protocol/inventory.js";
import { FORMAT_VERSION, type Entry } from "../../protocol/manifest.js";
import { didYouMean } from "../../protocol/suggest.js";
import { visible } from "../../report/columns.js";
import { listStore } from "../../store/catalog.js";
import type { Store } from "../../store/store.js";
import { surveyWrites, type SurveyedWrite } from "../../store/survey.js";

const SHORT_KEY = 12;
const KEY_PREFIX = /^[0-9a-f]{4,}$/;
const LIST_THEM = 'Run "harness checkpoints list" to see them.';

/** Every write of the store, most recently used first. */
export async function takeInventory(store: Store): Promise<SurveyedWrite[]> {
  const writes = await surveyWrites(store, (await listStore(store)).writes, "full");
  return writes.sort((a, b) => b.usedMs - a.usedMs);
}

export function entryOf({ manifest }: SurveyedWrite): Entry | undefined {
  return manifest?.state === "whole" ? manifest.entry : undefined;
}

/** The writes that any of `selectors` names; all of them if there is no selector. */
export function selectAll(
  store: Store,
  writes: readonly SurveyedWrite[],
  selectors: readonly string[],
): readonly SurveyedWrite[] {
  if (selectors.length === 0) return writes;
  return [...new Set(selectors.flatMap((selector) => select(store, writes, selector)))];
}

/** The most recently used entry that `selector` names, with a manifest that can be believed. */
export function selectOne(
  store: Store,
  writes: readonly SurveyedWrite[],
  selector: string,
): { write: SurveyedWrite; entry: Entry; namesakes: number } {
  const matches = select(store, writes, selector);
  const newestFirst = matches
    .filter(({ key }) => key === matches[0].key)
    .sort((a, b) => b.writeId.localeCompare(a.writeId));
  for (const write of newestFirst) {
    const entry = entryOf(write);
    if (entry) return { write, entry, namesakes: new Set(matches.map(({ key }) => key)).size - 1 };
  }
  throw unusable(matches[0].key, factsOf(matches[0]).problem ?? "");
}

export function unusable(key: string, problem: string): HarnessError {
  return new HarnessError(
    "CHECKPOINT_UNUSABLE",
    `Checkpoint ${key.slice(0, SHORT_KEY)} cannot be read: ${visible(problem)}. ` +
      "No run restores it; run its test again to compute the result.",
    ExitCode.failed,
  );
}

/** Gives each key its shortest prefix, of 12 digits or more, that names no other. */
export function keyShortener(writes: readonly { key: string }[]): (key: string) => string {
  const keys = [...new Set(writes.map(({ key }) => key))];
  let length = SHORT_KEY;
  while (new Set(keys.map((key) => key.slice(0, length))).size < keys.length) length += 4;
  return (key) => key.slice(0, length);
}

export function factsOf(write: SurveyedWrite): EntryFacts {
  const { key, writeId, bytes, condition, manifest } = write;
  const state = condition === "published" ? "whole" : condition;
  const known = {
    key,
    writeId,
    state,
    bytes,
    usedAt: new Date(write.usedMs).toISOString(),
  } as const;
  if (manifest?.state !== "whole") return { ...known, problem: problemOf(write) };
  const { name, site, kind, format, hash, rows, parts, createdAt, computeMs } = manifest.entry;
  const { sparkVersion, frozen, injected } = manifest.entry;
  return {
    ...known,
    ...{ name, site: site ?? undefined, kind, format, hash, rows: rows ?? undefined },
    ...{ partitions: parts.length, createdAt, computeMs, sparkVersion, frozen, injected },
    signed: manifest.signed,
  };
}

function problemOf({ condition, manifest }: SurveyedWrite): string {
  if (condition === "writing") return "it is being written";
  if (condition === "abandoned") return "its writer stopped before the end";
  if (manifest?.state === "damaged" || manifest?.state === "untrusted") return manifest.reason;
  const version = manifest?.state === "newer" ? `version ${manifest.version}` : "a newer version";
  return `its format is ${version}, and this release knows version ${FORMAT_VERSION}`;
}

/** A selector is an entry's name, else its site, else the start of its key. */
function select(
  store: Store,
  writes: readonly SurveyedWrite[],
  selector: string,
): [SurveyedWrite, ...SurveyedWrite[]] {
  const prefix = selector.trim().toLowerCase();
  const byKey = KEY_PREFIX.test(prefix) ? writes.filter(({ key }) => key.startsWith(prefix)) : [];
  const found = [
    writes.filter((write) => entryOf(write)?.name === selector),
    writes.filter((write) => entryOf(write)?.site === selector),
    byKey,
  ].find((matches) => matches.length > 0);

  const quoted = visible(JSON.stringify(selector));
  if (found === undefined) {
    const names = [...new Set(writes.flatMap((write) => entryOf(write)?.name ?? []))];
    const next =
      writes.length === 0
        ? " The store is empty: run the tests first, or name another with --store or --project."
        : `${visible(didYouMean(selector, names))} ${LIST_THEM}`;
    throw usageError(
      "NO_SUCH_CHECKPOINT",
      `No checkpoint in ${visible(store.location)} has the name or key ${quoted}.${next}`,
    );
  }
  const keys = new Set(found.map(({ key }) => key));
  if (found === byKey && keys.size > 1 && !keys.has(prefix)) {
    throw usageError(
      "AMBIGUOUS_CHECKPOINT",
      `${keys.size} keys start with ${quoted}. Give more digits. ${LIST_THEM}`,
    );
  }
  const exact = found === byKey && keys.size > 1 ? found.filter((w) => w.key === prefix) : found;
  return exact as [SurveyedWrite, ...SurveyedWrite[]];
}
