import { readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import path from "node:path";

import { filesUnder } from "../disk/files.js";

/** Packs folders into one jar. As on a class path, the first folder that has a name wins. */
export async function writeJar(jar: string, folders: string[]): Promise<void> {
  const { zipSync } = await import("fflate");
  const entries: Record<string, Uint8Array> = {};
  for (const folder of folders.toReversed()) {
    for (const file of filesUnder(folder))
      entries[path.relative(folder, file)] = readFileSync(file);
  }
  // A fixed date, so that equal content gives an equal jar.
  await writeFile(jar, zipSync(entries, { level: 1, mtime: new Date(2000, 0, 1) }));
}
