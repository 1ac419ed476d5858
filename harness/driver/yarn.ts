import { jarNamed, scalaBinary } from "../project/build/jar-names.js";
import { isFolder } from "../project/disk/files.js";
import { hadoopConfFolders, hadoopSettings } from "../project/hadoop/settings.js";
import { resolveJars } from "../project/toolchain/maven.js";
import type { Setup } from "../project/tools.js";
import { environmentError } from "../protocol/errors.js";
import { confOf, type Conf } from "./conf.js";
import type { DriverSpec, Program } from "./spec.js";

const PREFIX = "yarn.resourcemanager";

/** The host and port of each resource manager, as Hadoop's client would work them out. */
export async function resourceManagers(env: NodeJS.ProcessEnv, conf: Conf): Promise<string[]> {
  const folders = hadoopConfFolders(env);
  if (!folders.some(isFolder)) {
    const cause = folders.length > 0 ? `${folders[0]} is no folder` : "neither is set";
    throw environmentError(
      "YARN_NOT_CONFIGURED",
      `--master yarn needs HADOOP_CONF_DIR or YARN_CONF_DIR, and ${cause}. Set one to the folder ` +
        "with the cluster's core-site.xml and yarn-site.xml.",
    );
  }
  const settings = await hadoopSettings(env, conf, "");
  const ids = settings[`${PREFIX}.ha.enabled`] === "true" && settings[`${PREFIX}.ha.rm-ids`];
  return (ids ? ids.split(",").map((id) => `.${id.trim()}`) : [""]).map((id) => {
    const host = settings[`${PREFIX}.hostname${id}`] ?? "localhost";
    const address = settings[`${PREFIX}.address${id}`] ?? host;
    return /:\d+$/.test(address) ? address : `${address}:8032`;
  });
}

/** Tags the run's applications, so that they can be found and withdrawn whatever became of the driver. */
export async function forYarn(setup: Setup, spec: DriverSpec, tag: string): Promise<DriverSpec> {
  const { settings } = spec;
  const tags = [confOf(spec)["spark.yarn.tags"], tag].filter(Boolean).join(",");
  return {
    ...spec,
    settings: { ...settings, conf: { ...settings.conf, "spark.yarn.tags": tags } },
    program: await withYarnModule(setup, spec.program),
  };
}

/** A build rarely declares Spark's module for YARN, which its cluster would provide. */
async function withYarnModule(setup: Setup, program: Program): Promise<Program> {
  const { spark } = program;
  if (spark === undefined || jarNamed(spark.jars, "spark-yarn")) return program;
  if (spark.home !== undefined) {
    throw environmentError(
      "YARN_UNSUPPORTED",
      `The Spark in ${spark.home} was built without YARN. Point SPARK_HOME at one that has ` +
        "spark-yarn among its jars.",
    );
  }
  const module = `org.apache.spark:spark-yarn_${scalaBinary(spark.scalaVersion)}:${spark.version}`;
  const fetched = await resolveJars(setup, module, ["*"]);
  return {
    ...program,
    spark: { ...spark, jars: [...spark.jars, ...fetched] },
    jars: [...program.jars, ...fetched],
    shipped: program.shipped ?? program.jars,
  };
}
