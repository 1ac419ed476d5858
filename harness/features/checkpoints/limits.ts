import { size } from "../../project/settings/readers.js";
import { messageOf, usageError } from "../../protocol/errors.js";
import { visible } from "../../report/columns.js";

const SECONDS_PER: [names: RegExp, seconds: number][] = [
  [/^(s|sec|secs|seconds?)$/, 1],
  [/^(m|min|mins|minutes?)$/, 60],
  [/^(h|hr|hrs|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
  [/^(w|weeks?)$/, 604_800],
];

/** Rows are held in memory, and in a terminal's. */
const MAX_ROWS = 1_000_000;

/** Milliseconds. The unit is required, and "M" is refused: a guess would delete entries. */
export function parseMaxAge(value: string): number {
  const [, amount = "", unit = ""] = /^(\d+(?:\.\d+)?) *([a-z]*)$/i.exec(value.trim()) ?? [];
  if (amount !== "" && Number(amount) === 0 && unit === "") return 0;
  const seconds = SECONDS_PER.find(([names]) => names.test(unit.toLowerCase()))?.[1];
  if (seconds !== undefined && unit !== "M") return Number(amount) * seconds * 1000;
  throw bad(`--max-age must be a time such as 30m, 12h, 7d or 2w, not ${JSON.stringify(value)}.`);
}

export function parseMaxSize(value: string): number {
  try {
    return size(value);
  } catch (error) {
    throw bad(`--max-size ${messageOf(error)}`);
  }
}

export function parseLimit(value: string): number {
  if (/^\d+$/.test(value.trim()) && Number(value) <= MAX_ROWS) return Number(value);
  throw bad(`--limit must be a whole number from 0 to ${MAX_ROWS}, not ${JSON.stringify(value)}.`);
}

function bad(message: string): Error {
  return usageError("BAD_SETTING", visible(message));
}
