import { rmSync } from "node:fs";

import { isTaken, textOrNothing } from "../../../project/disk/read-file.js";
import { replaceFileSync } from "../../../project/disk/replace-file.js";
import { MAX_BYTES } from "../../../protocol/limits.js";
import { digestOf } from "./files.js";

const VERSION = 1;
const SEAL = /^\{"version":(\d+),(?:"checksum":"([\w-]+)","content":)?/;

/** Nothing if it is missing, damaged or of another version: that only costs a rerun. */
export function readSealed<Content>(file: string): Content | undefined {
  const text = textIn(file);
  const [head = "", version, checksum] = SEAL.exec(text) ?? [];
  const content = text.slice(head.length, -1);
  const isWhole = Number(version) === VERSION && digestOf(Buffer.from(content)) === checksum;
  return isWhole ? (JSON.parse(content) as Content) : undefined;
}

/** In one step, for the sake of a command that runs beside this one. A later version is kept. */
export function writeSealed(file: string, value: unknown): void {
  if (isTaken(file) || Number(SEAL.exec(textIn(file))?.[1]) > VERSION) return;
  const content = JSON.stringify(value);
  const head = `{"version":${VERSION},"checksum":"${digestOf(Buffer.from(content))}","content":`;
  try {
    replaceFileSync(file, `${head}${content}}`, 0o600);
  } catch (error) {
    // The old record may hold a pass that has just been overturned.
    rmSync(file, { force: true });
    throw error;
  }
}

function textIn(file: string): string {
  return textOrNothing(file, MAX_BYTES.history) ?? "";
}
