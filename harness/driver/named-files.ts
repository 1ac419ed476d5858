import path from "node:path";

import type { Conf } from "./conf.js";

/** The settings that list what Spark sends along with an application. */
export const FILE_LISTS = ["spark.jars", "spark.files", "spark.archives", "spark.submit.pyFiles"];
const READ_AT_START = new Set([
  ...FILE_LISTS,
  ...["spark.driver.extraClassPath", "spark.executor.extraClassPath"],
  ...["spark.scheduler.allocation.file", "spark.metrics.conf", "spark.jars.ivySettings"],
]);

/**
 * The local files and folders that Spark reads once, as it starts, because these settings name
 * them. A wildcard stands for its folder. A wrong guess names nothing that exists.
 */
export function filesNamedBy(conf: Conf, base: string): string[] {
  return Object.entries(conf)
    .filter(([key]) => READ_AT_START.has(key))
    .flatMap(([, list]) => list.replace(/\bfile:(\/\/)?/g, "").split(/[,:]/))
    .map((name) => name.replace(/#.*/, "").trim())
    .filter(Boolean)
    .map((name) => path.resolve(base, name.includes("*") ? path.dirname(name) : name));
}
