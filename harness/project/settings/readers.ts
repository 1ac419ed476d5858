import path from "node:path";

import bytes from "bytes";

import type { Share } from "../../protocol/plan.js";
import { didYouMean } from "../../protocol/suggest.js";
import { splitWords } from "../words.js";

/**
 * Reads one setting from a flag, a variable (both text) or the config file (any JSON).
 * `base` is the folder that a relative path starts from. Throws what the value must be.
 */
export type Reader<T> = (value: unknown, base: string) => T;

const URI = /^[a-z][a-z0-9+.-]+:\//i;
/** A data name in capitals becomes a variable. */
const RESERVED =
  /^(PATH|HOME|USER|PWD|LANG|TZ|TMPDIR|CLASSPATH|PYTHON[A-Z]*|(HARNESS|SPARK|PYSPARK|HADOOP|JAVA|AWS|LD|LC)_[A-Z_]+)$/;
/** The longest delay that a timer can hold. */
const MAX_SECONDS = 2_000_000;

const SECONDS_PER: [names: RegExp, seconds: number][] = [
  [/^(s|sec|secs|seconds?)$/, 1],
  [/^(m|min|mins|minutes?)$/, 60],
  [/^(h|hr|hrs|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
  [/^(w|weeks?)$/, 604_800],
];

/** No path, variable or argument of a process can hold one. */
export function refuseNul(value: unknown): void {
  if (typeof value === "object" && value !== null) Object.entries(value).flat().forEach(refuseNul);
  else if (typeof value === "string" && value.includes("\0")) {
    throw new Error("must not hold a NUL character.");
  }
}

export function text(value: unknown): string {
  if (typeof value === "string" && value.trim() !== "") return value;
  throw new Error("must be text that is not empty.");
}

export function oneOf<T extends string>(choices: readonly T[]): Reader<T> {
  return (value) => {
    const wanted = wordOf(value).toLowerCase();
    const choice = choices.find((candidate) => candidate === wanted);
    if (choice !== undefined) return choice;
    throw new Error(
      `must be one of ${choices.join(", ")}, not "${wanted}".${didYouMean(wanted, choices)}`,
    );
  };
}

export function toggle(value: unknown): boolean {
  const word = wordOf(value).toLowerCase();
  if (["true", "1", "yes", "on"].includes(word)) return true;
  if (["false", "0", "no", "off"].includes(word)) return false;
  throw new Error(`must be true or false, not "${word}".`);
}

export function seconds(value: unknown): number {
  const amount = typeof value === "string" || typeof value === "number" ? Number(value) : NaN;
  if (amount > 0 && amount <= MAX_SECONDS) return amount;
  throw new Error(
    `must be a number of seconds above 0 and up to ${MAX_SECONDS}, not ${JSON.stringify(value)}.`,
  );
}

/** In milliseconds. The unit is required, and "M" is refused: a guess would delete entries. */
export function age(value: unknown): number {
  const [, amount = "", unit = ""] = /^(\d+(?:\.\d+)?) *([a-z]*)$/i.exec(wordOf(value)) ?? [];
  if (amount !== "" && Number(amount) === 0 && unit === "") return 0;
  const seconds = SECONDS_PER.find(([names]) => names.test(unit.toLowerCase()))?.[1];
  if (seconds !== undefined && unit !== "M") return Number(amount) * seconds * 1000;
  throw new Error(`must be a time such as 30m, 12h, 7d or 2w, not ${JSON.stringify(value)}.`);
}

export function size(value: unknown): number {
  const match = /^(\d+(?:\.\d+)?) *(?:([kmgt])i?)?b?$/i.exec(wordOf(value));
  const amount = match && bytes.parse(match[2] ? `${match[1]}${match[2]}b` : Number(match[1]));
  if (typeof amount === "number") return Math.floor(amount);
  throw new Error(`must be a size such as 500MB or 10GB, not ${JSON.stringify(value)}.`);
}

export function list(value: unknown): string[] {
  const items: unknown = typeof value === "string" ? value.split(",") : value;
  if (Array.isArray(items) && items.every((item) => typeof item === "string")) {
    return items.map((item) => item.trim()).filter(Boolean);
  }
  throw new Error('must be a list of names, such as ["com.example.util"].');
}

/** Arguments for another program: a list, or text that is split at blanks outside quotes. */
export function words(value: unknown): string[] {
  if (Array.isArray(value) && value.every((item) => typeof item === "string")) return value;
  if (typeof value !== "string") throw new Error('must be a list of arguments, such as ["-Dx=1"].');
  return splitWords(value);
}

export function paths(value: unknown, base: string): string[] {
  const items: unknown[] = Array.isArray(value) ? value : [value];
  const entries = items.flatMap((item) => text(item).split(path.delimiter));
  return entries.flatMap((entry) => (entry.trim() ? [path.resolve(base, entry.trim())] : []));
}

export function wholeNumber(least: number, most: number): Reader<number> {
  return (value) => {
    const amount = /^\d+$/.test(wordOf(value)) ? Number(value) : NaN;
    if (amount >= least && amount <= most) return amount;
    throw new Error(
      `must be a whole number from ${least} to ${most}, not ${JSON.stringify(value)}.`,
    );
  };
}

/** As 0.7 or as 70%. */
export function fraction(least: number, most: number): Reader<number> {
  return (value) => {
    const [, digits, sign] = /^(\d*\.?\d+) *(%?)$/.exec(wordOf(value)) ?? [];
    const amount = Number(`${digits}${sign ? "e-2" : ""}`);
    if (amount >= least && amount <= most) return amount;
    throw new Error(
      `must be a share from ${least} to ${most}, or that in percent with a % sign, not ${JSON.stringify(value)}.`,
    );
  };
}

export function share(value: unknown): Share {
  const [, index, count] = /^(\d{1,6}) *\/ *(\d{1,6})$/.exec(wordOf(value))?.map(Number) ?? [];
  if (index && count && index <= count) return { index, count };
  throw new Error(`must be i/n with i from 1 to n, such as 2/4, not ${JSON.stringify(value)}.`);
}

/** Only names that the JVM and the C library read alike: to the latter, GMT+2 lies west. */
export function timeZone(value: unknown): string {
  const name = text(value).trim();
  let known = "";
  try {
    known = new Intl.DateTimeFormat("en", { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    // Refused below.
  }
  // Intl ignores case, but the JVM takes a name in the wrong case for GMT.
  if (known.toLowerCase() === name.toLowerCase() && /^[A-Z]/.test(known)) return known;
  if (known && /^(GMT|[A-Z]\w+(\/[A-Z][\w+-]+)+)$/.test(name)) return name;
  const hint = didYouMean(name, ["UTC", ...Intl.supportedValuesOf("timeZone")]);
  throw new Error(`must be a zone's name, such as UTC or Europe/Berlin, not "${name}".${hint}`);
}

export function filePath(value: unknown, base: string): string {
  return path.resolve(base, text(value));
}

export function pathOrUri(value: unknown, base: string): string {
  return URI.test(text(value)) ? text(value) : filePath(value, base);
}

/** Files and folders by name: an object in the config file, `NAME=PATH` items or lines elsewhere. */
export function namedPaths(value: unknown, base: string): Record<string, string> {
  const items: unknown = typeof value === "string" ? value.split(/\r?\n/).filter(Boolean) : value;
  if (typeof items !== "object" || items === null) {
    throw new Error('must be an object, such as { "orders": "data/orders" }.');
  }
  const pairs: [string, unknown][] = Array.isArray(items)
    ? items.map((item) => splitPair(item, "NAME=PATH, such as orders=data/orders"))
    : Object.entries(items);
  return Object.fromEntries(
    pairs.map(([name, place]) => {
      if (!/^[a-z][\w.-]*$/i.test(name)) {
        throw new Error(
          `must have names of letters, digits, "_", "-" and "." that begin with a letter, not "${name}".`,
        );
      }
      if (typeof place !== "string" || place.trim() === "" || /[\r\n]/.test(place)) {
        throw new Error(`must give "${name}" the path or URI of a file or a folder, on one line.`);
      }
      if (RESERVED.test(name)) {
        throw new Error(
          `cannot use the name "${name}", which would replace a variable that runs need.`,
        );
      }
      return [name, pathOrUri(place, base)];
    }),
  );
}

/** A bare name is left for PATH to resolve. */
export function program(value: unknown, base: string): string {
  return text(value).includes(path.sep) ? filePath(value, base) : text(value);
}

/** Spark settings: an object in the config file, `key=value` items or lines anywhere else. */
export function sparkConf(value: unknown): Record<string, string> {
  const items: unknown = typeof value === "string" ? value.split(/\r?\n/).filter(Boolean) : value;
  if (Array.isArray(items)) {
    const form = "key=value, such as spark.sql.shuffle.partitions=4";
    return Object.fromEntries(items.map((item) => splitPair(item, form)));
  }
  if (typeof items !== "object" || items === null) {
    throw new Error('must be an object, such as { "spark.sql.ansi.enabled": false }.');
  }
  return Object.fromEntries(
    Object.entries(items).map(([key, item]) => {
      if (typeof item !== "object") return [key, String(item)];
      throw new Error(`must give "${key}" a string, a number, true or false.`);
    }),
  );
}

function splitPair(item: unknown, form: string): [string, string] {
  const pair = typeof item === "string" ? item : wordOf(item);
  const at = pair.indexOf("=");
  if (at > 0) return [pair.slice(0, at).trim(), pair.slice(at + 1)];
  throw new Error(`must be ${form}, not "${pair}".`);
}

function wordOf(value: unknown): string {
  return typeof value === "object" ? JSON.stringify(value) : String(value).trim();
}
