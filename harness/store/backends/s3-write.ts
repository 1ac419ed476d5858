import { createHash } from "node:crypto";

import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  HeadObjectCommand,
  PutObjectCommand,
  UploadPartCommand,
  type CompletedPart,
  type S3Client,
} from "@aws-sdk/client-s3";

import type { Body } from "../store.js";

/** A part is held in memory, and must be sent between two signs of life. */
const PART_BYTES = 8 * 2 ** 20;
const MAX_PARTS = 10_000;
const PARTS_IN_FLIGHT = 2;

type Retrying = <T>(send: () => Promise<T>) => Promise<T>;

/** The object appears whole or not at all. Each request is repeated on its own, by `call`. */
export async function putObject(
  client: S3Client,
  place: { Bucket: string; Key: string },
  body: Body,
  call: Retrying,
): Promise<void> {
  const partBytes = Math.max(PART_BYTES, Math.ceil(body.bytes / MAX_PARTS));
  if (body.bytes <= partBytes) {
    const parts: Buffer[] = [];
    for await (const part of body.open()) parts.push(part);
    const input = { ...place, ...checked(Buffer.concat(parts)) };
    await call(() => client.send(new PutObjectCommand(input)));
    return;
  }

  const { UploadId } = await call(() => client.send(new CreateMultipartUploadCommand(place)));
  const upload = { ...place, UploadId };
  const sent: Promise<CompletedPart>[] = [];
  try {
    for await (const part of inParts(body.open(), partBytes)) {
      await sent.at(-PARTS_IN_FLIGHT);
      const input = { ...upload, ...checked(part), PartNumber: sent.length + 1 };
      const sending = call(() => client.send(new UploadPartCommand(input))).then(({ ETag }) => ({
        ETag,
        PartNumber: input.PartNumber,
      }));
      // Its failure is awaited later, and must not count as unhandled meanwhile.
      sending.catch(() => undefined);
      sent.push(sending);
    }
    const input = { ...upload, MultipartUpload: { Parts: await Promise.all(sent) } };
    await call(() =>
      client.send(new CompleteMultipartUploadCommand(input)).catch(async (error: unknown) => {
        // An earlier attempt may have succeeded, and its answer been lost.
        if ((error as Error).name !== "NoSuchUpload") throw error;
        if ((await client.send(new HeadObjectCommand(place))).ContentLength !== body.bytes) {
          throw error;
        }
      }),
    );
  } catch (error) {
    await Promise.allSettled(sent);
    await client.send(new AbortMultipartUploadCommand(upload)).catch(() => undefined);
    throw error;
  }
}

/** The service refuses bytes that were damaged on the way. */
function checked(bytes: Buffer): { Body: Buffer; ContentMD5: string } {
  return { Body: bytes, ContentMD5: createHash("md5").update(bytes).digest("base64") };
}

async function* inParts(chunks: AsyncIterable<Buffer>, least: number): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of chunks) {
    held.push(chunk);
    bytes += chunk.length;
    if (bytes < least) continue;
    yield Buffer.concat(held);
    [held, bytes] = [[], 0];
  }
  if (bytes > 0) yield Buffer.concat(held);
}
