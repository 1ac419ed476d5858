import { createHash } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import path from "node:path";

import * as z from "zod";

import { environmentError, errnoOf, messageOf } from "../../protocol/errors.js";
import { conform, parseOrNothing } from "../../protocol/json.js";
import { MAX_BYTES } from "../../protocol/limits.js";
import { inHome } from "../disk/files.js";
import { readJson, textOrNothing } from "../disk/read-file.js";
import { replaceFileSync } from "../disk/replace-file.js";

export const CLUSTER_HOST = "127.0.0.1";
export const MAX_WORKERS = 64;
export const STATE_FILE = "cluster.json";

/** Each port that is fixed before the start, with the number that its service is known for. */
export const USUAL_PORTS = {
  master: 7077,
  "master-ui": 8080,
  hdfs: 8020,
  "hdfs-ui": 9870,
  "datanode-ui": 9864,
  "ceph-mon": 3300,
  s3: 7480,
};
export type PortName = keyof typeof USUAL_PORTS;
export type Ports = Record<PortName, number>;
export const PORT_NAMES = Object.keys(USUAL_PORTS) as PortName[];

export const portSchema = z.int().min(1).max(65_535);

const stateSchema = z.object({
  formatVersion: z.literal(1),
  spark: z.object({ home: z.string(), version: z.string(), scalaVersion: z.string() }),
  ports: z.record(z.enum(PORT_NAMES), portSchema),
  workers: z.object({
    count: z.int().min(0).max(MAX_WORKERS),
    cores: z.number(),
    memoryMb: z.number(),
  }),
  ceph: z.boolean(),
  /** By service. A pid counts only while its process carries the cluster's mark. */
  pids: z.record(z.string(), z.number()),
});
export type ClusterState = z.infer<typeof stateSchema>;

const userSchema = z.object({
  keys: z.array(z.object({ access_key: z.string(), secret_key: z.string() })),
});

/** Not in the cache folder, which people and CI services empty or copy at will. */
export function clusterFolder(env: NodeJS.ProcessEnv): string {
  const shared = env.XDG_DATA_HOME || inHome(env, ".local", "share");
  const folder = env.HARNESS_CLUSTER_DIR || path.join(shared, "spark-dtc-harness", "cluster");
  return withoutLinks(path.resolve(folder));
}

function withoutLinks(file: string): string {
  if (existsSync(file)) return realpathSync(file);
  return path.join(withoutLinks(path.dirname(file)), path.basename(file));
}

/** Follows from the folder alone, so a cluster's processes can be found when its files are gone. */
export function clusterId(folder: string): string {
  return createHash("sha256").update(folder).digest("hex").slice(0, 12);
}

export function readState(folder: string): ClusterState | undefined {
  try {
    const advice = 'run "harness cluster down" and delete that file; the data beside it is kept';
    return readClusterFile(path.join(folder, STATE_FILE), stateSchema, advice);
  } catch (error) {
    // Every run looks here, also in a container whose home folder is another user's.
    if (["ENOTDIR", "EACCES"].includes(errnoOf((error as Error).cause) ?? "")) return undefined;
    throw error;
  }
}

export function writeState(folder: string, state: ClusterState): void {
  writeClusterFile(path.join(folder, STATE_FILE), state);
}

/** `advice` is what to do about a damaged one. */
export function readClusterFile<T>(
  file: string,
  schema: z.ZodType<T>,
  advice: string,
): T | undefined {
  try {
    const content = readJson(file, MAX_BYTES.note);
    return content === undefined ? undefined : conform(schema, content);
  } catch (error) {
    throw environmentError(
      "CLUSTER_STATE_UNREADABLE",
      `${file} ${messageOf(error)}. If a newer release wrote it, upgrade the harness. Else ${advice}.`,
      (error as Error).cause,
    );
  }
}

export function writeClusterFile(file: string, content: object): void {
  replaceFileSync(file, `${JSON.stringify(content, undefined, 2)}\n`);
}

export type Addresses = Record<
  "master" | "masterUi" | "hdfs" | "hdfsUi" | "datanodeUi" | "bucket" | "s3" | "s3Endpoint",
  string
>;

export function addressesOf(folder: string, { ports }: Pick<ClusterState, "ports">): Addresses {
  // With a name that others share, a store meant for this Ceph could be a stranger's on AWS.
  return addressesAt(ports, `harness-${clusterId(folder)}`);
}

export function addressesAt(ports: Omit<Ports, "ceph-mon">, bucket: string): Addresses {
  const at = (name: keyof typeof ports): string => `${CLUSTER_HOST}:${ports[name]}`;
  return {
    master: `spark://${at("master")}`,
    masterUi: `http://${at("master-ui")}`,
    hdfs: `hdfs://${at("hdfs")}`,
    hdfsUi: `http://${at("hdfs-ui")}`,
    datanodeUi: `http://${at("datanode-ui")}`,
    bucket,
    s3: `s3a://${bucket}`,
    s3Endpoint: `http://${at("s3")}`,
  };
}

export type S3Keys = Record<"access" | "secret", string>;

/** Undefined until the gateway has been started once, and while its file is not whole. */
export function s3Keys(folder: string): S3Keys | undefined {
  const file = path.join(folder, "data", "ceph", "s3-user.json");
  return parseS3Keys(textOrNothing(file, MAX_BYTES.note));
}

export function parseS3Keys(user: string | undefined): S3Keys | undefined {
  const [keys] = parseOrNothing(userSchema, user)?.keys ?? [];
  return keys && { access: keys.access_key, secret: keys.secret_key };
}
