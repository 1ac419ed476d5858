import { mkdir, open, realpath, stat } from "node:fs/promises";
import path from "node:path";

import { replaceFile } from "../../project/disk/replace-file.js";
import { environmentError, messageOf, usageError } from "../../protocol/errors.js";
import { isOwnFile } from "../../report/signature.js";

/** Refuses a file whose loss would cost the user something. */
export async function checkTarget(file: string, source: string, force: boolean): Promise<void> {
  const found = await stat(file).catch(() => undefined);
  if (found === undefined) return;
  const read = await stat(source).catch(() => undefined);
  if (found.ino === read?.ino && found.dev === read.dev) {
    throw usageError("BAD_OUTPUT", `${file} is what the report is made from. Name another file.`);
  }
  if (!found.isFile()) {
    const what = found.isDirectory() ? "a folder" : "not an ordinary file";
    throw usageError("BAD_OUTPUT", `${file} is ${what}. Name a file to write.`);
  }
  if (force || found.size === 0 || isOwnFile(await startOf(file).catch(() => ""))) return;
  throw usageError(
    "OUTPUT_EXISTS",
    `${file} exists and is not a report of the harness. Name another file, or pass --force to replace it.`,
  );
}

/** A browser that reloads meanwhile sees the old file or the new one. A link stays a link. */
export async function writeTarget(file: string, content: string): Promise<void> {
  const real = await realpath(file).catch(() => file);
  try {
    await mkdir(path.dirname(real), { recursive: true });
    await replaceFile(real, content);
  } catch (cause) {
    throw environmentError(
      "REPORT_NOT_WRITTEN",
      `Cannot write ${file}: ${messageOf(cause)}. Name a file in a folder that you may write to.`,
      cause,
    );
  }
}

async function startOf(file: string): Promise<string> {
  const handle = await open(file);
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(512));
    return buffer.toString("utf8", 0, bytesRead);
  } finally {
    await handle.close();
  }
}
