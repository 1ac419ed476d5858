import { mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";

import { unzipSync, zipSync, type Zippable } from "fflate";

import { packagePath, packageVersion } from "../../project/package.js";
import { enginePart } from "../../project/shim/engine.js";
import { equality } from "../../project/shim/equality.js";
import { compilePart } from "../../project/shim/part.js";
import { watcher } from "../../project/shim/runner.js";
import { stepsPart } from "../../project/shim/steps.js";
import { temporal } from "../../project/shim/temporal.js";
import { requireJava } from "../../project/toolchain/java.js";
import { resolveJars } from "../../project/toolchain/maven.js";
import { fetchScala, jvmOf, type SparkJvm } from "../../project/toolchain/scalac.js";
import type { Spark } from "../../project/toolchain/spark.js";
import type { Setup } from "../../project/tools.js";
import { GROUP, nameOf, type Target } from "./targets.js";

export interface BuiltJar {
  artifact: string;
  jar: string;
  pom: string;
}

/** Lays it out as in a Maven repository, so that a build can use the folder as it is. */
export async function buildJar(
  setup: Setup,
  target: Target,
  repository: string,
  installed: Spark | undefined,
): Promise<BuiltJar> {
  const [{ artifact }, version] = [target, packageVersion()];
  const base = path.join(repository, GROUP, artifact, version, `${artifact}-${version}`);
  await mkdir(path.dirname(base), { recursive: true });
  await writeFile(`${base}.jar`, await joinedParts(setup, await jvmFor(setup, target, installed)));
  await writeFile(`${base}.pom`, pomOf(artifact, version));
  return { artifact, jar: `${base}.jar`, pom: `${base}.pom` };
}

/** An installed Spark saves a download, and has usually had its parts compiled. */
async function jvmFor(setup: Setup, target: Target, installed?: Spark): Promise<SparkJvm> {
  const { version, scala } = target;
  const java = await requireJava(setup);
  if (installed && nameOf(installed) === `${version}_${scala}`) return jvmOf(java, installed);
  const jars = [
    ...(await resolveJars(setup, `org.apache.spark:spark-sql_${scala}:${version}`)),
    ...(await resolveJars(setup, `org.apache.spark:spark-streaming_${scala}:${version}`, ["*"])),
  ];
  const [scalaVersion = ""] = jars.flatMap(
    (jar) => /scala-library-(.+)\.jar$/.exec(jar)?.[1] ?? [],
  );
  const spark = { version, scalaVersion, jars, origin: "Maven" };
  return { java, spark, scala: await fetchScala(setup, scalaVersion) };
}

async function joinedParts(setup: Setup, jvm: SparkJvm): Promise<Uint8Array> {
  // Not engine(): its stand-in must never be published as the library.
  const engine = await compilePart(setup, jvm, enginePart(jvm));
  const parts = [
    engine,
    await compilePart(setup, jvm, stepsPart(engine)),
    ...(await equality(setup, jvm)).jars,
    ...(await temporal(setup, jvm)).jars,
    ...(await watcher(setup, jvm)).jars,
  ];
  const entries: Zippable = { "META-INF/LICENSE": await readFile(packagePath("LICENSE")) };
  for (const part of parts) Object.assign(entries, unzipSync(await readFile(part)));
  // It makes the runner's jar a Java agent.
  delete entries["META-INF/MANIFEST.MF"];
  return zipSync(entries, { mtime: new Date(2000, 0, 1) });
}

/** It has no dependencies: a project brings its own Spark and Scala. */
function pomOf(artifact: string, version: string): string {
  return `<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>${GROUP}</groupId>
  <artifactId>${artifact}</artifactId>
  <version>${version}</version>
  <description>Checkpoints and assertions for Spark tests</description>
  <licenses><license><name>Apache-2.0</name></license></licenses>
</project>
`;
}
