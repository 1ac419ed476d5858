import { createHash, createHmac } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

import type { Component, Entry } from "../../../harness/protocol/manifest.js";

export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;

export interface Draft extends Partial<Entry> {
  /** The content and row count of each part; null is an empty partition. */
  files?: ([content: Buffer, rows: number] | null)[];
  ageMs?: number;
  signingKey?: string;
}

let writes = 0;

export function sha256(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("hex");
}

export function component(kind: string, name: string, digest: string, more = {}): Component {
  return { kind, name, digest, ...more };
}

export function draftEntry(draft: Draft = {}): Entry {
  const { files = [[Buffer.from("rows"), 1]], ageMs = 0, ...given } = draft;
  delete given.signingKey;
  const createdMs = Date.now() - ageMs;
  const format = given.format ?? "kryo";
  const parts = files.map((file, partition) => ({
    partition,
    file: file && `part-${String(partition).padStart(5, "0")}-7.${format}`,
    bytes: file?.[0].length ?? 0,
    rows: file?.[1] ?? 0,
    sha256: sha256(file?.[0] ?? ""),
  }));
  return {
    formatVersion: 1,
    key: sha256(`key ${++writes}`),
    writeId: `${createdMs}-${String(writes).padStart(16, "0")}`,
    name: "counts",
    createdAt: new Date(createdMs).toISOString(),
    kind: "rdd",
    format,
    hash: "sha256",
    rows: parts.reduce((sum, part) => sum + part.rows, 0),
    bytes: parts.reduce((sum, part) => sum + part.bytes, 0),
    computeMs: 1200,
    frozen: false,
    injected: false,
    sparkVersion: "4.1.2",
    parts,
    components: [],
    ...given,
  };
}

export function manifestBytes(entry: unknown, signingKey?: string, version = 1): Buffer {
  const body = JSON.stringify(entry);
  const hmac = signingKey
    ? `"${createHmac("sha256", signingKey).update(body).digest("hex")}"`
    : null;
  const head = `{"formatVersion":${version},"sha256":"${sha256(body)}","hmac":${hmac},"entry":`;
  return Buffer.from(`${head}\n${body}\n}\n`);
}

/** Lays an entry down as docs/store-format.md describes it. */
export function putEntry(store: string, draft: Draft = {}): Entry & { folder: string } {
  const entry = draftEntry(draft);
  const files: Record<string, string | Buffer> = {};
  for (const { file, partition } of entry.parts) {
    if (file) files[file] = draft.files?.[partition]?.[0] ?? "rows";
  }
  files["manifest.json"] = manifestBytes(entry, draft.signingKey);
  return { ...entry, folder: putFolder(store, entry, files, draft.ageMs) };
}

/** A writer's folder that holds just `files`, all last touched `ageMs` ago. */
export function putFolder(
  store: string,
  at: { key: string; writeId: string },
  files: Record<string, string | Buffer>,
  ageMs = 0,
): string {
  const folder = path.join(store, "entries", at.key, at.writeId);
  const time = new Date(Date.now() - ageMs);
  fs.mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    fs.writeFileSync(path.join(folder, name), content);
    fs.utimesSync(path.join(folder, name), time, time);
  }
  fs.utimesSync(folder, time, time);
  return folder;
}
