import { randomBytes } from "node:crypto";

import type { Setup } from "../../project/tools.js";
import { environmentError, messageOf } from "../../protocol/errors.js";
import { concurrently } from "../concurrently.js";
import { bodyOf, type Store } from "../store.js";
import {
  allUploads,
  CONTENT,
  DEFAULT_MAX_AGE_MS,
  expired,
  itemsBelow,
  readReceipt,
  RECEIPT,
  removeUpload,
  UPLOADS,
  uploadsOf,
  USED,
  type Receipt,
  type Upload,
} from "./catalog.js";
import { contentOf, meter, type Source } from "./source.js";

const RENEW_MS = 3_600_000;

/** The path or URI of a whole copy of `source` in the store, which is made if there is none. */
export async function provide(setup: Setup, store: Store, source: Source): Promise<string> {
  const folder = (await reuse(setup, store, source)) ?? (await upload(setup, store, source));
  return `${store.location}/${folder}/${CONTENT}/${source.name}`;
}

async function reuse(setup: Setup, store: Store, source: Source): Promise<string | undefined> {
  let damaged: string | undefined;
  for (const found of await uploadsOf(store, source.digest)) {
    const receipt = await readReceipt(store, found);
    if (receipt === undefined) continue;
    const files = await storedFiles(store, found.folder);
    if (isComplete(source, files) && JSON.stringify(files) === JSON.stringify(receipt.files)) {
      if (Date.now() - found.usedMs > RENEW_MS) await markUsed(store, found);
      return found.folder;
    }
    damaged = found.folder;
  }
  if (damaged !== undefined) {
    setup.warn(
      `The copy of ${source.name} in ${store.location}/${damaged} was changed after its upload, ` +
        "so it is uploaded again. Tests must not write into declared data.",
    );
  }
  return undefined;
}

async function upload(setup: Setup, store: Store, source: Source): Promise<string> {
  const { digest, name } = source;
  const folder = `${UPLOADS}/${digest}/${Date.now()}-${randomBytes(8).toString("hex")}`;
  await store.write(`${folder}/${USED}`, bodyOf(""));
  try {
    await send(setup, store, source, folder);
    const files = await storedFiles(store, folder);
    if (!isComplete(source, files)) {
      throw environmentError(
        "STORE_UNUSABLE",
        `${store.location} does not hold all of ${name} after its upload. Check that it has ` +
          "room and that nothing else removes files there, and run again.",
      );
    }
    const receipt: Receipt = { formatVersion: 1, name, files };
    await store.write(`${folder}/${RECEIPT}`, bodyOf(JSON.stringify(receipt)));
  } catch (error) {
    await removeUpload(store, { digest, folder }).catch(() => undefined);
    throw error;
  }
  await removeOld(store).catch((error: unknown) =>
    setup.warn(`Old uploads were not removed: ${messageOf(error)}`),
  );
  return folder;
}

async function send(setup: Setup, store: Store, source: Source, folder: string): Promise<void> {
  const advance = meter(setup, `Uploading ${source.name} to ${store.location}`, source.bytes);
  advance(0);
  await concurrently(source.files, async (file) => {
    let sent = 0;
    await store.write(`${folder}/${CONTENT}/${file.path}`, {
      bytes: file.bytes,
      async *open() {
        // An earlier attempt may have got part of the way.
        advance(-sent);
        sent = 0;
        for await (const chunk of contentOf(setup, file)) {
          yield chunk;
          sent += chunk.length;
          advance(chunk.length);
        }
      },
    });
  });
}

/** Spark reads all that is in a folder, so a file too many is damage like any other. */
async function storedFiles(store: Store, folder: string): Promise<Receipt["files"]> {
  return (await itemsBelow(store, `${folder}/${CONTENT}`))
    .filter(([, { kind }]) => kind !== "folder")
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([path, { bytes, revision }]) => [path, bytes, revision ?? ""]);
}

function isComplete(source: Source, stored: Receipt["files"]): boolean {
  const sizes = new Map(stored.map(([path, bytes]) => [path, bytes]));
  return (
    stored.length === source.files.length &&
    source.files.every(({ path, bytes }) => sizes.get(path) === bytes)
  );
}

/** Someone who may only read the store can still use what is in it. */
function markUsed(store: Store, { folder }: Upload): Promise<void> {
  return store.write(`${folder}/${USED}`, bodyOf("")).catch(() => undefined);
}

async function removeOld(store: Store): Promise<void> {
  for (const old of expired(await allUploads(store), DEFAULT_MAX_AGE_MS, Date.now())) {
    await removeUpload(store, old);
  }
}
