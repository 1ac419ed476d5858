import { existsSync, readFileSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";

import { filesUnder, isFolder } from "../../project/disk/files.js";
import { digestOf, stampOf } from "../../project/disk/stamps.js";

/** Nothing looks for these expecting one jar's copy. */
const HARMLESS = /^(META-INF\/|module-info\.class$|(LICEN[CS]E|NOTICE|README)[^/]*$)|\/$/i;

export async function namesIn(jars: string[]): Promise<string[]> {
  const { unzipSync } = await import("fflate");
  const names: string[] = [];
  const filter = ({ name }: { name: string }): boolean => names.push(name) < 0;
  for (const jar of jars) unzipSync(readFileSync(jar), { filter });
  return names;
}

/**
 * Whether anything among `entries` may have the name of something in `places`, so that their order on
 * the class path matters. A jar's verdict is kept in `notes`.
 */
export async function mayShadow(
  entries: string[],
  places: Set<string>,
  notes: string,
): Promise<boolean> {
  const meets = (own: string[]): boolean => own.some((place) => places.has(place));
  for (const entry of entries) {
    if (entry.includes("*")) return true;
    if (isFolder(entry)) {
      if (meets(placesOf(filesUnder(entry).map((file) => path.relative(entry, file))))) return true;
    } else if (existsSync(entry)) {
      const note = path.join(notes, digestOf(entry + stampOf(entry)));
      if (existsSync(`${note}.apart`)) continue;
      if (existsSync(`${note}.meets`)) return true;
      const verdict = meets(placesOf(await namesIn([entry])));
      await mkdir(notes, { recursive: true });
      await writeFile(`${note}.${verdict ? "meets" : "apart"}`, "");
      if (verdict) return true;
    }
  }
  return false;
}

/** The folders that hold these files, and the files that are in none. */
export function placesOf(names: string[]): string[] {
  const counted = names.filter((name) => !HARMLESS.test(name));
  return [...new Set(counted.map((name) => name.replace(/\/[^/]*$/, "/")))];
}
