import { crc32, inflateRawSync } from "node:zlib";

import avro from "avsc";
import { snappyUncompress } from "hyparquet";
import { decompressZstd } from "hyparquet-compressors";

import { avroReader } from "./avro-schema.js";
import type { Raw, Source, Table } from "./table.js";

const MAGIC = Buffer.from("Obj\x01");
const SYNC_BYTES = 16;
/** Two variable-length longs: a block's rows and bytes. */
const BLOCK_HEAD_BYTES = 20;
const MAX_HEADER_BYTES = 64 * 2 ** 20;
const MAX_METADATA_PAIRS = 100_000;
const MAX_BLOCK_BYTES = 2 ** 30;

const LONG = avro.Type.forSchema("long");
const METADATA = avro.Type.forSchema({ type: "map", values: "bytes" });

const CODECS = new Map<string, (block: Buffer) => Uint8Array>([
  ["null", (block) => block],
  ["deflate", (block) => inflateRawSync(block, { maxOutputLength: MAX_BLOCK_BYTES })],
  ["snappy", unsnappy],
  ["zstandard", (block) => decompressZstd(block)],
]);

interface Header {
  readonly schema: unknown;
  readonly codec: string;
  readonly sync: Buffer;
  readonly end: number;
}

/**
 * Reads the first `limit` rows. Throws the reason if the file is not whole Avro.
 *
 * avsc's own stream ends in silence on a cut file, so the framing is walked here, to the last
 * block even when the limit is met. A cut exactly between blocks leaves a valid, shorter file.
 */
export async function readAvro(source: Source, limit: number): Promise<Table> {
  const header = await readHeader(source);
  const decompress = CODECS.get(header.codec);
  if (decompress === undefined) {
    const known = [...CODECS.keys()].join(", ");
    throw new Error(`its codec is ${header.codec}, and only these can be read: ${known}`);
  }
  const { columns, decodeRow } = avroReader(header.schema);
  const rows: (readonly Raw[])[] = [];
  let totalRows = 0;
  for (let at = header.end; at < source.bytes;) {
    const { count, start, size } = await readBlockHead(source, at);
    at = start + size + SYNC_BYTES;
    if (!header.sync.equals(await source.read(start + size, SYNC_BYTES))) {
      throw new Error("a block does not end with the file's marker");
    }
    totalRows += count;
    const wanted = Math.min(count, limit - rows.length);
    if (wanted === 0) continue;
    const { buffer, byteOffset, length } = decompress(await source.read(start, size));
    const block = Buffer.from(buffer, byteOffset, length);
    let offset = 0;
    for (let row = 0; row < wanted; row++) {
      const decoded = decodeRow(block, offset);
      if (decoded === undefined) throw new Error("a block holds fewer rows than it says");
      rows.push(decoded.row);
      offset = decoded.offset;
    }
    if (wanted === count && offset !== block.length) {
      throw new Error("a block holds more than its rows");
    }
  }
  return { columns, rows, totalRows };
}

async function readHeader(source: Source): Promise<Header> {
  for (let length = 2 ** 16; length <= MAX_HEADER_BYTES; length *= 4) {
    const bytes = await source.read(0, length);
    if (!MAGIC.subarray(0, bytes.length).equals(bytes.subarray(0, MAGIC.length))) {
      throw new Error("it does not start as Avro does");
    }
    // avsc would go on reading as many pairs as a damaged count claims.
    if (Math.abs(LONG.decode(bytes, MAGIC.length).value as number) > MAX_METADATA_PAIRS) break;
    const { value, offset } = METADATA.decode(bytes, MAGIC.length);
    const end = offset + SYNC_BYTES;
    if (offset >= 0 && end <= bytes.length) {
      const metadata = value as Record<string, Buffer | undefined>;
      const schema: unknown = JSON.parse(metadata["avro.schema"]?.toString() ?? "null");
      const codec = metadata["avro.codec"]?.toString() ?? "null";
      return { schema, codec, sync: bytes.subarray(offset, end), end };
    }
    if (bytes.length < length) throw new Error("it is cut short inside its header");
  }
  throw new Error("its header is damaged, or larger than 64 MB");
}

async function readBlockHead(
  source: Source,
  at: number,
): Promise<{ count: number; start: number; size: number }> {
  const bytes = await source.read(at, BLOCK_HEAD_BYTES);
  const first = LONG.decode(bytes, 0);
  const second = first.offset < 0 ? first : LONG.decode(bytes, first.offset);
  const [count, size] = [first.value as number, second.value as number];
  const start = at + second.offset;
  if (second.offset < 0 || start + size + SYNC_BYTES > source.bytes) {
    throw new Error("it is cut short inside a block");
  }
  if (count < 0 || size < 0) throw new Error("a block has a negative size");
  if (size > MAX_BLOCK_BYTES) throw new Error("a block is larger than 1 GB");
  return { count, start, size };
}

/** Snappy's own data starts with its length; Avro appends a CRC-32 of the result. */
function unsnappy(block: Buffer): Uint8Array {
  let length = 0;
  for (const [index, byte] of block.subarray(0, 5).entries()) {
    length += (byte & 0x7f) * 128 ** index;
    if (byte < 0x80) break;
  }
  if (length > MAX_BLOCK_BYTES) throw new Error("a block is larger than 1 GB");
  const output = new Uint8Array(length);
  snappyUncompress(block.subarray(0, -4), output);
  if (crc32(output) !== block.readUInt32BE(block.length - 4)) {
    throw new Error("a block does not match its checksum");
  }
  return output;
}
