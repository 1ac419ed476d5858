import { environmentError } from "../../protocol/errors.js";
import type { Spark } from "../toolchain/spark.js";
import { lineOf } from "../toolchain/versions.js";
import { COMPOSE_BUCKET, composePorts, running } from "./compose.js";
import { isWorker, runningServices } from "./processes.js";
import {
  addressesAt,
  addressesOf,
  CLUSTER_HOST,
  clusterFolder,
  readState,
  type Addresses,
} from "./state.js";

const SIZING =
  /^spark\.(cores\.max|executor\.(cores|memory)$|dynamicAllocation|scheduler\.minRegistered)/;

/** The user's own cluster, as `harness cluster up` or `docker compose up` left it. */
export interface OwnCluster {
  kind: "native" | "compose";
  master: string;
  hdfs: string;
  spark: Pick<Spark, "version" | "scalaVersion">;
  /** Of the workers that are running. */
  cores: number;
  /** Of the driver's container. */
  image?: string;
}

/** The user's cluster, if its master is running. */
export function runningCluster(env: NodeJS.ProcessEnv): OwnCluster | undefined {
  return nativeCluster(env) ?? composeCluster(env);
}

function nativeCluster(env: NodeJS.ProcessEnv): OwnCluster | undefined {
  const folder = clusterFolder(env);
  const state = readState(folder);
  const services = [...runningServices(folder, state).keys()];
  if (state === undefined || !services.includes("master")) return undefined;
  const cores = services.filter(isWorker).length * state.workers.cores;
  const { master, hdfs } = addressesOf(folder, state);
  return { kind: "native", master, hdfs, spark: state.spark, cores };
}

export function composeCluster(env: NodeJS.ProcessEnv): OwnCluster | undefined {
  const version = running(env, "master")[0]?.env.SPARK_VERSION;
  if (version === undefined) return undefined;
  const { master, hdfs } = composeAddresses(env);
  // The image has PySpark's build, and each Spark line has only one of those.
  const spark = { version, scalaVersion: version.startsWith("3.") ? "2.12" : "2.13" };
  const cores = running(env, "worker").reduce((sum, one) => sum + Number(one.env.WORKER_CORES), 0);
  return { kind: "compose", master, hdfs, spark, cores, image: running(env, "driver")[0]?.image };
}

/** The published ones, which are all that this machine can count on. */
export function composeAddresses(env: NodeJS.ProcessEnv): Addresses {
  return addressesAt(composePorts(env), COMPOSE_BUCKET);
}

/**
 * Shares the cluster's cores among `drivers`, and makes each wait for its share. Otherwise the first
 * would take them all, and default parallelism, which is in every key, would depend on how many
 * executors happened to have arrived.
 */
export function clusterShare(
  env: NodeJS.ProcessEnv,
  master: string,
  drivers: number,
  conf: Record<string, string>,
): Record<string, string> {
  const cluster = clusterAt(env, master);
  const isSizedByUser = Object.keys(conf).some((key) => SIZING.test(key));
  if (cluster === undefined || isSizedByUser) return {};
  const isOnWorker = cluster.kind === "native" && conf["spark.submit.deployMode"] === "cluster";
  const own = isOnWorker ? Number(conf["spark.driver.cores"]) || 1 : 0;
  return {
    "spark.cores.max": String(Math.max(1, Math.floor(cluster.cores / drivers) - own)),
    "spark.scheduler.minRegisteredResourcesRatio": "1",
  };
}

export function clusterAt(env: NodeJS.ProcessEnv, master: string): OwnCluster | undefined {
  const url = byAddress(master);
  const cluster = url.startsWith(`spark://${CLUSTER_HOST}:`) ? runningCluster(env) : undefined;
  return cluster?.master === url ? cluster : undefined;
}

export function byAddress(uri: string): string {
  return uri.replace("//localhost:", `//${CLUSTER_HOST}:`);
}

/** Executors of another Spark would fail on the driver's first message, and not say why. */
export function checkClusterSuits(
  env: NodeJS.ProcessEnv,
  master: string,
  spark: OwnCluster["spark"] | undefined,
): void {
  const cluster = clusterAt(env, master);
  if (spark === undefined || cluster === undefined) return;
  const title = ({ version, scalaVersion }: OwnCluster["spark"]): string =>
    `Spark ${version} (Scala ${lineOf(scalaVersion)})`;
  if (title(spark) === title(cluster.spark)) return;
  const native = cluster.kind === "compose" ? "" : "--native ";
  // PySpark, which is what that flag fetches, comes for one Scala line only.
  const change =
    spark.version.startsWith("3.") && lineOf(spark.scalaVersion) === "2.13"
      ? 'run "harness cluster down", and then "harness cluster up --native" with SPARK_HOME naming that Spark'
      : `run "harness cluster up ${native}--spark-version ${spark.version}"`;
  throw environmentError(
    "CLUSTER_SPARK_DIFFERS",
    `The project uses ${title(spark)}, and the cluster at ${master} runs ${title(cluster.spark)}. ` +
      `Run on embedded Spark with --master 'local[*]', or ${change}.`,
  );
}
