import { createHash, createHmac, timingSafeEqual } from "node:crypto";

import * as z from "zod";

import { FIRST_FAULT, parseOrNothing } from "./json.js";

/** The store format that this release reads; see docs/store-format.md. */
export const FORMAT_VERSION = 1;

export const KEY_PATTERN = /^[0-9a-f]{16,80}$/;
export const WRITE_ID_PATTERN = /^\d{13}-[0-9a-f]{16}$/;
export const PART_PATTERN = /^part-\d{5,}-\d+\.(?:java|kryo|avro|parquet)$/;

const count = z.number().int().nonnegative();

const partSchema = z.object({
  partition: count,
  file: z.string().regex(PART_PATTERN).nullish(),
  bytes: count,
  rows: count,
  sha256: z.string(),
});

const componentSchema = z.object({
  kind: z.string(),
  name: z.string(),
  digest: z.string(),
  site: z.string().nullish(),
  shown: z.string().nullish(),
});

const entrySchema = z.object({
  formatVersion: z.literal(FORMAT_VERSION),
  key: z.string().regex(KEY_PATTERN),
  writeId: z.string().regex(WRITE_ID_PATTERN),
  name: z.string(),
  site: z.string().nullish(),
  createdAt: z.string(),
  kind: z.string(),
  format: z.string(),
  hash: z.string(),
  rows: count.nullish(),
  bytes: count,
  computeMs: z.number(),
  frozen: z.boolean(),
  injected: z.boolean(),
  sparkVersion: z.string(),
  schema: z.unknown().optional(),
  parts: z.array(partSchema),
  components: z.array(componentSchema),
});

const HEAD =
  /^\{"formatVersion":\d+,"sha256":"([0-9a-f]{64})","hmac":(?:null|"([0-9a-f]{64})"),"entry":$/;

export type Part = z.infer<typeof partSchema>;
/** One named ingredient of a key, such as a method, an input file or a setting. */
export type Component = z.infer<typeof componentSchema>;
export type Entry = z.infer<typeof entrySchema>;

export type Manifest =
  | { readonly state: "whole"; readonly entry: Entry; readonly signed: boolean }
  /** Intact, but not signed with the reader's key, so nothing in it may be believed. */
  | { readonly state: "untrusted"; readonly reason: string }
  | { readonly state: "damaged"; readonly reason: string }
  | { readonly state: "newer"; readonly version: number };

/** The place where a manifest was found. It must name that place, or it was copied there. */
export interface WriteAddress {
  readonly key: string;
  readonly writeId: string;
}

/** Judges the bytes of a manifest.json. Never throws. */
export function parseManifest(bytes: Buffer, at: WriteAddress, signingKey?: string): Manifest {
  const firstBreak = bytes.indexOf("\n");
  const secondBreak = bytes.indexOf("\n", firstBreak + 1);
  const firstLine = bytes.toString("utf8", 0, Math.max(firstBreak, 0));
  const body = bytes.subarray(firstBreak + 1, Math.max(secondBreak, 0));
  const [, sha256, hmac] = HEAD.exec(firstLine) ?? [];
  const intact = sha256 === createHash("sha256").update(body).digest("hex");
  const json = intact ? parseAnyDepth(body.toString()) : undefined;

  // A flipped bit can turn the 1 into a 3; the checksummed copy of the version tells them apart.
  const version = declaredVersion(bytes) ?? FORMAT_VERSION;
  const isOurs = z.object({ formatVersion: z.literal(FORMAT_VERSION) });
  if (version > FORMAT_VERSION && !isOurs.safeParse(json).success) {
    return { state: "newer", version };
  }

  const closed = secondBreak >= 0 && /^\}\n?$/.test(bytes.toString("latin1", secondBreak + 1));
  if (sha256 === undefined || version !== FORMAT_VERSION || !closed) {
    return damaged("the manifest is cut short or malformed");
  }
  if (!intact) return damaged("the manifest does not match its checksum");
  const parsed = entrySchema.safeParse(json, FIRST_FAULT);
  if (!parsed.success) {
    const field = parsed.error.issues[0]?.path.join(".") ?? "";
    return damaged(`the manifest has no valid ${field === "" ? "entry" : `"${field}"`}`);
  }
  const entry = parsed.data;
  const flaw = findFlaw(entry, at);
  if (flaw !== undefined) return damaged(flaw);

  if (signingKey !== undefined) {
    if (hmac === undefined) return { state: "untrusted", reason: "the manifest is not signed" };
    if (!signatureMatches(hmac, body, signingKey)) {
      return { state: "untrusted", reason: "the manifest is not signed with HARNESS_STORE_KEY" };
    }
  }
  return { state: "whole", entry, signed: hmac !== undefined };
}

/** The first "formatVersion" of a store file. Every version keeps it near the start. */
export function declaredVersion(bytes: Buffer): number | undefined {
  const digits = /"formatVersion"\s*:\s*(\d{1,9})/.exec(bytes.toString("latin1", 0, 1024))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

const leaseSchema = z.object({ host: z.string(), pid: z.number().int().positive() });

/** Who is writing. */
export type Lease = z.infer<typeof leaseSchema>;

export function parseLease(bytes: Buffer): Lease | undefined {
  return parseOrNothing(leaseSchema, bytes);
}

function findFlaw(entry: Entry, at: WriteAddress): string | undefined {
  if (entry.key !== at.key || entry.writeId !== at.writeId) {
    return "the manifest belongs to another entry";
  }
  if (entry.parts.some((part, index) => part.partition !== index)) {
    return "the manifest does not list one part per partition";
  }
  if (entry.parts.some((part) => !part.file && part.rows > 0)) {
    return "the manifest lists rows that are in no file";
  }
  return undefined;
}

function signatureMatches(signature: string, body: Buffer, signingKey: string): boolean {
  const expected = Buffer.from(createHmac("sha256", signingKey).update(body).digest("hex"));
  return timingSafeEqual(Buffer.from(signature), expected);
}

function damaged(reason: string): Manifest {
  return { state: "damaged", reason };
}

/** Each level of a type is several of JSON, and only `checkpoints show` looks into a schema. */
function parseAnyDepth(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
