import { clip } from "../../protocol/clip.js";
import { messageOf } from "../../protocol/errors.js";
import { badSetting } from "../../protocol/usage.js";
import type { Reader } from "./readers.js";

/** A command line as it was parsed. A flag that is repeated has a list. */
export type Given = Record<string, unknown>;

/** A complaint quotes the value, which may be of any length. */
export const MAX_COMPLAINT = 600;

/** A flag that is given twice counts as given the second time. */
export function lastOf(value: unknown): string | undefined {
  return valuesOf(value).at(-1);
}

export function valuesOf(value: unknown): string[] {
  return [(value ?? []) as string | string[]].flat();
}

/** The value of `--name`, if it is given. */
export function readFlag<T>(flags: Given, name: string, reader: Reader<T>): T | undefined {
  const value = lastOf(flags[name]);
  return value === undefined ? undefined : readValue(`--${name}`, value, reader);
}

/** The values of `--name`, which may be repeated or joined by commas, if it is given. */
export function readFlagList<T>(flags: Given, name: string, reader: Reader<T>): T[] | undefined {
  const items = valuesOf(flags[name]).flatMap((value) => value.split(","));
  if (items.length === 0) return undefined;
  return items.map((item) => readValue(`--${name}`, item.trim(), reader));
}

/** Puts `origin`, such as a flag, before what the reader says that the value must be. */
export function readValue<T>(origin: string, value: unknown, reader: Reader<T>, base = "."): T {
  try {
    return reader(value, base);
  } catch (error) {
    throw badSetting(`${origin} ${clip(messageOf(error), MAX_COMPLAINT)}`);
  }
}
