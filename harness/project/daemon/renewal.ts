import type { Health } from "./connection.js";

const MAX_NAMED = 3;
const MAX_HEAP_SHARE = 0.6;
const MAX_METASPACE_GROWTH = 256 * 1024 ** 2;
const MAX_THREAD_GROWTH = 250;

/** Why a daemon that started with `had` cannot serve `wanted`. Values may be secret, so it names only. */
export function changedFacts(
  had: Record<string, string>,
  wanted: Record<string, string>,
): string | undefined {
  const names = [...new Set([...Object.keys(wanted), ...Object.keys(had)])];
  const changed = names.filter((name) => had[name] !== wanted[name]);
  if (changed.length === 0) return undefined;
  const more = changed.length > MAX_NAMED ? ` and ${changed.length - MAX_NAMED} more` : "";
  return `${changed.slice(0, MAX_NAMED).join(", ")}${more} changed`;
}

/** Why a daemon should give way to a fresh one before it slows down. */
export function wear(health: Health): string | undefined {
  const { heapBytes, maxHeapBytes, metaspaceBytes, threads, settled } = health;
  const megabytes = (bytes: number): number => Math.round(bytes / 1024 ** 2);
  if (heapBytes > maxHeapBytes * MAX_HEAP_SHARE) {
    return `earlier runs left ${megabytes(heapBytes)} of its ${megabytes(maxHeapBytes)} MB of heap in use`;
  }
  if (settled === undefined) return undefined;
  if (threads - settled.threads > MAX_THREAD_GROWTH) {
    return `earlier runs left ${threads - settled.threads} threads behind`;
  }
  const classes = metaspaceBytes - settled.metaspaceBytes;
  return classes > MAX_METASPACE_GROWTH
    ? `earlier runs left ${megabytes(classes)} MB of classes behind`
    : undefined;
}
