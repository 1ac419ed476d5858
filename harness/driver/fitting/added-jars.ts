import path from "node:path";
import { fileURLToPath } from "node:url";

import { confOf } from "../conf.js";
import type { Fitting } from "../spec.js";

const CLASS_PATH = "spark.driver.extraClassPath";

/**
 * spark-submit loads `spark.jars` beside an application's jar. The project's classes are on the
 * JVM's own class path, from where they could not see those jars.
 */
export const withAddedJars: Fitting = async (_, target) => {
  const { settings, program } = target;
  const conf = confOf(target);
  const files = (conf["spark.jars"] ?? "")
    .split(",")
    .map((jar) => (jar.startsWith("file:") ? fileURLToPath(jar) : jar.trim()))
    .filter((jar) => jar !== "" && !/^[a-z][\w+.-]+:/i.test(jar))
    .map((jar) => path.resolve(program.folder, jar).replace(/\*\.jar$/, "*"));
  if (files.length === 0 || "python" in program.entry) return target;
  const classPath = [conf[CLASS_PATH], ...files].filter(Boolean).join(path.delimiter);
  return {
    ...target,
    settings: { ...settings, conf: { ...settings.conf, [CLASS_PATH]: classPath } },
  };
};
