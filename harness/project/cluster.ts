import { environmentError } from "../protocol/errors.js";
import { isWorker, runningServices } from "./cluster-processes.js";
import { addressesOf, CLUSTER_HOST, clusterFolder, readState, s3Keys } from "./cluster-state.js";
import type { Spark } from "./spark.js";

const SIZING =
  /^spark\.(cores\.max|executor\.(cores|memory)$|dynamicAllocation|scheduler\.minRegistered)/;

/** The user's own cluster, as `harness cluster up` left it. */
export interface OwnCluster {
  master: string;
  spark: Pick<Spark, "version" | "scalaVersion">;
  /** Of the workers that are running. */
  cores: number;
  /** Its HDFS, as a driver names it. */
  hdfs: string;
}

/** The user's cluster, if its master is running. Costs one failed read where there is none. */
export function runningCluster(env: NodeJS.ProcessEnv): OwnCluster | undefined {
  const folder = clusterFolder(env);
  const state = readState(folder);
  const running = [...runningServices(folder, state).keys()];
  if (state === undefined || !running.includes("master")) return undefined;
  const cores = running.filter(isWorker).length * state.workers.cores;
  const { master, hdfs } = addressesOf(folder, state);
  return { master, hdfs, spark: state.spark, cores };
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
  return {
    "spark.cores.max": String(Math.max(1, Math.floor(cluster.cores / drivers))),
    "spark.scheduler.minRegisteredResourcesRatio": "1",
  };
}

export function clusterAt(env: NodeJS.ProcessEnv, master: string): OwnCluster | undefined {
  const cluster = master.startsWith("spark://") ? runningCluster(env) : undefined;
  return cluster?.master === master ? cluster : undefined;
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
    `Spark ${version} (Scala ${scalaVersion.split(".").slice(0, 2).join(".")})`;
  if (title(spark) === title(cluster.spark)) return;
  throw environmentError(
    "CLUSTER_SPARK_DIFFERS",
    `The project uses ${title(spark)}, and the cluster at ${master} runs ${title(cluster.spark)}. ` +
      "Run on embedded Spark with --master 'local[*]', or run \"harness cluster down\" and " +
      "start it again with SPARK_HOME or --python naming the project's Spark.",
  );
}

/**
 * The Hadoop settings, credentials included, that `store` needs if it is on the user's cluster.
 * They are given while the cluster is down too: its bucket must never be looked for on AWS.
 */
export function clusterStoreSettings(
  env: NodeJS.ProcessEnv,
  store: string,
): Record<string, string> {
  if (!/^(hdfs|s3a):/.test(store)) return {};
  const folder = clusterFolder(env);
  const state = readState(folder);
  if (state === undefined) return {};
  const { hdfs, hdfsUi, s3, s3Endpoint, bucket } = addressesOf(folder, state);
  const [root = "", authority = ""] = /^\w+:\/\/([^/]*)/.exec(store) ?? [];
  if (root.replace("//localhost:", `//${CLUSTER_HOST}:`) === hdfs) {
    return { [`dfs.namenode.http-address.${authority}`]: new URL(hdfsUi).host };
  }
  if (root !== s3) return {};
  const keys = s3Keys(folder);
  const settings = {
    endpoint: s3Endpoint,
    "endpoint.region": "us-east-1",
    "path.style.access": "true",
    "connection.ssl.enabled": "false",
    "aws.credentials.provider": "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
    ...(keys && { "access.key": keys.access, "secret.key": keys.secret }),
    // Hadoop's own limits make a task wait for many minutes on a gateway that has stopped.
    "attempts.maximum": "2",
    "retry.limit": "2",
  };
  // Set for this bucket alone, so the project's other buckets keep their endpoint and keys.
  return Object.fromEntries(
    Object.entries(settings).map(([name, value]) => [`fs.s3a.bucket.${bucket}.${name}`, value]),
  );
}
