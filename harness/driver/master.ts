import net from "node:net";

import { runningCluster } from "../project/cluster/own.js";
import type { Settings } from "../project/settings/index.js";
import { environmentError, errnoOf, messageOf, usageError } from "../protocol/errors.js";
import { resourceManagers } from "./yarn.js";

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
const KUBERNETES = /^k8s:\/\/(https?:\/\/)?([^\s,/@]+(?:\/\S*)?)$/;
const PROBE_TIMEOUT_MS = 5_000;

export function isEmbedded(url: string): boolean {
  return EMBEDDED.test(url);
}

/** The master of a command that changes what tasks do, which it can in its own JVM only. */
export function embeddedMaster(settings: Settings, what: string): string {
  const master = settings.master ?? settings.conf["spark.master"] ?? "local[*]";
  if (isEmbedded(master)) return master;
  throw usageError(
    "BAD_MASTER",
    `${what} run on embedded Spark only, and another master is set. Pass --master "local[*]".`,
  );
}

export function chooseMaster(
  settings: Pick<Settings, "master" | "conf">,
  env: NodeJS.ProcessEnv = process.env,
): Master {
  const named = settings.master ?? settings.conf["spark.master"];
  const url = (named ?? runningCluster(env)?.master ?? "local[*]").trim();
  if (isEmbedded(url) || LOCAL_CLUSTER.test(url) || STANDALONE.test(url) || url === "yarn") {
    return { url, embedded: isEmbedded(url) };
  }
  const server = CONNECT.exec(url)?.[1];
  if (server !== undefined) return { url: server, embedded: false, remote: url };
  const [, scheme = "https://", api] = KUBERNETES.exec(url) ?? [];
  // As spark-submit spells it, which is what a context then calls its master.
  if (api && URL.canParse(scheme + api)) return { url: `k8s://${scheme}${api}`, embedded: false };
  throw usageError(
    "BAD_MASTER",
    `"${url}" is not a master that the harness can use. Give local[*], local[N], ` +
      "spark://host:7077, yarn, k8s://host:6443 or sc://host:15002.",
  );
}

/**
 * Checks that the master answers, which Spark itself takes a minute to give up on. Gives the address
 * that this machine has on the way there, where executors can call the driver back.
 */
export async function probeMaster(
  master: Master,
  env: NodeJS.ProcessEnv = process.env,
  conf: Settings["conf"] = {},
): Promise<string | undefined> {
  // An API server may be behind a proxy that only Kubernetes's own client knows of.
  if (master.url.startsWith("k8s:")) return undefined;
  const service = await serviceOf(master, env, conf);
  if (service === undefined) return "127.0.0.1";
  try {
    return await Promise.any(service.addresses.map(connect));
  } catch (error) {
    const causes = (error as AggregateError).errors.map((one) => errnoOf(one) ?? messageOf(one));
    throw environmentError(
      "MASTER_UNREACHABLE",
      `${service.title} does not answer (${causes.join(", ")}). Start it or ` +
        "correct the address, or run on embedded Spark with --master 'local[*]'.",
    );
  }
}

/** Whether a cluster manager stands behind it, which could also run the driver. */
export function hasManager({ url }: Master): boolean {
  return /^(spark:|k8s:|yarn$)/.test(url);
}

async function serviceOf(
  { url }: Master,
  env: NodeJS.ProcessEnv,
  conf: Settings["conf"],
): Promise<{ title: string; addresses: string[] } | undefined> {
  if (url === "yarn") {
    const addresses = await resourceManagers(env, conf);
    const title = `YARN's resource manager, which yarn-site.xml puts at ${addresses.join(", ")},`;
    return { title, addresses };
  }
  if (!url.startsWith("spark://")) return undefined;
  return {
    title: `The Spark master at ${url}`,
    addresses: url.slice("spark://".length).split(","),
  };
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
