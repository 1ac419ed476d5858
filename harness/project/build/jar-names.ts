import path from "node:path";

import { lineOf } from "../toolchain/versions.js";

/** What a jar's name says, as in `spark-sql_2.13-4.0.1.jar`. */
export interface JarName {
  file: string;
  name: string;
  /** The Scala binary version that it was built for. */
  scala?: string;
  version: string;
  /** Whether it holds a library's tests, beside the jar with the library. */
  isTests: boolean;
}

const NAME = /^(.+?)(?:_(2\.1\d|3))?-(\d[^/]*?)(-tests)?\.jar$/;

/** The modules of every Spark distribution. Connectors such as spark-avro are not among them. */
const DISTRIBUTED =
  /^spark-(core|sql|sql-api|catalyst|streaming|mllib|mllib-local|graphx|hive|repl|launcher|kvstore|network-common|network-shuffle|unsafe|tags|sketch|variant|common-utils|common-utils-java|connect-shims|yarn|kubernetes)$/;

export function namedJars(classPath: string[]): JarName[] {
  return classPath.flatMap((file) => {
    const base = versioned(file);
    // The name of a Scala library may have a version in it, as in iceberg-spark-3.5_2.12-1.6.jar.
    const [, name, scala, version, tests] =
      /^(.+)_(2\.1\d|3)-(\d.*?)(-tests)?\.jar$/.exec(base) ?? NAME.exec(base) ?? [];
    return name && version ? [{ file, name, scala, version, isTests: tests !== undefined }] : [];
  });
}

/** sbt's own Scala jars, and Ivy's local ones, have their version in a folder's name. */
function versioned(file: string): string {
  const [, version, name] =
    /\/(?:scala-)?(\d[^/]*)\/(?:lib|jars)\/([a-z-]+(?:_[\d.]+)?)\.jar$/.exec(file) ?? [];
  return name ? `${name}-${version}.jar` : path.basename(file);
}

export function jarNamed(classPath: string[], name: string): JarName | undefined {
  return namedJars(classPath).find((jar) => jar.name === name && !jar.isTests);
}

export function isSparkModule(name: string): boolean {
  return DISTRIBUTED.test(name);
}

/** For Maven coordinates, `group:artifact` and perhaps more. */
export function isSparkArtifact(id: string): boolean {
  const [group, artifact = ""] = id.split(":");
  return group === "org.apache.spark" && isSparkModule(artifact.replace(/_2\.1\d$/, ""));
}

export function isOurLibrary(file: string): boolean {
  return /^sparkdtc.*\.jar$/.test(path.basename(file));
}

/** `2.13.16` gives `2.13`. From 3.8 on, Scala 3 has its own build of the 2.13 library. */
export function scalaBinary(version: string): string {
  return version.startsWith("3") ? "2.13" : lineOf(version);
}
