import type { Lease } from "../protocol/manifest.js";

const MINUTE_MS = 60_000;
/** How long a reader of a replaced write, or a silent writer on another machine, is waited for. */
const GRACE_MS = 10 * MINUTE_MS;
/** A lease is renewed every 20 s. After this long, a living pid is some other process. */
const PID_TRUST_MS = 24 * 60 * MINUTE_MS;

/**
 * - `published`: has a manifest that is not known to be bad.
 * - `untrusted`: published, but not signed with our key.
 * - `damaged`: its manifest is.
 * - `writing`, `abandoned`: unfinished, with and without a living writer.
 * - `newer`: of a later format version.
 */
export type Condition = "published" | "untrusted" | "damaged" | "writing" | "abandoned" | "newer";

export interface Candidate {
  readonly key: string;
  readonly writeId: string;
  readonly condition: Condition;
  readonly bytes: number;
  readonly usedMs: number;
}

export interface RetentionPolicy {
  readonly maxBytes?: number | undefined;
  readonly maxAgeMs?: number | undefined;
  /** Keys that neither age nor size may remove, such as those of the run that just ended. */
  readonly spare?: Iterable<string> | undefined;
}

export type RemovalCause = "abandoned" | "damaged" | "superseded" | "age" | "size" | "cleared";

export interface Removal<T> {
  readonly write: T;
  readonly cause: RemovalCause;
}

/** Whether a write is one that gc and clear may touch at all. */
export function isRemovable({ condition }: Candidate): boolean {
  return condition !== "writing" && condition !== "newer";
}

/** Chooses what to remove: first what can never hit, then by age, then least recently used. */
export function planRemovals<T extends Candidate>(
  writes: readonly T[],
  policy: RetentionPolicy,
  nowMs: number,
): Removal<T>[] {
  const { maxBytes = Infinity, maxAgeMs = Infinity } = policy;
  const spared = new Set(policy.spare);
  const newest = new Map<string, string>();
  for (const { key, writeId, condition } of writes) {
    if (condition === "published" && writeId > (newest.get(key) ?? "")) newest.set(key, writeId);
  }

  const causeOf = (write: T): RemovalCause | undefined => {
    if (write.condition === "abandoned" || write.condition === "damaged") return write.condition;
    const idleMs = nowMs - write.usedMs;
    // An untrusted write may be the one that the holder of another key is using.
    const replaced = write.condition === "published" && newest.get(write.key) !== write.writeId;
    if (replaced && idleMs >= GRACE_MS) return "superseded";
    return idleMs > maxAgeMs && !spared.has(write.key) ? "age" : undefined;
  };

  const removals: Removal<T>[] = [];
  const kept: T[] = [];
  for (const write of writes.filter(isRemovable)) {
    const cause = causeOf(write);
    if (cause === undefined) kept.push(write);
    else removals.push({ write, cause });
  }

  let excess = kept.reduce((sum, write) => sum + write.bytes, 0) - maxBytes;
  if (excess <= 0) return removals;
  // An entry that cannot fit even alone goes first, or it would push out all the others on its way.
  const fits = (write: T): number => Number(write.bytes <= maxBytes);
  for (const write of kept.sort((a, b) => fits(a) - fits(b) || a.usedMs - b.usedMs)) {
    if (excess <= 0) break;
    if (spared.has(write.key)) continue;
    removals.push({ write, cause: "size" });
    excess -= write.bytes;
  }
  return removals;
}

export interface WriterSigns {
  /** Since anything in the folder changed. */
  readonly idleMs: number;
  /** `holder` is undefined if the lease cannot be read. */
  readonly lease?: { readonly holder: Lease | undefined; readonly idleMs: number } | undefined;
}

export interface Machine {
  readonly host: string;
  isRunning(pid: number): boolean;
}

/** Whether the writer of an unfinished folder may still publish it. */
export function isWriterAlive({ idleMs, lease }: WriterSigns, machine: Machine): boolean {
  if (lease === undefined) return idleMs < MINUTE_MS;
  if (lease.holder?.host !== machine.host) return lease.idleMs < GRACE_MS;
  return lease.idleMs < PID_TRUST_MS && machine.isRunning(lease.holder.pid);
}
