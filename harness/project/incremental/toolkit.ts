import path from "node:path";

import { environmentError } from "../../protocol/errors.js";
import type { Java } from "../java.js";
import { resolveJars } from "../maven.js";
import type { Scala } from "../scalac.js";
import { compilePart } from "../shim-part.js";
import type { Setup } from "../tools.js";
import { lineOf } from "../versions.js";

const ZINC_VERSION = "1.11.0";
/** The Scala that this Zinc runs on. A project's compiler is loaded apart from it. */
const ZINC_SCALA = "2.13.16";
const OLDEST_WITH_OWN_BRIDGE = "2.13.12";

export function zincJars(setup: Setup): Promise<string[]> {
  return resolveJars(setup, `org.scala-sbt:zinc_2.13:${ZINC_VERSION}`);
}

/** Zinc's own Scala, which will do for a module that has only Java. */
export async function zincScala(setup: Setup): Promise<Scala> {
  const isScala = (jar: string) => /^scala-(compiler|library|reflect)-/.test(path.basename(jar));
  return { version: ZINC_SCALA, compiler: (await zincJars(setup)).filter(isScala) };
}

/** The class path of the warm compiler. It is the same for every project, Scala and Spark. */
export async function serverJars(setup: Setup, java: Java): Promise<string[]> {
  const classPath = await zincJars(setup);
  const roots = ["src/runner/core", "src/zinc"];
  const part = { jar: "sparkdtc-compiler", title: "warm compiler", roots, classPath };
  return [await compilePart(setup, { java, scala: await zincScala(setup) }, part), ...classPath];
}

/** What lets Zinc drive this version of scalac. */
export function bridgeFor(version: string): string | undefined {
  const line = lineOf(version);
  if (line !== "2.12" && line !== "2.13") return undefined;
  return version.localeCompare(OLDEST_WITH_OWN_BRIDGE, "en", { numeric: true }) >= 0
    ? `org.scala-lang:scala2-sbt-bridge:${version}`
    : `org.scala-sbt:compiler-bridge_${line}:${ZINC_VERSION}`;
}

export async function bridgeJar(setup: Setup, version: string): Promise<string> {
  const bridge = bridgeFor(version);
  const jars = bridge ? await resolveJars(setup, bridge, ["org.scala-lang", "org.scala-sbt"]) : [];
  const jar = jars.find((one) => path.basename(one).includes("-bridge"));
  if (jar !== undefined) return jar;
  throw environmentError("SCALA_UNSUPPORTED", `Zinc has no bridge for Scala ${version}.`);
}

/** Fetches and compiles now what the first edit would need. */
export async function prepareCompiler(setup: Setup, java: Java, scala: string): Promise<void> {
  await serverJars(setup, java);
  if (bridgeFor(scala)) await bridgeJar(setup, scala);
}
