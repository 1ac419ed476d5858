import path from "node:path";

import { environmentError } from "../../protocol/errors.js";
import { lineOf } from "../toolchain/versions.js";
import type { Setup } from "../tools.js";
import { isSparkModule, jarNamed, namedJars, scalaBinary, type JarName } from "./jar-names.js";

export interface Mismatch {
  message: string;
  /** Spark or ScalaTest itself cannot work. Any other jar may never be loaded, or may cope. */
  isFatal: boolean;
}

const SCALATEST = /^(scalatest|scalactic)(-(?!compatible|json|embedded|maven)\w+)?$/;

/** Stops at jars that cannot work together, and warns of those that may not. */
export function checkVersions(
  setup: Pick<Setup, "warn">,
  classPath: string[],
  installed: string[] = [],
): void {
  const found = mismatches(classPath, installed);
  const fatal = found.find(({ isFatal }) => isFatal);
  if (fatal) throw environmentError("VERSION_MISMATCH", fatal.message);
  for (const { message } of found) setup.warn(message);
}

/** Judges by the jars' names. Those of an `installed` Spark come last on a class path. */
export function mismatches(classPath: string[], installed: string[] = []): Mismatch[] {
  const jars = namedJars([...classPath, ...installed]);
  const decisive = (name: string): JarName | undefined =>
    jarNamed(installed, name) ?? jarNamed(classPath, name);
  const spark = jars.filter(({ name, scala }) => scala && isSparkModule(name));
  const scalaTest = jars.filter(({ name, scala }) => scala && SCALATEST.test(name));
  const isVital = (jar: JarName): boolean =>
    ["spark-core", "spark-sql", "scalatest", "scalatest-core"].includes(jar.name);
  const found: Mismatch[] = [];

  const library = decisive("scala-library");
  const binary = library && scalaBinary(library.version);
  const fits = ({ scala }: JarName): boolean => (scala === "3" ? "2.13" : scala) === binary;
  const misfits = jars.filter((jar) => library && jar.scala && !fits(jar));
  // A misfit behind a jar of the same name that fits is never loaded.
  const isFatal = (jar: JarName): boolean =>
    isVital(jar) && jars.find(({ name }) => name === jar.name) === jar;
  const misfit = misfits.find(isFatal) ?? misfits[0];
  if (misfit && library) {
    const others = misfits.length > 1 ? ` (${misfits.length - 1} more jars do not fit)` : "";
    found.push({
      isFatal: isFatal(misfit),
      message:
        `${nameOf(misfit)} is built for Scala ${misfit.scala}, but the project runs on Scala ` +
        `${library.version}${others}. Use ${misfit.name}_${binary}, or change the Scala version.`,
    });
  }

  const core = decisive("spark-core");
  const strays = spark.filter(({ version }) => version !== core?.version);
  const breaks = (jar: JarName): boolean =>
    isVital(jar) && lineOf(jar.version) !== lineOf(core?.version ?? "");
  const stray = strays.find(breaks) ?? strays[0];
  if (core && stray) found.push({ isFatal: breaks(stray), message: differ("Spark", stray, core) });

  const main = scalaTest.find(({ name }) => name === "scalatest" || name === "scalatest-core");
  const odd = scalaTest.find(({ version }) => lineOf(version) !== lineOf(main?.version ?? ""));
  if (main && odd) found.push({ isFatal: false, message: differ("ScalaTest", odd, main) });
  return found;
}

function differ(product: string, one: JarName, other: JarName): string {
  return (
    `${nameOf(one)} is from ${product} ${one.version}, but ${nameOf(other)} is from ${product} ` +
    `${other.version}. Give all of ${product}'s jars one version.`
  );
}

function nameOf(jar: JarName): string {
  return path.basename(jar.file);
}
