import { createHash } from "node:crypto";
import { createReadStream, type BigIntStats } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import path from "node:path";

import * as z from "zod";

import { RACY_MS } from "../../project/disk/stamps.js";
import { StateFile } from "../../project/disk/state-file.js";
import { throwIfInterrupted, type Setup } from "../../project/tools.js";
import { environmentError, errnoOf, HarnessError, messageOf } from "../../protocol/errors.js";
import { concurrently } from "../concurrently.js";

const CHUNK_BYTES = 2 ** 20;

const digestsSchema = z.object({
  version: z.literal(1),
  /** By the declared path, then by the file's. */
  sources: z.record(z.string(), z.record(z.string(), z.tuple([z.string(), z.string()]))),
});

export interface SourceFile {
  /** On this machine. */
  readonly file: string;
  /** In an upload. It starts with the declared file's or folder's own name. */
  readonly path: string;
  readonly bytes: number;
  readonly sha256: string;
}

/** A declared file or folder, as it was when it was read. */
export interface Source {
  readonly name: string;
  /** Of the names, the layout and the bytes. */
  readonly digest: string;
  readonly bytes: number;
  readonly files: readonly SourceFile[];
}

/**
 * Digests the data at `place`. A file is not read again while its device, inode and ctime stand. As
 * in git, one that changed within a clock tick of being read is not remembered: a second edit in
 * that tick would leave the same ctime.
 */
export async function readSource(setup: Setup, project: string, place: string): Promise<Source> {
  const state = new StateFile(project, "data.json", digestsSchema, { version: 1, sources: {} });
  const known = (await state.read()).sources[place] ?? {};
  const settledBeforeMs = Date.now() - RACY_MS;
  const found = await walk(place, []).catch((error: unknown) => {
    throw unreadable(place, error);
  });
  const isKnown = ([file, stats]: Found): boolean => known[file]?.[0] === stampOf(stats);
  const total = found.reduce((sum, one) => sum + (isKnown(one) ? 0 : Number(one[1].size)), 0);
  const name = path.basename(place);
  const advance = meter(setup, `Reading ${name}`, total);
  const settled: typeof known = {};

  const files = await concurrently(found, async ([file, stats]): Promise<SourceFile> => {
    const bytes = Number(stats.size);
    let sha256 = isKnown([file, stats]) ? known[file]?.[1] : undefined;
    if (sha256 === undefined) {
      const hash = createHash("sha256");
      for await (const chunk of chunksOf(setup, file, bytes)) {
        hash.update(chunk);
        advance(chunk.length);
      }
      sha256 = hash.digest("hex");
    }
    if (stats.ctimeMs < settledBeforeMs) settled[file] = [stampOf(stats), sha256];
    return { file, path: path.relative(path.dirname(place), file), bytes, sha256 };
  });
  if (JSON.stringify(sorted(settled)) !== JSON.stringify(sorted(known))) {
    await state.update(({ sources }) => (sources[place] = settled));
  }
  const listing = JSON.stringify(files.map((file) => [file.path, file.sha256]));
  const bytes = files.reduce((sum, file) => sum + file.bytes, 0);
  return { name, digest: createHash("sha256").update(listing).digest("hex"), bytes, files };
}

/** The bytes of a file. Throws before the end if they are not the ones that were digested. */
export async function* contentOf(setup: Setup, source: SourceFile): AsyncGenerator<Buffer> {
  const hash = createHash("sha256");
  for await (const chunk of chunksOf(setup, source.file, source.bytes)) {
    hash.update(chunk);
    yield chunk;
  }
  if (hash.digest("hex") !== source.sha256) throw changed(source.file);
}

/** Reports bytes as they are done, at each hundredth of the whole. */
export function meter(setup: Setup, activity: string, total: number): (bytes: number) => void {
  let done = 0;
  let shown = -1;
  return (bytes) => {
    done += bytes;
    const step = total > 0 ? Math.floor((100 * done) / total) : 0;
    if (step > shown) setup.progress(activity, total > 0 ? { done, total } : undefined);
    shown = Math.max(shown, step);
  };
}

type Found = [file: string, stats: BigIntStats];

/** Follows links as Spark does, so a folder that is linked twice counts twice. */
async function walk(place: string, above: string[]): Promise<Found[]> {
  const stats = await stat(place, { bigint: true });
  if (stats.isFile()) return [[place, stats]];
  const id = `${stats.dev} ${stats.ino}`;
  if (!stats.isDirectory()) throw new Error(`${place} is neither a file nor a folder`);
  if (above.includes(id)) throw new Error(`${place} links to a folder that holds it`);
  const found: Found[][] = [];
  for (const name of (await readdir(place)).sort()) {
    found.push(await walk(path.join(place, name), [...above, id]));
  }
  return found.flat();
}

async function* chunksOf(setup: Setup, file: string, bytes: number): AsyncGenerator<Buffer> {
  let left = bytes;
  try {
    const highWaterMark = Math.min(CHUNK_BYTES, bytes + 1);
    for await (const chunk of createReadStream(file, { highWaterMark }) as AsyncIterable<Buffer>) {
      throwIfInterrupted(setup.signal);
      left -= chunk.length;
      if (left < 0) break;
      yield chunk;
    }
  } catch (error) {
    throw error instanceof HarnessError ? error : unreadable(file, error);
  }
  if (left !== 0) throw changed(file);
}

function stampOf({ dev, ino, ctimeNs, size }: BigIntStats): string {
  return `${dev} ${ino} ${ctimeNs} ${size}`;
}

function sorted(digests: object): unknown[] {
  return Object.entries(digests).sort(([a], [b]) => (a < b ? -1 : 1));
}

function changed(file: string): HarnessError {
  const next = "Run again when nothing is writing to it.";
  return environmentError("DATA_CHANGED", `${file} changed while it was being read. ${next}`);
}

function unreadable(place: string, error: unknown): HarnessError {
  const at = (error as NodeJS.ErrnoException).path ?? place;
  const cause = errnoOf(error) ? `${errnoOf(error)} at ${at}` : messageOf(error);
  return environmentError(
    "DATA_UNREADABLE",
    `Cannot read the declared data (${cause}). Repair that, or move it out of the data.`,
  );
}
