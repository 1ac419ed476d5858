import { createHash } from "node:crypto";
import { statSync } from "node:fs";

/** A file system's clock may be this coarse, so a file changed more lately may change again unseen. */
export const RACY_MS = 2_000;

/** No edit keeps it. Empty if there is no such file. */
export function stampOf(file: string): string {
  const facts = statSync(file, { bigint: true, throwIfNoEntry: false });
  return facts ? `${facts.ino}-${facts.size}-${facts.mtimeNs}-${facts.ctimeNs}` : "";
}

/** A missing file has changed later than anything. */
export function changedAt(file: string): number {
  return statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? Infinity;
}

export function digestOf(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 24);
}
