import type { SparkJvm } from "./scalac.js";
import { compilePart, type Supplied } from "./shim-part.js";
import type { Setup } from "./tools.js";

/** The checkpoint engine. It uses Spark's internals, so it is compiled against the Spark in use. */
export async function engine(setup: Setup, jvm: SparkJvm): Promise<Supplied> {
  const part = { jar: "sparkdtc", title: "shim", roots: ["src/main"], classPath: [] };
  return {
    jars: [await compilePart(setup, jvm, part)],
    plugins: ["org.apache.spark.sql.dtc.CheckpointPlugin"],
  };
}
