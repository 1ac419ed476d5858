import path from "node:path";

import { getProperties } from "properties-file";

import { textOf } from "../project/disk/files.js";
import type { Spark } from "../project/toolchain/spark.js";
import type { Conf } from "./conf.js";

type Installation = Pick<Spark, "home"> | undefined;

export function sparkConfFolder(spark: Installation, env: NodeJS.ProcessEnv): string | undefined {
  return env.SPARK_CONF_DIR || (spark?.home && path.join(spark.home, "conf"));
}

/** spark-submit leaves this file out once it is given one of ours, so ours includes it. */
export function siteConf(spark: Installation, env: NodeJS.ProcessEnv): Conf {
  const folder = sparkConfFolder(spark, env);
  if (!folder) return {};
  const entries = Object.entries(getProperties(textOf(path.join(folder, "spark-defaults.conf"))));
  // The store and its mode are the command's to choose, whatever the installation says.
  const kept = entries.filter(([key]) => !key.startsWith("spark.dtc."));
  return Object.fromEntries(kept.map(([key, value]) => [key, value.trim()]));
}

/** The settings that reach a remote store, for a command that starts no driver. */
export function storeConf(conf: Conf, env: NodeJS.ProcessEnv, home = env.SPARK_HOME): Conf {
  return { ...siteConf({ home }, env), ...conf };
}
