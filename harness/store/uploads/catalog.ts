import * as z from "zod";

import { parseOrNothing } from "../../protocol/json.js";
import { MAX_BYTES } from "../../protocol/limits.js";
import { WRITE_ID_PATTERN } from "../../protocol/manifest.js";
import { concurrently } from "../concurrently.js";
import type { Item, Store } from "../store.js";

/** The format's version is in the folder's name, so releases never see each other's uploads. */
export const UPLOADS = "uploads-v1";
export const CONTENT = "content";
export const RECEIPT = "receipt.json";
export const USED = "used";

const DIGEST_PATTERN = /^[\da-f]{64}$/;
const DAY_MS = 24 * 3_600_000;
export const DEFAULT_MAX_AGE_MS = 30 * DAY_MS;

/** Written last. It says what the store itself said of each file once all were there. */
const receiptSchema = z.object({
  formatVersion: z.literal(1),
  name: z.string(),
  files: z.array(z.tuple([z.string(), z.number(), z.string()])),
});
export type Receipt = z.infer<typeof receiptSchema>;

/** One run's copy of some content. Nobody else writes into it, so there are no locks. */
export interface Upload {
  readonly digest: string;
  readonly folder: string;
  readonly receipt: Item | undefined;
  /** When a run last took it, or else when it was begun. */
  readonly usedMs: number;
}

/** Oldest first, so that all runs settle on the same one. */
export async function uploadsOf(store: Store, digest: string): Promise<Upload[]> {
  const parent = `${UPLOADS}/${digest}`;
  return concurrently(folders(await store.list(parent), WRITE_ID_PATTERN), async (id) => {
    const folder = `${parent}/${id}`;
    const items = await store.list(folder);
    const file = (name: string): Item | undefined =>
      items.find((item) => item.name === name && item.kind === "file");
    const usedMs = file(USED)?.modifiedMs ?? parseInt(id, 10);
    return { digest, folder, receipt: file(RECEIPT), usedMs };
  });
}

export async function allUploads(store: Store): Promise<Upload[]> {
  const digests = folders(await store.list(UPLOADS), DIGEST_PATTERN);
  return (await concurrently(digests, (digest) => uploadsOf(store, digest))).flat();
}

/** Undefined if the upload is unfinished, or its receipt is damaged. */
export async function readReceipt(store: Store, upload: Upload): Promise<Receipt | undefined> {
  const { folder, receipt } = upload;
  if (receipt === undefined || receipt.bytes > MAX_BYTES.history) return undefined;
  return parseOrNothing(receiptSchema, await store.read(`${folder}/${RECEIPT}`, 0, receipt.bytes));
}

/** Everything below a folder, by its path there. A folder comes before what it holds. */
export async function itemsBelow(store: Store, root: string): Promise<[string, Item][]> {
  const tree = await store.listTree?.(root);
  const found: [string, Item][][] = [];
  for (let level = [""]; level.length > 0;) {
    const listed = await concurrently(level, async (folder) => {
      const items = tree ? tree.get(folder) : await store.list(`${root}/${folder}`);
      const prefix = folder && `${folder}/`;
      return (items ?? []).map((item): [string, Item] => [prefix + item.name, item]);
    });
    found.push(listed.flat());
    level = listed.flat().flatMap(([path, { kind }]) => (kind === "folder" ? [path] : []));
  }
  return found.flat();
}

/** Those that no run has taken for `maxAgeMs`. One that may still be in progress gets a day. */
export function expired(uploads: Upload[], maxAgeMs: number, nowMs: number): Upload[] {
  return uploads.filter(({ receipt, usedMs }) => nowMs - usedMs > (receipt ? maxAgeMs : DAY_MS));
}

export async function removeUpload(
  store: Store,
  { digest, folder }: Pick<Upload, "digest" | "folder">,
): Promise<void> {
  // First, so that an interruption leaves nothing that counts.
  await store.removeFile(`${folder}/${RECEIPT}`);
  await store.abandonWrites?.(folder, () => true);
  await removeFolder(store, folder);
  await store.removeEmptyFolder(`${UPLOADS}/${digest}`);
}

/** With all the files and folders in it. It follows no link. */
export async function removeFolder(store: Store, folder: string): Promise<void> {
  const items = await itemsBelow(store, folder);
  const files = items.filter(([, { kind }]) => kind === "file");
  await concurrently(files, ([path]) => store.removeFile(`${folder}/${path}`));
  for (const [path, { kind }] of items.reverse()) {
    if (kind === "folder") await store.removeEmptyFolder(`${folder}/${path}`);
  }
  await store.removeEmptyFolder(folder);
}

function folders(items: Item[], pattern: RegExp): string[] {
  return items
    .filter(({ kind, name }) => kind === "folder" && pattern.test(name))
    .map(({ name }) => name)
    .sort();
}
