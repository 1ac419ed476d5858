import path from "node:path";

import { environmentError, ExitCode, HarnessError } from "../../protocol/errors.js";
import type { Java } from "../toolchain/java.js";
import { resolveJars } from "../toolchain/maven.js";
import { jvmOf, scalaAmong, type Jvm, type SparkJvm } from "../toolchain/scalac.js";
import { isSupported, type Spark } from "../toolchain/spark.js";
import type { Setup } from "../tools.js";
import { jarNamed, namedJars } from "./jar-names.js";

/** For a module that has no Scala 2 library of its own, since the runner is written in Scala. */
const DEFAULT_SCALA = "2.13.18";

export interface ModuleJvm extends Jvm {
  /** What our parts need and the module lacks. It goes last on the class path. */
  added: string[];
}

/** The Scala and Spark that are among a module's jars, with the compiler for our parts. */
export async function moduleJvm(setup: Setup, java: Java, jars: string[]): Promise<ModuleJvm> {
  const library = jarNamed(jars, "scala-library");
  const version = library?.version.startsWith("2.") ? library.version : DEFAULT_SCALA;
  if (!/^2\.1[23]\./.test(version)) {
    throw environmentError(
      "SCALA_UNSUPPORTED",
      `The project uses Scala ${version}, but the harness needs 2.12, 2.13 or 3. Choose one with ` +
        "--build-arg, if the build can.",
    );
  }
  const fetched = await resolveJars(setup, `org.scala-lang:scala-compiler:${version}`);
  const scala = scalaAmong(fetched, version);
  const core = jarNamed(jars, "spark-core");
  if (core?.scala === undefined) {
    const runtime = scala.compiler.filter((jar) => path.basename(jar).startsWith("scala-library"));
    return { java, scala, added: lacking(runtime, jars) };
  }
  // A project of RDDs alone may do without Spark SQL, but the checkpoint engine cannot.
  const sql = `org.apache.spark:spark-sql_${core.scala}:${core.version}`;
  const lacksSql = !jarNamed(jars, "spark-sql") && isSupported(core.version);
  const added = lacksSql ? lacking(await resolveJars(setup, sql).catch(doWithout), jars) : [];
  const spark = {
    version: core.version,
    scalaVersion: version,
    origin: "the project's class path",
  };
  return { java, scala, added, spark: { ...spark, jars: [...jars, ...added] } };
}

/** What compiles a part of the shim for a Spark, be that installed or a build's. */
export async function sparkJvm(setup: Setup, java: Java, spark: Spark): Promise<SparkJvm> {
  return spark.home ? jvmOf(java, spark) : { ...(await moduleJvm(setup, java, spark.jars)), spark };
}

/** The tests can run without the engine, which then says that it is missing. */
function doWithout(error: unknown): string[] {
  if (error instanceof HarnessError && error.exitCode === ExitCode.environment) return [];
  throw error;
}

function lacking(offered: string[], jars: string[]): string[] {
  const present = new Set(namedJars(jars).map(({ name }) => name));
  return namedJars(offered).flatMap(({ name, file }) => (present.has(name) ? [] : [file]));
}
