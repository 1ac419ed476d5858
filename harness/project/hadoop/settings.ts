import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";

import { environmentError, errnoOf, messageOf } from "../../protocol/errors.js";
import { clusterStoreSettings } from "../cluster/stores.js";

export type HadoopSettings = Record<string, string>;

const SITE_FILES = ["core-site.xml", "hdfs-site.xml", "yarn-site.xml"];
const SPARK_PREFIX = "spark.hadoop.";
/** Hadoop's own limit on variables that refer to variables. */
const MAX_SUBSTITUTIONS = 20;

/**
 * The Hadoop settings that a driver would reach `store` with. Later sources win: the files in
 * HADOOP_CONF_DIR, AWS's variables, the user's own cluster, then `conf`, which holds Spark settings.
 */
export async function hadoopSettings(
  env: NodeJS.ProcessEnv,
  conf: Record<string, string>,
  store: string,
): Promise<HadoopSettings> {
  const all: HadoopSettings = {};
  for (const name of SITE_FILES) {
    // As on a class path, the first folder that has a file hides the other's.
    const file = hadoopConfFolders(env)
      .map((folder) => path.join(folder, name))
      .find(existsSync);
    if (file !== undefined) Object.assign(all, await readSiteFile(file));
  }
  Object.assign(all, fromVariables(env), clusterStoreSettings(env, store), hadoopConfOf(conf));
  return Object.fromEntries(
    Object.entries(all).map(([name, value]) => [name, substitute(value, all, env).trim()]),
  );
}

/** The folders that spark-submit puts on the class path, in its order. */
export function hadoopConfFolders(env: NodeJS.ProcessEnv): string[] {
  return [env.HADOOP_CONF_DIR, env.YARN_CONF_DIR].flatMap((one) => (one ? path.resolve(one) : []));
}

/** Who we are to an HDFS with simple authentication. */
export function hadoopUser(env: NodeJS.ProcessEnv): string {
  return env.HADOOP_USER_NAME || os.userInfo().username;
}

/** Hadoop's part of Spark's settings. Those of HDFS and S3 may also be given without the prefix. */
export function hadoopConfOf(conf: Record<string, string>): HadoopSettings {
  const entries = Object.entries(conf);
  return Object.fromEntries([
    ...entries.filter(([name]) => /^(fs\.s3a|dfs)\./.test(name)),
    ...entries
      .filter(([name]) => name.startsWith(SPARK_PREFIX))
      .map(([name, value]) => [name.slice(SPARK_PREFIX.length), value] as const),
  ]);
}

/** `fs.s3a.<name>`, which a bucket's own setting beats. */
export function s3Setting(
  settings: HadoopSettings,
  bucket: string,
  name: string,
): string | undefined {
  return (settings[`fs.s3a.bucket.${bucket}.${name}`] ?? settings[`fs.s3a.${name}`]) || undefined;
}

function fromVariables(env: NodeJS.ProcessEnv): HadoopSettings {
  const hasKeys = Boolean(env.AWS_ACCESS_KEY_ID && env.AWS_SECRET_ACCESS_KEY);
  const found = {
    endpoint: env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL,
    "endpoint.region": env.AWS_REGION || env.AWS_DEFAULT_REGION,
    ...(hasKeys && {
      "access.key": env.AWS_ACCESS_KEY_ID,
      "secret.key": env.AWS_SECRET_ACCESS_KEY,
      "session.token": env.AWS_SESSION_TOKEN,
    }),
  };
  return Object.fromEntries(
    Object.entries(found).flatMap(([name, value]) => (value ? [[`fs.s3a.${name}`, value]] : [])),
  );
}

async function readSiteFile(file: string): Promise<HadoopSettings> {
  const { XMLParser } = await import("fast-xml-parser");
  const parser = new XMLParser({ parseTagValue: false, isArray: (tag) => tag === "property" });
  try {
    const site = parser.parse(await readFile(file, "utf8"), true) as {
      configuration?: { property?: { name?: unknown; value?: unknown }[] };
    };
    return Object.fromEntries(
      (site.configuration?.property ?? []).flatMap(({ name, value }) =>
        typeof name === "string" && typeof value === "string" ? [[name, value]] : [],
      ),
    );
  } catch (error) {
    if (errnoOf(error) === "ENOENT") return {};
    // A parser's message quotes the text near the fault, which may be a secret.
    const cause =
      errnoOf(error) ?? `bad XML at line ${/:(\d+):\w+$/.exec(messageOf(error))?.[1] ?? 1}`;
    throw environmentError(
      "HADOOP_CONF_UNREADABLE",
      `Cannot read ${file} (${cause}). Correct it, or unset HADOOP_CONF_DIR.`,
    );
  }
}

/** Fills in `${other.setting}`, `${env.NAME}` and `${env.NAME:-default}`, as Hadoop does. */
function substitute(value: string, settings: HadoopSettings, env: NodeJS.ProcessEnv): string {
  let text = value;
  for (let round = 0; round < MAX_SUBSTITUTIONS; round++) {
    text = text.replace(/\$\{([^}$ ]+)\}/, (whole, name: string) => {
      const [, variable, fallback] = /^env\.(\w+)(?::?-(.*))?$/.exec(name) ?? [];
      return (variable === undefined ? settings[name] : env[variable] || fallback) ?? whole;
    });
  }
  return text;
}
