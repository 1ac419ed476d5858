import { closeSync, constants, fstatSync, openSync, readFileSync, statSync } from "node:fs";

import type * as z from "zod";

import { errnoOf } from "../../protocol/errors.js";
import { Malformed, parseJson, parseOrNothing } from "../../protocol/json.js";
import { megabytes } from "../../protocol/limits.js";

/** Undefined if there is no such file. Throws `Malformed` for any other reason not to have its text. */
export function readText(file: string, maxBytes: number): string | undefined {
  let descriptor: number | undefined;
  try {
    // Opening a named pipe would otherwise wait for a writer.
    descriptor = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
    const found = fstatSync(descriptor);
    if (!found.isFile()) throw new Malformed("is not a file");
    if (found.size > maxBytes) throw new Malformed(`is larger than ${megabytes(maxBytes)}`);
    return decodeText(readFileSync(descriptor));
  } catch (error) {
    if (error instanceof Malformed) throw error;
    if (errnoOf(error) === "ENOENT") return undefined;
    throw new Malformed(`cannot be read (${errnoOf(error)})`, { cause: error });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function readJson(file: string, maxBytes: number): unknown {
  const text = readText(file, maxBytes);
  return text === undefined ? undefined : parseJson(text);
}

/** For what only saves time, and so is as good as missing when it cannot be read. */
export function textOrNothing(file: string, maxBytes: number): string | undefined {
  try {
    return readText(file, maxBytes);
  } catch {
    return undefined;
  }
}

export function readOrNothing<T>(
  file: string,
  maxBytes: number,
  schema: z.ZodType<T>,
): T | undefined {
  return parseOrNothing(schema, textOrNothing(file, maxBytes));
}

/** Whether a folder, a pipe or the like is where a file of ours belongs. We did not put it there. */
export function isTaken(file: string): boolean {
  return statSync(file, { throwIfNoEntry: false })?.isFile() === false;
}

/** Windows tools write a byte-order mark, and PowerShell writes UTF-16. */
export function decodeText(content: Buffer): string {
  const mark = content.subarray(0, 2).toString("hex");
  const encoding = mark === "fffe" ? "utf-16le" : mark === "feff" ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(content);
  } catch {
    throw new Malformed(`is not valid ${encoding.toUpperCase()}`);
  }
}
