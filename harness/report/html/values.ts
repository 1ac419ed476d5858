import { duration } from "../text.js";

/** Like `duration`, but a key that took 0.4 ms does not read as free. */
export function time(ms: number): string {
  return ms > 0 && ms < 9.95 ? `${Math.max(0.1, Number(ms.toFixed(1)))} ms` : duration(ms);
}

export function whole(count: number): string {
  return count.toLocaleString("en-US");
}

/** A ratio, to about `figures` significant figures. */
export function times(ratio: number, figures = 3): string {
  const before = Math.max(0, Math.floor(Math.log10(Math.max(1, ratio)))) + 1;
  return `${ratio.toLocaleString("en-US", { maximumFractionDigits: Math.max(0, figures - before) })}×`;
}

/** In UTC, so that the page reads the same wherever it is made. */
export function moment(iso: string, parts: "day" | "minute" = "minute"): string {
  const date = new Date(iso);
  if (Number.isNaN(date.getTime())) return iso;
  const day = { timeZone: "UTC", day: "numeric", month: "short" } as const;
  if (parts === "day") return date.toLocaleString("en-GB", day);
  const clock = { year: "numeric", hour: "2-digit", minute: "2-digit" } as const;
  return `${date.toLocaleString("en-GB", { ...day, ...clock })} UTC`;
}

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** `Math.max` cannot take a long list. */
export function largest(values: number[]): number {
  return values.reduce((most, value) => Math.max(most, value), 0);
}

/** A CSS or SVG length. */
export function percent(part: number, total: number): string {
  const share = total > 0 ? Math.min(1, Math.max(0, part / total)) : 0;
  return `${Number((share * 100).toFixed(2))}%`;
}

export function groupBy<T>(items: T[], key: (item: T) => string): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const group = groups.get(key(item));
    if (group) group.push(item);
    else groups.set(key(item), [item]);
  }
  return [...groups.values()];
}
