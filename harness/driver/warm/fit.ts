import { isClusterMode } from "../deploy/mode.js";
import type { DriverSpec } from "../submission.js";

/** A driver asks for a cold successor by this variable. */
const COLD = "HARNESS_COLD";
/** An agent may write its findings only as the JVM ends. Ours does not. */
const FOREIGN_AGENT = /-(javaagent:(?!\S*sparkdtc-runner\.jar)|agentlib:|agentpath:)/;

/** Why `spec` needs a driver of its own although a warm one is wanted. */
export function needsOwnDriver(spec: DriverSpec): string | undefined {
  const { settings, master, program, site, env } = spec;
  const conf = { ...site, ...settings.conf };
  const options = [
    ...(program.javaOptions ?? []),
    ...settings.javaOptions,
    ...["extra", "default"].map((kind) => conf[`spark.driver.${kind}JavaOptions`]),
    ...[env.SPARK_SUBMIT_OPTS, env.JAVA_TOOL_OPTIONS, env.JDK_JAVA_OPTIONS],
  ];
  if (spec.plan.kind === "job") return "a job ends with its JVM";
  if (program.env?.[COLD]) return program.env[COLD];
  if (settings.debugPort) return "a debugger waits for the JVM's start";
  if (options.some((one) => one && FOREIGN_AGENT.test(one))) return "the JVM has an agent";
  if (conf["spark.eventLog.enabled"] === "true")
    return "Spark's event log is whole only when its context ends";
  if (master.remote !== undefined) return "Spark runs on the Connect server";
  if (/^(yarn$|k8s:)/.test(master.url)) return "it would hold a shared cluster's resources";
  if (!master.embedded && isClusterMode(conf))
    return "in cluster deploy mode it runs on the cluster";
  return undefined;
}
