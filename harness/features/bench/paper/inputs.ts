import { createHash } from "node:crypto";
import { createReadStream, createWriteStream } from "node:fs";
import { mkdir, stat } from "node:fs/promises";
import path from "node:path";
import { pipeline as chain, type Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";

import type { Setup } from "../../../project/tools.js";
import { errnoOf, messageOf, usageError } from "../../../protocol/errors.js";
import { size as printedSize } from "../../../report/text.js";
import type { InputKind } from "../matrix.js";
import { prose, web } from "./made-up.js";

/** At scale 1: bytes, edges (a fifth of the paper's) and darts (the paper's). */
export const USUAL = { text: 250 * 2 ** 20, edges: 1_021_000, darts: 1e9 };
const NEWLINE = 0x0a;

export interface Input {
  /** Absent for darts. */
  file?: string;
  /** Its bytes, or the darts. */
  amount: number;
}

/** A user's file. */
export interface RealInput {
  file: string;
  /** Unpacked. */
  bytes: number;
  digest: string;
}

export interface Sources {
  seed: number;
  scale: number;
  /** A real input is taken whole, unless `--scale` is given. */
  realScale: number;
  real: { [Kind in InputKind]?: RealInput };
}

export async function readRealInput(flag: string, file: string): Promise<RealInput> {
  const refuse = (why: string): Error =>
    usageError("BAD_INPUT", `${file} ${why}. Give --${flag} a text file, plain or gzipped.`);
  const hash = createHash("sha256");
  let bytes = 0;
  try {
    if (!(await stat(file)).isFile()) throw new Error("it is not a file");
    for await (const chunk of unpacked(file) as AsyncIterable<Buffer>) {
      if (bytes === 0 && chunk.includes(0)) throw new Error("it is not UTF-8 text");
      hash.update(chunk);
      bytes += chunk.length;
    }
  } catch (error) {
    throw refuse(
      errnoOf(error) === "ENOENT" ? "does not exist" : `cannot be used: ${messageOf(error)}`,
    );
  }
  if (bytes === 0) throw refuse("is empty");
  return { file, bytes, digest: hash.digest("hex") };
}

/** Writes each input once, when it is first needed. */
export class Inputs {
  private readonly made = new Map<string, Input>();

  constructor(
    private readonly setup: Setup,
    private readonly folder: string,
    private readonly sources: Sources,
  ) {}

  async get(kind: InputKind, size: number): Promise<Input> {
    const name = `${kind}-x${size}.txt`;
    const input = this.made.get(name) ?? (await this.make(kind, size, name));
    this.made.set(name, input);
    return input;
  }

  private async make(kind: InputKind, size: number, name: string): Promise<Input> {
    const { seed, scale, real, realScale } = this.sources;
    const given = real[kind];
    const wanted = Math.ceil(size * (given ? given.bytes * realScale : USUAL[kind] * scale));
    if (kind === "darts") return { amount: wanted };
    const amount = given || kind === "text" ? printedSize(wanted) : `${wanted} edges`;
    this.setup.progress(`Writing an input of ${amount}`);
    const content = given
      ? fitted(given.file, wanted)
      : { text: prose, edges: web }[kind](seed, wanted);
    const file = path.join(this.folder, name);
    await mkdir(this.folder, { recursive: true });
    await pipeline(content, createWriteStream(file), { signal: this.setup.signal });
    return { file, amount: (await stat(file)).size };
  }
}

/** The file, cut or repeated up to the first line's end at or after `bytes`. */
export async function* fitted(file: string, bytes: number): AsyncGenerator<Buffer> {
  for (let left = bytes; left > 0;) {
    let last = NEWLINE;
    let isFirst = true;
    for await (const raw of unpacked(file) as AsyncIterable<Buffer>) {
      // Hadoop drops a byte-order mark at the start of a file, but nowhere else.
      const hasMark = isFirst && raw.subarray(0, 3).toString() === "\uFEFF";
      const chunk = hasMark ? raw.subarray(3) : raw;
      left -= raw.length - chunk.length;
      isFirst = false;
      const end = chunk.indexOf(NEWLINE, Math.max(0, left - 1));
      yield end < 0 ? chunk : chunk.subarray(0, end + 1);
      if (end >= 0) return;
      left -= chunk.length;
      last = chunk.at(-1) ?? last;
    }
    if (last !== NEWLINE) yield Buffer.from("\n");
  }
}

function unpacked(file: string): Readable {
  const stream = createReadStream(file);
  // The reader gets any error from the last stream.
  return /\.gz$/i.test(file) ? chain(stream, createGunzip(), () => undefined) : stream;
}
