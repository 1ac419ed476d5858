import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";

import type { Body } from "../store.js";

/** A datanode answers only when every replica has the last block. */
const SILENCE_MS = 90_000;

export interface Answer {
  statusCode: number;
  headers: http.IncomingHttpHeaders;
  body: Buffer;
}

/** Streams a PUT. Undici cannot: it rejects the "100 Continue" that a datanode sends unasked. */
export async function put(url: URL, headers: Record<string, string>, body: Body): Promise<Answer> {
  const request = (url.protocol === "https:" ? https : http).request(url, {
    method: "PUT",
    headers: {
      ...headers,
      "content-type": "application/octet-stream",
      "content-length": body.bytes,
    },
    // A datanode closes each connection after one request.
    agent: false,
    timeout: SILENCE_MS,
  });
  request.on("timeout", () => request.destroy(new Error(`no answer in ${SILENCE_MS / 1000} s`)));
  const sending = pipeline(body.open(), request);
  const answering = once(request, "response").then(async ([given]) => {
    const response = given as http.IncomingMessage;
    const { statusCode = 500 } = response;
    const answer = { statusCode, headers: response.headers, body: await buffer(response) };
    // A refusal can come before the body is through.
    if (statusCode >= 300) request.destroy();
    return answer;
  });
  const [sent, answered] = await Promise.allSettled([sending, answering]);
  request.destroy();
  if (answered.status === "fulfilled" && answered.value.statusCode >= 300) return answered.value;
  if (sent.status === "rejected") throw sent.reason;
  if (answered.status === "rejected") throw answered.reason;
  return answered.value;
}
