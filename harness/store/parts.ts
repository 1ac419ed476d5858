import { createHash } from "node:crypto";

import type { Entry } from "../protocol/manifest.js";
import type { Write } from "./catalog.js";
import type { Store } from "./store.js";

const CHUNK_BYTES = 8 * 2 ** 20;

/** Checks the size and checksum of every part. Gives what is wrong with the first bad one. */
export async function findDamagedPart(
  store: Store,
  write: Write,
  entry: Entry,
): Promise<string | undefined> {
  const sizes = new Map(write.files.map(({ name, bytes }) => [name, bytes]));
  for (const { file, bytes, sha256 } of entry.parts) {
    if (!file) continue;
    const size = sizes.get(file);
    if (size === undefined) return `${file} is missing`;
    if (size !== bytes) return `${file} has ${size} bytes, not ${bytes}`;
    const hash = createHash("sha256");
    for (let at = 0; at < bytes; at += CHUNK_BYTES) {
      const length = Math.min(CHUNK_BYTES, bytes - at);
      const chunk = await store.read(`${write.folder}/${file}`, at, length);
      if (chunk === undefined) return `${file} is missing`;
      hash.update(chunk);
    }
    if (hash.digest("hex") !== sha256) return `${file} does not match its checksum`;
  }
  return undefined;
}
