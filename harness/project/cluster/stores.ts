import { COMPOSE_BUCKET, composeS3Keys } from "./compose.js";
import { byAddress, composeAddresses, composeCluster } from "./own.js";
import {
  addressesOf,
  CLUSTER_HOST,
  clusterFolder,
  readState,
  s3Keys,
  type Addresses,
  type S3Keys,
} from "./state.js";

export const BY_DATANODE_NAME = "dfs.client.use.datanode.hostname";

/**
 * The Hadoop settings, credentials included, that `store` needs if it is on the user's cluster.
 * They are given while the cluster is down too: its bucket must never be looked for on AWS.
 */
export function clusterStoreSettings(
  env: NodeJS.ProcessEnv,
  store: string,
): Record<string, string> {
  const [root = "", authority = ""] = /^(?:hdfs|s3a):\/\/([^/]*)/.exec(store) ?? [];
  if (authority === COMPOSE_BUCKET) return s3Settings(composeAddresses(env), composeS3Keys(env));
  if (root === "") return {};
  const webAddress = ({ hdfsUi }: Addresses): Record<string, string> => ({
    [`dfs.namenode.http-address.${authority}`]: new URL(hdfsUi).host,
  });
  const isOnLoopback = byAddress(root).startsWith(`hdfs://${CLUSTER_HOST}:`);
  if (isOnLoopback && composeCluster(env)?.hdfs === byAddress(root)) {
    // The datanode's name leads to its published port, and its address into the containers' network.
    return { ...webAddress(composeAddresses(env)), [BY_DATANODE_NAME]: "true" };
  }
  const folder = clusterFolder(env);
  const state = readState(folder);
  if (state === undefined) return {};
  const at = addressesOf(folder, state);
  if (byAddress(root) === at.hdfs) return webAddress(at);
  return root === at.s3 ? s3Settings(at, s3Keys(folder)) : {};
}

function s3Settings(at: Addresses, keys: S3Keys | undefined): Record<string, string> {
  const settings = {
    endpoint: at.s3Endpoint,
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
    Object.entries(settings).map(([name, value]) => [`fs.s3a.bucket.${at.bucket}.${name}`, value]),
  );
}
