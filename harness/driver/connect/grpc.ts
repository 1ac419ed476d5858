import http2 from "node:http2";

import type { Address } from "./address.js";

/** Protocol Buffers fields by number. The three calls that we make need no more types than these. */
export interface Message {
  [field: number]: string | number | Message;
}

export interface Reply {
  /** gRPC's code; absent if what answered is no gRPC server. */
  status?: number;
  detail: string;
  body: Buffer;
}

export const Status = { ok: 0, denied: 7, unimplemented: 12, unauthenticated: 16 } as const;

const SERVICE = "/spark.connect.SparkConnectService";
const FRAME_HEAD = 5;
const [VARINT, SIZED] = [0, 2];

export type Call = (method: string, request: Message) => Promise<Reply>;

/** Makes calls over one connection, which is closed when `work` ends or `signal` aborts. */
export async function withChannel<T>(
  address: Address,
  signal: AbortSignal,
  work: (call: Call) => Promise<T>,
): Promise<T> {
  const session = http2.connect(`${address.isEncrypted ? "https" : "http"}://${address.authority}`);
  // Each open call hears of the error too.
  session.on("error", () => undefined);
  const headers = {
    ...address.headers,
    ...(address.token && { authorization: `Bearer ${address.token}` }),
    ":method": "POST",
    "content-type": "application/grpc",
    te: "trailers",
  };
  try {
    return await work((method, request) =>
      exchange(
        session.request({ ...headers, ":path": `${SERVICE}/${method}` }, { signal }),
        request,
      ),
    );
  } finally {
    session.destroy();
  }
}

function exchange(stream: http2.ClientHttp2Stream, request: Message): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    const headers: http2.IncomingHttpHeaders = {};
    const note = (more: http2.IncomingHttpHeaders) => Object.assign(headers, more);
    stream.on("response", note).on("trailers", note).on("error", reject);
    stream.on("data", (chunk: Buffer) => chunks.push(chunk));
    stream.on("close", () =>
      resolve({
        status: headers["grpc-status"] === undefined ? undefined : Number(headers["grpc-status"]),
        detail: String(headers["grpc-message"] ?? `HTTP status ${headers[":status"] ?? "missing"}`),
        body: Buffer.concat(chunks).subarray(FRAME_HEAD),
      }),
    );
    const body = encode(request);
    const head = Buffer.alloc(FRAME_HEAD);
    head.writeUInt32BE(body.length, 1);
    stream.end(Buffer.concat([head, body]));
  });
}

function encode(message: Message): Buffer {
  const fields = Object.entries<Message[number]>({ ...message }).flatMap(([field, value]) => {
    const tag = (type: number) => varint(Number(field) * 8 + type);
    if (typeof value === "number") return [tag(VARINT), varint(value)];
    const bytes = typeof value === "string" ? Buffer.from(value) : encode(value);
    return [tag(SIZED), varint(bytes.length), bytes];
  });
  return Buffer.concat(fields);
}

function varint(value: number): Buffer {
  const rest = value >>> 7;
  return rest === 0 ? Buffer.of(value) : Buffer.of((value & 127) | 128, ...varint(rest));
}

/** One field of a message that has only strings and messages. */
export function fieldOf(message: Buffer | undefined, wanted: number): Buffer | undefined {
  let at = 0;
  const next = (): number => {
    const byte = message?.[at++] ?? 0;
    return byte < 128 ? byte : byte - 128 + 128 * next();
  };
  while (message && at < message.length) {
    const [tag, size] = [next(), next()];
    if (tag === wanted * 8 + SIZED) return message.subarray(at, at + size);
    at += size;
  }
  return undefined;
}
