import path from "node:path";

import { HarnessError } from "../../protocol/errors.js";
import { type SparkJvm } from "../toolchain/scalac.js";
import { isSupported, SUPPORTED_LINES } from "../toolchain/spark.js";
import { lineOf } from "../toolchain/versions.js";
import type { Setup } from "../tools.js";
import { compilePart, type Part, type Supplied } from "./part.js";

/**
 * The checkpoint engine. It uses Spark's internals, so it is compiled against the Spark in use.
 * Where that cannot be, this warns and gives the same API with nothing behind it, and no plugin.
 */
export async function engine(setup: Setup, jvm: SparkJvm): Promise<Supplied> {
  let obstacle = obstacleTo(jvm);
  if (obstacle === undefined) {
    try {
      const jar = await compilePart(setup, jvm, enginePart(jvm));
      return { jars: [jar], plugins: ["org.apache.spark.sql.dtc.CheckpointPlugin"] };
    } catch (error) {
      if (!(error instanceof HarnessError) || error.code !== "SHIM_NOT_COMPILED") throw error;
      obstacle = error.message.split("\n")[0];
    }
  }
  setup.warn(`Running without checkpoints. ${obstacle}`);
  const roots = ["src/fallback/api", `src/fallback/${hasSql(jvm) ? "sql" : "no-sql"}`];
  const part = { jar: "sparkdtc-api", title: "library's API", roots, classPath: [] };
  return { jars: [await compilePart(setup, jvm, part)], plugins: [] };
}

export function enginePart({ spark, scala }: SparkJvm): Part {
  const sparkLine = spark.version.startsWith("3.") ? "3.5" : "4";
  const roots = ["src/main", `compat/spark-${sparkLine}`, `compat/scala-${lineOf(scala.version)}`];
  return { jar: "sparkdtc", title: "checkpoint engine", roots, classPath: [] };
}

function obstacleTo(jvm: SparkJvm): string | undefined {
  const { version } = jvm.spark;
  if (!isSupported(version)) {
    return `They work with Spark ${SUPPORTED_LINES.join(", ")}, and this is Spark ${version}.`;
  }
  return hasSql(jvm) ? undefined : "They need spark-sql among the tests' dependencies.";
}

function hasSql({ spark }: SparkJvm): boolean {
  return spark.jars.some((jar) => path.basename(jar).includes("spark-sql_"));
}
