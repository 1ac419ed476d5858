import { createHash } from "node:crypto";
import fs from "node:fs";
import { open } from "node:fs/promises";
import path from "node:path";

import { RACY_MS } from "../../project/disk/stamps.js";
import type { Agent } from "./agent.js";
import type { Agreed } from "./reconcile.js";
import { readableFacts, stampOf } from "./trees.js";

const CHUNK_BYTES = 2 ** 20;

type Chunk = { data?: string; there?: string; mode?: number; mtime?: number };

export function isRacy({ ctimeMs }: fs.BigIntStats): boolean {
  return Date.now() - Number(ctimeMs) < RACY_MS;
}

export async function digestOf(file: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const data of fs.createReadStream(file)) hash.update(data as Buffer);
  return hash.digest("hex");
}

/** `isKept` is false for a copy that lives only as long as one driver, and needs no record. */
export async function sendFile(agent: Agent, file: string, isKept: boolean): Promise<void> {
  // It may have gone since it was listed.
  const handle = await open(file).catch(() => undefined);
  if (handle === undefined) return;
  try {
    const facts = await handle.stat({ bigint: true });
    const order = { do: "put", path: file, kept: isKept, mode: Number(facts.mode) & 0o777 };
    const mtimeNs = String(facts.mtimeNs);
    if (facts.isDirectory()) return await agent.send({ ...order, kind: "folder", mtimeNs });
    const hash = isRacy(facts) ? createHash("sha256") : undefined;
    await agent.send({ ...order, kind: "file", mtimeNs });
    const chunks = handle.createReadStream({ highWaterMark: CHUNK_BYTES, autoClose: false });
    for await (const data of chunks as AsyncIterable<Buffer>) {
      hash?.update(data);
      await agent.send({ data: data.toString("base64") });
    }
    await agent.send({ here: stampOf(facts), digest: hash?.digest("hex") });
  } finally {
    await handle.close();
  }
}

/** Brings a file back, unless this machine's has changed since it was seen as `expected`. */
export async function fetchFile(
  agent: Agent,
  file: string,
  expected: string | undefined,
): Promise<Agreed | undefined> {
  // Through a link, and not in its place.
  const target = expected === undefined ? file : fs.realpathSync(file);
  fs.mkdirSync(path.dirname(target), { recursive: true });
  const draft = path.join(path.dirname(target), `.harness-draft-${process.pid}`);
  const hash = createHash("sha256");
  const handle = await open(draft, "w", 0o600);
  try {
    await agent.send({ do: "get", path: file });
    let chunk: Chunk;
    let failure: Error | undefined;
    // Read to its end even on a full disk, or the next file would get the rest.
    while ((chunk = await agent.receive<Chunk>()).data !== undefined) {
      const data = Buffer.from(chunk.data, "base64");
      hash.update(data);
      await handle.appendFile(data).catch((error: Error) => (failure = error));
    }
    if (failure) throw failure;
    const { there, mode = 0o600, mtime = 0 } = chunk;
    const now = fs.lstatSync(target, { bigint: true, throwIfNoEntry: false });
    if (there === undefined || (now && stampOf(now)) !== expected) return undefined;
    await handle.chmod(mode);
    await handle.utimes(mtime, mtime);
    fs.renameSync(draft, target);
    const facts = readableFacts(file);
    return facts && { here: stampOf(facts), there, digest: hash.digest("hex") };
  } finally {
    await handle.close();
    fs.rmSync(draft, { force: true });
  }
}
