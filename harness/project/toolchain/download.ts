import { createHash } from "node:crypto";
import { open } from "node:fs/promises";
import { types } from "node:util";

import type { Response } from "undici";

import { environmentError, errnoOf, messageOf } from "../../protocol/errors.js";
import { maskUrls } from "../../protocol/secrets.js";
import { refuseIfOffline, throwIfInterrupted, type Setup } from "../tools.js";
import { adviceOnCertificates, trustedAuthorities } from "./certificates.js";

export interface Artifact {
  title: string;
  bytes: number;
  sha256: string;
  sources: Source[];
  /** What to do when no address works. */
  advice: string;
}

/** Finds an address only when those before it have failed. `undefined` means it has none. */
export type Source = () => Promise<string | undefined>;

const STALL_MS = 120_000;
const PROBE_MS = 10_000;

/** Saves `artifact` as `file` from the first source that delivers exactly the pinned bytes. */
export async function download(setup: Setup, artifact: Artifact, file: string): Promise<void> {
  await fromFirstSource(setup, artifact, (url) => save(setup, artifact, url, file));
}

/** The host that offers `artifact`. It fails as a download would, and fetches nothing. */
export async function hostOf(setup: Setup, artifact: Artifact): Promise<string> {
  const url = await fromFirstSource(setup, artifact, async (url) => {
    const signal = AbortSignal.any([setup.signal, AbortSignal.timeout(PROBE_MS)]);
    await (await get(url, setup.env, signal)).body?.cancel();
  });
  return new URL(url).host;
}

async function fromFirstSource(
  setup: Setup,
  artifact: Artifact,
  use: (url: string) => Promise<void>,
): Promise<string> {
  refuseIfOffline(setup, artifact.title);
  const failures: string[] = [];
  for (const source of artifact.sources) {
    let url: string | undefined;
    try {
      url = await source();
      if (url === undefined) continue;
      await use(url);
      return url;
    } catch (error) {
      throwIfInterrupted(setup.signal);
      if (["ENOSPC", "EDQUOT"].includes(errnoOf(error) ?? "")) throw error;
      failures.push(`  ${url === undefined ? "" : `${url}: `}${causeOf(error)}`);
    }
  }
  const advice = [...adviceOnCertificates(failures), artifact.advice];
  throw environmentError(
    "DOWNLOAD_FAILED",
    maskUrls([`Could not download ${artifact.title}.`, ...failures, ...advice].join("\n")),
  );
}

/** Adds what Node's own `fetch` lacks and company networks need: proxies, authorities, logins. */
export async function get(
  address: string,
  env: NodeJS.ProcessEnv,
  signal: AbortSignal,
): Promise<Response> {
  const { EnvHttpProxyAgent, fetch } = await import("undici");
  const tls = { ca: trustedAuthorities(env) };
  const dispatcher = new EnvHttpProxyAgent({
    connect: tls,
    requestTls: tls,
    proxyTls: tls,
    httpProxy: env.http_proxy ?? env.HTTP_PROXY ?? "",
    httpsProxy: env.https_proxy ?? env.HTTPS_PROXY ?? "",
    noProxy: env.no_proxy ?? env.NO_PROXY ?? "",
  });
  const url = new URL(address);
  const headers: Record<string, string> = {};
  if (url.username) {
    const login = `${decodeURIComponent(url.username)}:${decodeURIComponent(url.password)}`;
    headers.authorization = `Basic ${Buffer.from(login).toString("base64")}`;
    url.username = url.password = "";
  }
  const response = await fetch(url, { headers, signal, dispatcher });
  if (response.ok) return response;
  await response.body?.cancel();
  throw new Error(`HTTP ${response.status}`);
}

export function causeOf(error: unknown): string {
  const cause = (error as Error | undefined)?.cause;
  return types.isNativeError(cause) ? cause.message || (errnoOf(cause) ?? "") : messageOf(error);
}

/** Current releases are on the first site, and all releases on the second. */
export function apacheSources(env: NodeJS.ProcessEnv, file: string): Source[] {
  const sites = env.HARNESS_APACHE_MIRROR
    ? [env.HARNESS_APACHE_MIRROR.replace(/\/+$/, "")]
    : ["https://dlcdn.apache.org", "https://archive.apache.org/dist"];
  return sites.map((site) => async () => `${site}/${file}`);
}

async function save(setup: Setup, artifact: Artifact, url: string, file: string): Promise<void> {
  const stalled = new AbortController();
  const timer = setTimeout(() => stalled.abort(new Error("the server went silent")), STALL_MS);
  const hash = createHash("sha256");
  let done = 0;
  const out = await open(file, "w");
  try {
    const response = await get(url, setup.env, AbortSignal.any([setup.signal, stalled.signal]));
    for await (const chunk of response.body ?? []) {
      const bytes = chunk as Uint8Array;
      timer.refresh();
      done += bytes.length;
      if (done > artifact.bytes) throw new Error(`larger than the pinned ${artifact.bytes} bytes`);
      hash.update(bytes);
      await out.writeFile(bytes);
      setup.progress(`Downloading ${artifact.title}`, { done, total: artifact.bytes });
    }
  } finally {
    clearTimeout(timer);
    await out.close();
  }
  const found = hash.digest("hex");
  if (found !== artifact.sha256) {
    throw new Error(`wrong checksum (SHA-256 ${found}, expected ${artifact.sha256})`);
  }
}
