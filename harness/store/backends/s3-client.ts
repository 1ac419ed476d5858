import { S3Client, type S3ClientConfig } from "@aws-sdk/client-s3";

import { s3Setting, type HadoopSettings } from "../../project/hadoop/settings.js";
import { environmentError } from "../../protocol/errors.js";
import { badSetting } from "../../protocol/usage.js";
import { ANSWER_TIMEOUT_MS, CONNECT_TIMEOUT_MS } from "./remote.js";

export const KEYS_ADVICE =
  "Give keys by AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, by AWS_PROFILE, or by " +
  "fs.s3a.access.key and fs.s3a.secret.key in HADOOP_CONF_DIR or --conf.";

/** The providers that stand for keys in the settings or the variables, and nothing else. */
const KEYS_ONLY = /\.(SimpleAWS|TemporaryAWS|EnvironmentVariable)CredentialsProvider$/;

export function endpointOf(bucket: string, settings: HadoopSettings): string | undefined {
  const given = s3Setting(settings, bucket, "endpoint");
  if (given === undefined) return undefined;
  const isPlain = s3Setting(settings, bucket, "connection.ssl.enabled") === "false";
  const endpoint = given.includes("://") ? given : `${isPlain ? "http" : "https"}://${given}`;
  if (/^https?:/.test(endpoint) && URL.canParse(endpoint)) return endpoint;
  throw badSetting(
    "The S3 endpoint, from fs.s3a.endpoint or AWS_ENDPOINT_URL, is not a web address. Write it " +
      "as https://HOST:PORT.",
  );
}

/** A client that reaches `bucket` as Hadoop would with these settings. */
export function s3Client(bucket: string, settings: HadoopSettings): S3Client {
  const endpoint = endpointOf(bucket, settings);
  // The SDK warns of its plans for this Node release, which no user of ours can act on.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  return new S3Client({
    endpoint,
    region: s3Setting(settings, bucket, "endpoint.region") ?? "us-east-1",
    followRegionRedirects: endpoint === undefined,
    forcePathStyle: s3Setting(settings, bucket, "path.style.access") === "true",
    credentials: credentialsOf(bucket, settings),
    // Ceph and other stores refuse the checksums that the SDK adds unasked.
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
    // The caller tries again, since the SDK would not for a body that breaks off.
    maxAttempts: 1,
    requestHandler: { connectionTimeout: CONNECT_TIMEOUT_MS, socketTimeout: ANSWER_TIMEOUT_MS },
  });
}

/** Undefined leaves it to the SDK: profiles, single sign-on, then the machine's own role. */
function credentialsOf(bucket: string, settings: HadoopSettings): S3ClientConfig["credentials"] {
  const get = (name: string): string | undefined => s3Setting(settings, bucket, name);
  const providers =
    get("aws.credentials.provider")
      ?.split(/[\s,]+/)
      .filter(Boolean) ?? [];
  const [accessKeyId, secretAccessKey] = [get("access.key"), get("secret.key")];
  const usesKeys = providers.length === 0 || providers.some((name) => KEYS_ONLY.test(name));
  if (usesKeys && accessKeyId !== undefined && secretAccessKey !== undefined) {
    // A token in the variables belongs to other keys than a bucket's own.
    const own = `fs.s3a.bucket.${bucket}`;
    const token = settings[`${own}.access.key`]
      ? settings[`${own}.session.token`]
      : get("session.token");
    return { accessKeyId, secretAccessKey, sessionToken: token || undefined };
  }
  if (providers.length === 0 || !providers.every((name) => KEYS_ONLY.test(name))) return undefined;
  throw environmentError("STORE_UNUSABLE", `There are no keys for s3a://${bucket}. ${KEYS_ADVICE}`);
}
