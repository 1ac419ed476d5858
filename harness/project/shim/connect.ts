import path from "node:path";

import { environmentError } from "../../protocol/errors.js";
import { jarNamed, scalaBinary } from "../build/jar-names.js";
import { sparkJvm } from "../build/module-jvm.js";
import type { Java } from "../toolchain/java.js";
import { resolveJars } from "../toolchain/maven.js";
import type { Spark } from "../toolchain/spark.js";
import type { Setup } from "../tools.js";
import { compilePart } from "./part.js";

interface Client {
  java: Java;
  spark?: Spark;
  jars: string[];
  javaOptions?: string[];
}

/** The jars that make a JVM driver's builders give sessions on a Spark Connect server. */
export async function connectRunner(setup: Setup, client: Client): Promise<string[]> {
  const { java, spark, jars } = client;
  const standsAlone = jarNamed(jars, "spark-connect-client-jvm") !== undefined;
  if (spark === undefined && !standsAlone) return [];
  const runner = jars.find((jar) => path.basename(jar) === "sparkdtc-runner.jar");
  if (spark === undefined || standsAlone) {
    throw unsupported(
      "cannot steer spark-connect-client-jvm. Give the tests spark-sql in its place, which has the " +
        "same API",
    );
  }
  if (parseInt(spark.version) < 4 || !jarNamed(spark.jars, "spark-sql")) {
    throw unsupported(
      `needs spark-sql 4.0 or later, whose API serves both kinds of session, and this is Spark ${spark.version}. Upgrade`,
    );
  }
  if (runner === undefined || !client.javaOptions?.includes(`-javaagent:${runner}`)) {
    throw unsupported('needs its Java agent. Move the cache to a folder with no "=" in its path');
  }
  const fetched = jarNamed(spark.jars, "spark-connect") ? [] : await connectJar(setup, spark);
  const jvm = await sparkJvm(setup, java, spark);
  const part = { jar: "sparkdtc-connect", title: "Connect client", roots: ["src/runner/connect"] };
  return [...fetched, await compilePart(setup, jvm, { ...part, classPath: [runner, ...fetched] })];
}

/** The server's jar has the client too, in the form that gets along with the rest of Spark. */
async function connectJar(setup: Setup, spark: Spark): Promise<string[]> {
  const artifact = `spark-connect_${scalaBinary(spark.scalaVersion)}`;
  const jars = await resolveJars(setup, `org.apache.spark:${artifact}:${spark.version}`);
  return jars.filter((jar) => path.basename(jar).startsWith(`${artifact}-`));
}

function unsupported(why: string): Error {
  return environmentError(
    "CONNECT_UNSUPPORTED",
    `To run JVM code over Spark Connect, the harness ${why}, or use a classic master.`,
  );
}
