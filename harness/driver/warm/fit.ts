import path from "node:path";

import { confOf } from "../conf.js";
import { isClusterMode } from "../deploy/mode.js";
import { FILE_LISTS } from "../named-files.js";
import type { DriverSpec } from "../spec.js";
import { filesIn, optionsOf } from "./facts.js";

/** A driver asks for a cold successor by this variable. */
export const COLD = "HARNESS_COLD";
/** An agent may write its findings only as the JVM ends. Ours does not. */
const FOREIGN_AGENT = /-(javaagent:(?!\S*sparkdtc-runner\.jar)|agentlib:|agentpath:)/;
/** The JDK, Hadoop and Spark's JDBC source look for these services once in a JVM's life. */
const LOADED_ONCE = /^(java\.|org\.apache\.hadoop\.|org\.apache\.spark\.sql\.jdbc\.)/;
const REMOTE = /(^|,)\s*(?!file:)[a-z][a-z\d+.-]*:\//i;
const MOVING_VERSION = /SNAPSHOT|latest\.|[+[\]()]/;

/** Why `spec` needs a driver of its own although a warm one is wanted. */
export function needsOwnDriver(spec: DriverSpec): string | undefined {
  const { settings, master, program } = spec;
  const conf = confOf(spec);
  if (spec.plan.kind === "job") return "a job ends with its JVM";
  if (program.env?.[COLD]) return program.env[COLD];
  // Clearing a JVM takes Spark's --add-opens, with which a test could pass that fails in its build.
  if (program.spark === undefined) return "the module has no Spark";
  if (settings.debugPort) return "a debugger waits for the JVM's start";
  if (optionsOf(spec).some((one) => FOREIGN_AGENT.test(one))) return "the JVM has an agent";
  if (conf["spark.eventLog.enabled"] === "true")
    return "Spark's event log is whole only when its context ends";
  if (master.remote !== undefined) return "Spark runs on the Connect server";
  if (/^(yarn$|k8s:)/.test(master.url)) return "it would hold a shared cluster's resources";
  if (!master.embedded && isClusterMode(conf))
    return "in cluster deploy mode it runs on the cluster";
  const unseen = MOVING_VERSION.test(conf["spark.jars.packages"] ?? "")
    ? "spark.jars.packages"
    : FILE_LISTS.find((key) => REMOTE.test(conf[key] ?? ""));
  if (unseen) return `what ${unseen} names may change unseen`;
  const service = program.code
    .flatMap((folder) => filesIn(path.join(folder, "META-INF", "services")))
    .map((file) => path.basename(file))
    .find((name) => LOADED_ONCE.test(name));
  return service && `a JVM loads the project's ${service} only once`;
}
