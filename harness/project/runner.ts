import { scalaTestJars } from "./maven.js";
import type { Jvm, SparkJvm } from "./scalac.js";
import { compilePart, type Supplied } from "./shim-part.js";
import type { Setup } from "./tools.js";

export interface RunnerNeeds {
  /** The project's own jars, which say what test frameworks it has. */
  libraries: string[];
  /** A folder with no build gets ScalaTest from us. */
  suppliesFramework: boolean;
  /** The engine's jars. */
  engine: string[];
}

/** What tells the command about Spark contexts and jobs, in a driver of either language. */
export async function watcher(_setup: Setup, _jvm: SparkJvm): Promise<Supplied> {
  return { jars: [], plugins: ["org.apache.spark.sql.dtc.runner.RunPlugin"] };
}

/** What a JVM driver needs to run tests or a job. It includes the watcher. */
export async function runner(setup: Setup, jvm: Jvm, needs: RunnerNeeds): Promise<Supplied> {
  const scalaTest = await scalaTestJars(setup);
  const jar = await compilePart(setup, jvm, {
    jar: "sparkdtc-runner",
    title: "test runner",
    roots: ["src/runner"],
    classPath: [...needs.engine, ...scalaTest],
  });
  const watch = jvm.spark && (await watcher(setup, { ...jvm, spark: jvm.spark }));
  return { jars: [jar, ...(watch?.jars ?? []), ...scalaTest], plugins: watch?.plugins ?? [] };
}
