import path from "node:path";

import { environmentError } from "../../protocol/errors.js";
import { jarNamed } from "../build/jar-names.js";
import { compilePart } from "../shim/part.js";
import type { Java } from "../toolchain/java.js";
import { resolveJars } from "../toolchain/maven.js";
import { scalaAmong, type Scala } from "../toolchain/scalac.js";
import { lineOf } from "../toolchain/versions.js";
import type { Setup } from "../tools.js";

const ZINC_VERSION = "1.11.0";
/** The Scala that this Zinc runs on. A project's compiler is loaded apart from it. */
const ZINC_SCALA = "2.13.16";
/** The first release of 2.13 that has a bridge of its own. */
const OWN_BRIDGE_SINCE = 12;

export function zincJars(setup: Setup): Promise<string[]> {
  return resolveJars(setup, `org.scala-sbt:zinc_2.13:${ZINC_VERSION}`);
}

/** The class path of the warm compiler. It is the same for every project, Scala and Spark. */
export async function serverJars(setup: Setup, java: Java): Promise<string[]> {
  const classPath = await zincJars(setup);
  const roots = ["src/runner/core", "src/zinc"];
  const part = { jar: "sparkdtc-compiler", title: "warm compiler", roots, classPath };
  return [
    await compilePart(setup, { java, scala: scalaAmong(classPath, ZINC_SCALA) }, part),
    ...classPath,
  ];
}

/** What lets Zinc drive this version of scalac. */
export function bridgeFor(version: string): string | undefined {
  const line = lineOf(version);
  if (line !== "2.12" && line !== "2.13") return undefined;
  return line === "2.13" && parseInt(version.slice("2.13.".length)) >= OWN_BRIDGE_SINCE
    ? `org.scala-lang:scala2-sbt-bridge:${version}`
    : `org.scala-sbt:compiler-bridge_${line}:${ZINC_VERSION}`;
}

/** A project's scalac with its bridge. Zinc wants one even for Java alone, and then gets its own. */
export async function compilerFor(
  setup: Setup,
  wanted: Scala | string | undefined,
): Promise<Scala & { bridge: string }> {
  const bridgeIn = (jars: string[]) =>
    jars.find((jar) => path.basename(jar).includes("-bridge")) ?? "";
  if (wanted === undefined) {
    const jars = await zincJars(setup);
    return { ...scalaAmong(jars, ZINC_SCALA), bridge: bridgeIn(jars) };
  }
  const version = typeof wanted === "string" ? wanted : wanted.version;
  const coordinates = bridgeFor(version);
  if (coordinates === undefined) {
    throw environmentError("SCALA_UNSUPPORTED", `It has no bridge to Scala ${version}.`);
  }
  const bridge = bridgeIn(
    await resolveJars(setup, coordinates, ["org.scala-lang", "org.scala-sbt"]),
  );
  if (typeof wanted !== "string") return { ...wanted, bridge };
  const jars = await resolveJars(setup, `org.scala-lang:scala-compiler:${version}`);
  return { ...scalaAmong(jars, version), bridge };
}

/** Fetches and compiles now what the first edit would need, for a project with these jars. */
export async function prepareCompiler(setup: Setup, java: Java, jars: string[]): Promise<void> {
  await serverJars(setup, java);
  const version = jarNamed(jars, "scala-library")?.version;
  if (version && bridgeFor(version)) await compilerFor(setup, { version, compiler: [] });
}
