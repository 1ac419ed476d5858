import { writeFile } from "node:fs/promises";
import path from "node:path";

import { runTool, type Setup, type ToolResult } from "../tools.js";
import { quoteWord } from "../words.js";
import type { Java } from "./java.js";
import { resolveJars } from "./maven.js";
import type { Spark } from "./spark.js";
import { lineOf } from "./versions.js";

export interface Scala {
  version: string;
  /** The compiler, with the library and reflection jars that it runs on. */
  compiler: string[];
}

/** What code is compiled for and run on. A module of a build may have no Spark. */
export interface Jvm {
  java: Java;
  scala: Scala;
  spark?: Spark;
}

export type SparkJvm = Jvm & { spark: Spark };

/** With the compiler that an installed Spark ships, so code is built by Spark's own Scala version. */
export function jvmOf<S extends Spark>(java: Java, spark: S): Jvm & { spark: S } {
  return { java, spark, scala: scalaAmong(spark.jars, spark.scalaVersion) };
}

export function scalaAmong(jars: string[], version: string): Scala {
  const isScala = (jar: string) => /^scala-(compiler|library|reflect)-/.test(path.basename(jar));
  return { version, compiler: jars.filter(isScala) };
}

/** The oldest compilers that run on Java 17 and build the shim. Older libraries run their output. */
const OLDEST_COMPILERS: Record<string, string> = { "2.12": "2.12.18", "2.13": "2.13.8" };

/** For a project on this version of Scala: its own compiler, unless that is too old for the shim. */
export async function fetchScala(setup: Setup, version: string): Promise<Scala> {
  const compiler = `org.scala-lang:scala-compiler:${newerCompiler(version) ?? version}`;
  return { version, compiler: await resolveJars(setup, compiler) };
}

/** Fetches a compiler if `jvm` has none, or one that is too old for the shim. */
export async function withRecentCompiler(setup: Setup, jvm: Jvm): Promise<Jvm> {
  const { version, compiler } = jvm.scala;
  if (compiler.length > 0 && newerCompiler(version) === undefined) return jvm;
  return { ...jvm, scala: await fetchScala(setup, version) };
}

function newerCompiler(version: string): string | undefined {
  const oldest = OLDEST_COMPILERS[lineOf(version)];
  return oldest && version.localeCompare(oldest, "en", { numeric: true }) < 0 ? oldest : undefined;
}

/** A compiler runs for seconds, too briefly for the optimising JIT or a parallel collector to pay. */
export const SHORT_LIVED_JVM = [
  "-XX:TieredStopAtLevel=1",
  "-XX:+UseSerialGC",
  "-Xms512m",
  "-Xss8m",
];

export function runWithCompiler(
  setup: Setup,
  { java, scala }: Jvm,
  main: string[],
  extraJars: string[] = [],
): Promise<ToolResult> {
  const classPath = [...scala.compiler, ...extraJars].join(path.delimiter);
  return runTool(setup, java.executable, [...SHORT_LIVED_JVM, "-cp", classPath, ...main]);
}

export async function scalac(
  setup: Setup,
  jvm: Jvm,
  job: { sources: string[]; classPath: string[]; output: string; options?: string[] },
): Promise<ToolResult> {
  const classPath = [...job.classPath, ...(jvm.spark?.jars ?? []), ...jvm.scala.compiler].join(
    path.delimiter,
  );
  const args = ["-encoding", "UTF-8", ...(job.options ?? []), "-d", job.output, "-cp", classPath];
  // In a file, because a long class path can pass the system's limit on one argument.
  const file = `${job.output}.args`;
  const quoted = [...args, ...job.sources].map(quoteWord);
  await writeFile(file, quoted.join("\n"));
  return runWithCompiler(setup, jvm, ["scala.tools.nsc.Main", `@${file}`]);
}
