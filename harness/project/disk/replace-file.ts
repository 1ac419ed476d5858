import { randomBytes } from "node:crypto";
import { rename, rm, writeFile } from "node:fs/promises";
import path from "node:path";

/** A reader sees the old content or the new, also if this process dies meanwhile. */
export async function replaceFile(file: string, content: string, mode?: number): Promise<void> {
  const draft = path.join(path.dirname(file), `.harness-draft-${randomBytes(6).toString("hex")}`);
  try {
    await writeFile(draft, content, { mode });
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw error;
  }
}
