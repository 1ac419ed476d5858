import { existsSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";

import { filesUnder, textOf } from "../disk/files.js";
import { digestOf } from "../disk/stamps.js";

const SEAL = "seal";

/** Notes what a finished build holds, since tests may write to the folder of their resources. */
export function seal(folder: string): void {
  writeFileSync(path.join(folder, SEAL), imprintOf(folder));
}

/** Whether a build is there, but no longer as it was sealed. */
export function isSpoilt(folder: string): boolean {
  return existsSync(folder) && textOf(path.join(folder, SEAL)) !== imprintOf(folder);
}

/** Without change times, which every new link to a file moves. */
function imprintOf(folder: string): string {
  const files = filesUnder(path.join(folder, "classes")).map((file) => {
    const facts = statSync(file, { throwIfNoEntry: false });
    return [file.slice(folder.length), facts?.size, facts?.mtimeMs];
  });
  return digestOf(JSON.stringify(files));
}
