import { environmentError } from "../protocol/errors.js";
import { MAX_BYTES } from "../protocol/limits.js";
import {
  declaredVersion,
  FORMAT_VERSION,
  KEY_PATTERN,
  parseManifest,
  PART_PATTERN,
  WRITE_ID_PATTERN,
  type Entry,
  type Manifest,
  type WriteAddress,
} from "../protocol/manifest.js";
import { concurrently } from "./concurrently.js";
import type { Item, Store } from "./store.js";

export const MANIFEST = "manifest.json";
export const LEASE = "lease.json";
const USED = "used";
const MARKER = "harness-store.json";
export const ENTRIES = "entries";

/** Enough of any store file to hold its version, and all of a lease. */
export const HEAD_BYTES = 1024;

/** One writer's folder under a key, as far as a listing shows it. */
export interface Write extends WriteAddress {
  readonly folder: string;
  /** Only the regular files that have one of our names. */
  readonly files: readonly Item[];
  readonly hasForeignItems: boolean;
  readonly bytes: number;
  /** The last hit, or else when it was published, or else the last sign of writing. */
  readonly usedMs: number;
}

export interface Listing {
  /** Newest first within each key. */
  readonly writes: readonly Write[];
  readonly emptyKeys: readonly Item[];
}

type Lister = Pick<Store, "list">;

export function keyFolder(key: string): string {
  return `${ENTRIES}/${key}`;
}

export function fileOf(write: Write, name: string): Item | undefined {
  return write.files.find((file) => file.name === name);
}

/** The store's format version, if it is one that this release must leave alone. */
export async function newerStoreVersion(store: Store): Promise<number | undefined> {
  const listed = (await store.list("")).some((item) => isFile(item, MARKER));
  const bytes = listed ? await store.read(MARKER, 0, HEAD_BYTES) : undefined;
  const version = bytes === undefined ? undefined : declaredVersion(bytes);
  return version !== undefined && version > FORMAT_VERSION ? version : undefined;
}

export async function refuseNewerStore(store: Store): Promise<void> {
  const version = await newerStoreVersion(store);
  if (version !== undefined) {
    throw environmentError(
      "STORE_NEWER",
      `The store ${store.location} has format version ${version}, and this release knows ` +
        `version ${FORMAT_VERSION}. Upgrade the harness, or give another store with --store.`,
    );
  }
}

/** Lists every write, reading no manifest. Refuses a store of a newer format. */
export async function listStore(store: Store): Promise<Listing> {
  await refuseNewerStore(store);
  const writes: Write[] = [];
  const emptyKeys: Item[] = [];
  const root = await store.list("");
  if (!root.some((item) => item.name === ENTRIES && item.kind === "folder")) {
    return { writes, emptyKeys };
  }
  const tree = await store.listTree?.(ENTRIES);
  const lister: Lister = tree
    ? { list: async (folder) => tree.get(folder.slice(ENTRIES.length + 1)) ?? [] }
    : store;
  const keys = folders(await lister.list(ENTRIES), KEY_PATTERN);
  const listed = await concurrently(keys, async (key) => ({
    key,
    found: await listKey(lister, key.name),
  }));
  for (const { key, found } of listed) {
    if (found.length === 0) emptyKeys.push(key);
    writes.push(...found);
  }
  return { writes, emptyKeys };
}

/** The writes of one key, newest first. */
export async function listKey(store: Lister, key: string): Promise<Write[]> {
  if (!KEY_PATTERN.test(key)) return [];
  const writes: Write[] = [];
  for (const child of folders(await store.list(keyFolder(key)), WRITE_ID_PATTERN).reverse()) {
    writes.push(await listWrite(store, key, child));
  }
  return writes;
}

/** Undefined if the write has no manifest: it is unfinished, or has just been removed. */
export async function readManifest(store: Store, write: Write): Promise<Manifest | undefined> {
  const file = fileOf(write, MANIFEST);
  if (file === undefined) return undefined;
  // Past the limit only the head is read, which still tells a newer format from damage.
  const length = file.bytes > MAX_BYTES.manifest ? HEAD_BYTES : file.bytes;
  const bytes = await store.read(`${write.folder}/${MANIFEST}`, 0, length);
  return bytes && parseManifest(bytes, write, store.signingKey);
}

/** For each key, the first of `writes` whose manifest is intact and trusted. */
export async function readEntries(store: Store, writes: readonly Write[]): Promise<Entry[]> {
  const entries = new Map<string, Entry>();
  for (const manifest of await concurrently(writes, (write) => readManifest(store, write))) {
    if (manifest?.state !== "whole" || entries.has(manifest.entry.key)) continue;
    entries.set(manifest.entry.key, manifest.entry);
  }
  return [...entries.values()];
}

async function listWrite(store: Lister, key: string, own: Item): Promise<Write> {
  const folder = `${keyFolder(key)}/${own.name}`;
  const items = await store.list(folder);
  const files = items.filter(isOurFile);
  const published = files.some((file) => file.name === MANIFEST);
  const signs = published
    ? files.filter((file) => file.name === MANIFEST || file.name === USED)
    : [own, ...files];
  return {
    key,
    writeId: own.name,
    folder,
    files,
    hasForeignItems: files.length < items.length,
    bytes: files.reduce((sum, file) => sum + file.bytes, 0),
    usedMs: signs.reduce((latest, item) => Math.max(latest, item.modifiedMs), 0),
  };
}

function isOurFile({ kind, name }: Item): boolean {
  return kind === "file" && ([MANIFEST, LEASE, USED].includes(name) || PART_PATTERN.test(name));
}

function isFile(item: Item, name: string): boolean {
  return item.kind === "file" && item.name === name;
}

function folders(items: Item[], pattern: RegExp): Item[] {
  return items
    .filter((item) => item.kind === "folder" && pattern.test(item.name))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}
