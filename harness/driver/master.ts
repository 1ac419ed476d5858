import net from "node:net";

import { runningCluster } from "../project/cluster.js";
import type { Settings } from "../project/settings.js";
import { environmentError, errnoOf, messageOf, usageError } from "../protocol/errors.js";

export interface Master {
  url: string;
  /** Whether tasks run inside the driver's own JVM. */
  embedded: boolean;
  /** For Spark Connect: the whole connection string, of which `url` leaves out the secrets. */
  remote?: string;
}

const EMBEDDED = /^local(\[(\*|[1-9]\d*)( *, *\d+)?\])?$/;
const LOCAL_CLUSTER = /^local-cluster\[ *\d+ *, *\d+ *, *\d+ *\]$/;
const STANDALONE = /^spark:\/\/[^\s,/@]+:\d+(,[^\s,/@]+:\d+)*$/;
const CONNECT = /^(sc:\/\/[^\s,/@;]+)(\/(;.*)?)?$/;
const PROBE_TIMEOUT_MS = 5_000;

export function isEmbedded(url: string): boolean {
  return EMBEDDED.test(url);
}

export function chooseMaster(
  settings: Pick<Settings, "master" | "conf">,
  env: NodeJS.ProcessEnv = process.env,
): Master {
  const named = settings.master ?? settings.conf["spark.master"];
  const url = (named ?? runningCluster(env)?.master ?? "local[*]").trim();
  if (isEmbedded(url) || LOCAL_CLUSTER.test(url) || STANDALONE.test(url)) {
    return { url, embedded: isEmbedded(url) };
  }
  const server = CONNECT.exec(url)?.[1];
  if (server !== undefined) return { url: server, embedded: false, remote: url };
  throw usageError(
    "BAD_MASTER",
    `"${url}" is not a master that the harness can use. Give local[*], local[N], or a standalone ` +
      "master as spark://host:7077.",
  );
}

/**
 * Checks that the master answers, which Spark itself takes a minute to give up on. Gives the address
 * that this machine has on the way there, where executors can call the driver back.
 */
export async function probeMaster(master: Master): Promise<string> {
  if (!master.url.startsWith("spark://")) return "127.0.0.1";
  try {
    return await Promise.any(master.url.slice("spark://".length).split(",").map(connect));
  } catch (error) {
    const causes = (error as AggregateError).errors.map((one) => errnoOf(one) ?? messageOf(one));
    throw environmentError(
      "MASTER_UNREACHABLE",
      `The Spark master at ${master.url} does not answer (${causes.join(", ")}). Start it or ` +
        "correct the address, or run on embedded Spark with --master 'local[*]'.",
    );
  }
}

export function connect(address: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const at = address.lastIndexOf(":");
    const host = address.slice(0, at).replace(/^\[|\]$/g, "");
    const socket = net.connect({ host, port: Number(address.slice(at + 1)) });
    socket.setTimeout(PROBE_TIMEOUT_MS, () => socket.destroy(new Error("timed out")));
    socket.once("error", reject).once("connect", () => {
      resolve(socket.localAddress ?? "127.0.0.1");
      socket.destroy();
    });
  });
}
