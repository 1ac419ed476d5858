import { existsSync } from "node:fs";
import path from "node:path";

import { environmentError } from "../../protocol/errors.js";
import { runningCluster } from "../cluster/own.js";
import { clusterStoreSettings } from "../cluster/stores.js";
import { inHome } from "../disk/files.js";
import { resolveJars } from "../toolchain/maven.js";
import type { Spark } from "../toolchain/spark.js";
import { hadoopVersion } from "../toolchain/versions.js";
import type { Setup } from "../tools.js";
import { hadoopConfOf, hadoopSettings, s3Setting, type HadoopSettings } from "./settings.js";

type Conf = Record<string, string>;

/** Of the cluster's HDFS. Older clients, such as Spark 3.5's, speak its protocol. */
export const PINNED_HADOOP = "3.5.0";
/** HDFS leaves the other two to be provided. It goes first, so that its versions win. */
const HDFS_ARTIFACTS = ["hadoop-hdfs", "hadoop-common", "hadoop-hdfs-client"];
const PROFILE_VARIABLES = ["AWS_PROFILE", "AWS_SHARED_CREDENTIALS_FILE", "AWS_CONFIG_FILE"];
/**
 * Closing a file often outruns the datanode's word to the namenode, and Hadoop then sleeps for
 * 400 ms. The wait doubles with each try, so these give up no sooner than its own.
 */
const PROMPT_CLOSE = {
  "dfs.client.block.write.locateFollowingBlock.initial.delay.ms": "5",
  "dfs.client.block.write.locateFollowingBlock.retries": "12",
};

/** The class path of a namenode or a datanode. */
export async function hdfsServerJars(setup: Setup): Promise<string[]> {
  const folders = new Set<string>();
  for (const artifact of HDFS_ARTIFACTS) {
    const jars = await resolveJars(setup, `org.apache.hadoop:${artifact}:${PINNED_HADOOP}`);
    for (const jar of jars) folders.add(path.dirname(jar));
  }
  return [...folders].map((folder) => path.join(folder, "*"));
}

/** What a run's stores add to its driver. A store in a folder adds nothing. */
export interface StoreSupport {
  /** Spark settings, credentials among them. They replace the user's of the same name. */
  conf: Conf;
  /** For the driver's class path. */
  jars: string[];
  /** Those of `jars` that executors must be sent. */
  shipped: string[];
}

export interface StoreUse {
  /** The store, the read-only one if there is any, and the places of declared data. */
  stores: (string | undefined)[];
  /** The user's Spark settings, over the installation's. */
  conf: Conf;
  master: string;
  spark: Pick<Spark, "version" | "jars"> | undefined;
}

/** Lets a driver and its executors reach the stores just as the `checkpoints` commands do. */
export async function storeSupport(setup: Setup, use: StoreUse): Promise<StoreSupport> {
  const { env } = setup;
  const stores = use.stores.filter((store) => store !== undefined);
  if (use.spark === undefined) return { conf: {}, jars: [], shipped: [] };
  const buckets = stores.flatMap((store) => /^s3a:\/\/([^/@]+)(\/|$)/.exec(store)?.[1] ?? []);
  const added: HadoopSettings = {};
  for (const store of stores) Object.assign(added, clusterStoreSettings(env, store));
  for (const store of stores.filter((uri) => uri.startsWith("hdfs:"))) {
    const known = await hadoopSettings(env, use.conf, store);
    if (Object.keys(PROMPT_CLOSE).every((name) => !(name in known))) {
      Object.assign(added, PROMPT_CLOSE);
    }
  }
  for (const bucket of buckets) {
    const known = await hadoopSettings(env, use.conf, `s3a://${bucket}`);
    for (const [name, value] of Object.entries(bucketSettings(env, known, bucket, use.spark))) {
      added[`fs.s3a.bucket.${bucket}.${name}`] = value;
    }
  }
  const hadoop = Object.entries({ ...added, ...hadoopConfOf(use.conf) });
  const conf = Object.fromEntries(hadoop.map(([name, value]) => [`spark.hadoop.${name}`, value]));
  if (buckets.length === 0) return { conf, jars: [], shipped: [] };

  const jars = await s3aJars(setup, use.spark);
  const key = "spark.executor.extraClassPath";
  if (!use.master.startsWith("local") && use.master !== runningCluster(env)?.master) {
    return { conf, jars, shipped: use.conf[key]?.includes("hadoop-aws") ? [] : jars };
  }
  // The AWS SDK has hundreds of megabytes, which executors on this machine need not be sent.
  if (jars.length > 0) conf[key] = [use.conf[key], ...jars].filter(Boolean).join(path.delimiter);
  for (const name of PROFILE_VARIABLES) {
    if (env[name]) conf[`spark.executorEnv.${name}`] = env[name];
  }
  return { conf, jars, shipped: [] };
}

/** hadoop-aws works only with the Hadoop that it was released with. Empty if Spark has it. */
export async function s3aJars(
  setup: Setup,
  spark: Pick<Spark, "version" | "jars">,
): Promise<string[]> {
  if (spark.jars.some((jar) => path.basename(jar).startsWith("hadoop-aws-"))) return [];
  const version = hadoopVersion(spark);
  if (version !== undefined) return resolveJars(setup, `org.apache.hadoop:hadoop-aws:${version}`);
  throw environmentError(
    "HADOOP_NOT_FOUND",
    `An s3a:// store needs hadoop-aws, and Spark ${spark.version} has no Hadoop among its jars ` +
      "to tell the version by. Put the hadoop-aws of your Hadoop there, or use another store.",
  );
}

/** What Hadoop would not work out by itself, such as from AWS's variables and profiles. */
function bucketSettings(
  env: NodeJS.ProcessEnv,
  known: HadoopSettings,
  bucket: string,
  spark: Pick<Spark, "jars">,
): HadoopSettings {
  const settings: HadoopSettings = {};
  for (const name of ["endpoint", "endpoint.region"]) {
    const value = s3Setting(known, bucket, name);
    if (value !== undefined) settings[name] = value;
  }
  const chosen = ["access.key", "aws.credentials.provider"].some((n) =>
    s3Setting(known, bucket, n),
  );
  const hasProfiles =
    PROFILE_VARIABLES.some((name) => env[name]) || existsSync(inHome(env, ".aws", "credentials"));
  if (!chosen && hasProfiles) {
    settings["aws.credentials.provider"] = hasFirstSdk(spark)
      ? "com.amazonaws.auth.DefaultAWSCredentialsProviderChain"
      : "software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider";
  }
  if (Object.keys(clusterStoreSettings(env, `s3a://${bucket}`)).length > 0) {
    // Ceph 16 refuses an empty object that is signed in chunks, as both SDKs do over plain HTTP.
    settings["signing-algorithm"] = hasFirstSdk(spark)
      ? "S3SignerType"
      : "AWS4UnsignedPayloadSignerType";
  }
  return settings;
}

/** Hadoop moved to the second AWS SDK in 3.4. */
function hasFirstSdk(spark: Pick<Spark, "jars">): boolean {
  return /^(2|3\.[0-3])\./.test(hadoopVersion(spark) ?? "");
}
