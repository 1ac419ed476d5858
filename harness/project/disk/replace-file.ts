import { randomBytes } from "node:crypto";
import { renameSync, rmSync, writeFileSync } from "node:fs";
import { rename, rm, writeFile } from "node:fs/promises";
import path from "node:path";

/** A reader sees the old content or the new, also if this process dies meanwhile. */
export async function replaceFile(file: string, content: string, mode?: number): Promise<void> {
  const draft = draftFor(file);
  try {
    await writeFile(draft, content, { mode });
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw error;
  }
}

export function replaceFileSync(file: string, content: string, mode?: number): void {
  const draft = draftFor(file);
  try {
    writeFileSync(draft, content, { mode });
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

function draftFor(file: string): string {
  return path.join(path.dirname(file), `.harness-draft-${randomBytes(6).toString("hex")}`);
}
