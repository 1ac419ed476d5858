import os from "node:os";

import { isAlive } from "../project/processes.js";
import {
  declaredVersion,
  FORMAT_VERSION,
  parseLease,
  type Manifest,
} from "../protocol/manifest.js";
import { fileOf, HEAD_BYTES, LEASE, MANIFEST, readManifest, type Write } from "./catalog.js";
import { concurrently } from "./concurrently.js";
import { isWriterAlive, type Candidate, type Condition, type Machine } from "./retention.js";
import type { Store } from "./store.js";

export interface SurveyedWrite extends Write, Candidate {
  /** Undefined if there is none, or if a quick survey had no need of it. */
  readonly manifest: Manifest | undefined;
}

const thisMachine: Machine = { host: os.hostname(), isRunning: isAlive };

/**
 * Finds the condition of each write. A `quick` survey reads only the head of a manifest that is
 * alone under its key: whether that one is damaged decides the fate of no other write.
 */
export async function surveyWrites(
  store: Store,
  writes: readonly Write[],
  depth: "quick" | "full",
): Promise<SurveyedWrite[]> {
  const perKey = new Map<string, number>();
  for (const { key } of writes) perKey.set(key, (perKey.get(key) ?? 0) + 1);
  return concurrently(writes, async (write): Promise<SurveyedWrite> => {
    const plain = depth === "quick" && perKey.get(write.key) === 1 && !fileOf(write, LEASE);
    if (plain && (await versionOf(store, write, MANIFEST)) === FORMAT_VERSION) {
      return { ...write, condition: "published", manifest: undefined };
    }
    const manifest = await readManifest(store, write);
    return { ...write, condition: await conditionOf(store, write, manifest), manifest };
  });
}

async function conditionOf(
  store: Store,
  write: Write,
  manifest: Manifest | undefined,
): Promise<Condition> {
  if (manifest?.state === "whole") return "published";
  if (manifest?.state === "newer" || manifest?.state === "untrusted") return manifest.state;
  const leaseFile = fileOf(write, LEASE);
  // Under a living lease, a manifest that looks damaged is one that is being written.
  if (manifest !== undefined && leaseFile === undefined) return "damaged";

  const bytes = await readHead(store, write, LEASE);
  if (bytes && (declaredVersion(bytes) ?? 0) > FORMAT_VERSION) return "newer";
  const now = Date.now();
  const lease = leaseFile && {
    holder: bytes && parseLease(bytes),
    idleMs: now - leaseFile.modifiedMs,
  };
  const alive = isWriterAlive({ idleMs: now - write.usedMs, lease }, thisMachine);
  return alive ? "writing" : "abandoned";
}

async function versionOf(store: Store, write: Write, name: string): Promise<number | undefined> {
  const bytes = await readHead(store, write, name);
  return bytes && declaredVersion(bytes);
}

async function readHead(store: Store, write: Write, name: string): Promise<Buffer | undefined> {
  return fileOf(write, name) && (await store.read(`${write.folder}/${name}`, 0, HEAD_BYTES));
}
