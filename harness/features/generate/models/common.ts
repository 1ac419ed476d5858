// What the libraries of several languages do alike.
import type { Value } from "../symbolic/values.js";

export function combinations(items: Value[], count: number): Value[][] {
  if (count === 0) return [[]];
  return items.flatMap((first, at) =>
    combinations(items.slice(at + 1), count - 1).map((rest) => [first, ...rest]),
  );
}

export type Ends = "start" | "end" | "both";

export function stripped(text: string, ends: Ends, goes: (letter: string) => boolean): string {
  let [from, to] = [0, text.length];
  while (ends !== "end" && from < to && goes(text[from]!)) from++;
  while (ends !== "start" && from < to && goes(text[to - 1]!)) to--;
  return text.slice(from, to);
}
