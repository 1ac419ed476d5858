import { existsSync, readdirSync, realpathSync } from "node:fs";
import path from "node:path";

import { environmentError } from "../../protocol/errors.js";
import { isFolder } from "../disk/files.js";
import { checkPythonSuits, inspectPython, type Python } from "../python/interpreter.js";
import { findOnPath, isProgram, type Setup } from "../tools.js";
import { cachedSparkHome, fetchSpark, PINNED_SPARK } from "./spark-download.js";

export interface Spark {
  /** Absent if a build supplies the jars, and there is no `bin/spark-submit`. */
  home?: string;
  version: string;
  /** Of the compiler among its jars, such as 2.13.18. */
  scalaVersion: string;
  jars: string[];
  /** How it was found, for messages. */
  origin: string;
}

export type InstalledSpark = Spark & { home: string };

export const SUPPORTED_LINES = ["3.5", "4.0", "4.1", "4.2", "4.3"];

const CORE_JAR = /^spark-core_[\d.]+-(.+)\.jar$/;

export interface SparkSearch {
  python?: Python;
  /** Python code expects its interpreter's PySpark, so an unsupported one is not passed over. */
  runsPython: boolean;
}

export async function requireSpark(setup: Setup, search: SparkSearch): Promise<InstalledSpark> {
  const found = await findSpark(setup, search);
  if (search.runsPython && search.python) {
    checkPythonSuits(search.python, (found ?? PINNED_SPARK).version);
  }
  return found ?? readHome(await fetchSpark(setup), "the cache");
}

/** The Spark that a run would use, unless it has yet to be downloaded. */
export async function findSpark(
  setup: Setup,
  search: SparkSearch,
): Promise<InstalledSpark | undefined> {
  const { SPARK_HOME } = setup.env;
  const { python, runsPython } = search;
  const pyspark = python?.pyspark !== undefined && isHome(python.pyspark) ? python.pyspark : "";
  const ofPython = () => readHome(pyspark, `the PySpark of ${python?.executable}`);
  if (pyspark && runsPython && python?.isProjects) {
    const own = ofPython();
    const other = SPARK_HOME && isHome(SPARK_HOME) && versionOf(jarsIn(SPARK_HOME), CORE_JAR);
    if (other && other !== own.version) {
      setup.warn(
        `SPARK_HOME has Spark ${other}, but the project's environment has PySpark ` +
          `${own.version}, which is used.`,
      );
    }
    return own;
  }
  if (SPARK_HOME) return readHome(path.resolve(SPARK_HOME), "SPARK_HOME");
  if (pyspark && (runsPython || isSupported(ofPython().version))) return ofPython();

  const onPath = await homeOnPath(setup);
  if (onPath !== undefined) return readHome(onPath, "spark-submit on PATH");

  const cached = cachedSparkHome(setup.env);
  return existsSync(cached) ? readHome(cached, "the cache") : undefined;
}

async function homeOnPath(setup: Setup): Promise<string | undefined> {
  const submit = findOnPath("spark-submit", setup.env);
  if (submit === undefined) return undefined;
  const bin = path.dirname(realpathSync(submit));
  // Homebrew keeps the real home in libexec.
  const home = [path.dirname(bin), path.join(bin, "..", "libexec")].find(isHome);
  if (home !== undefined) return home;
  // pip puts the script beside the interpreter, and the rest into the package.
  if (!existsSync(path.join(bin, "find_spark_home.py"))) return undefined;
  const python = await inspectPython(setup, path.join(bin, "python3")).catch(() => undefined);
  return python?.pyspark !== undefined && isHome(python.pyspark) ? python.pyspark : undefined;
}

function isHome(home: string): boolean {
  return isFolder(path.join(home, "jars")) && isProgram(path.join(home, "bin", "spark-submit"));
}

function jarsIn(home: string): string[] {
  return isHome(home) ? readdirSync(path.join(home, "jars")).sort() : [];
}

function versionOf(names: string[], pattern: RegExp): string | undefined {
  return names.map((name) => pattern.exec(name)?.[1]).find(Boolean);
}

export function readHome(home: string, origin: string): InstalledSpark {
  const names = jarsIn(home);
  const version = versionOf(names, CORE_JAR);
  const scalaVersion = versionOf(names, /^scala-compiler-(.+)\.jar$/);
  if (version === undefined || scalaVersion === undefined) {
    const advice =
      origin === "the cache"
        ? "Delete that folder, and the next run downloads it again."
        : "Point SPARK_HOME at a whole Spark, or unset it to let the harness fetch one.";
    throw environmentError(
      "SPARK_INCOMPLETE",
      `${home} (from ${origin}) is not a Spark installation: it needs bin/spark-submit, and ` +
        `Spark and the Scala compiler in jars/. ${advice}`,
    );
  }
  const jars = names.filter((name) => name.endsWith(".jar"));
  return { home, version, scalaVersion, origin, jars: jars.map((j) => path.join(home, "jars", j)) };
}

/** Whether checkpoints work with it. Tests run on other releases too. */
export function isSupported(version: string): boolean {
  return SUPPORTED_LINES.some((line) => version.startsWith(`${line}.`));
}
