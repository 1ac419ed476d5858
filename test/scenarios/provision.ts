import { existsSync } from "node:fs";
import { cp, mkdir, mkdtemp, readdir, rename, rm } from "node:fs/promises";
import path from "node:path";

import { execa } from "execa";

import { makeProject, REPOSITORY, testPython } from "../support/harness.js";

const CACHE = path.join(REPOSITORY, "node_modules", ".cache", "scenarios");

/** The newest Spark line that Delta Lake's pinned release is built for. */
const OLDER_SPARK = "4.1.2";

/** Spark 4.1: HARNESS_TEST_OTHER_SPARK_HOME, else installed with pip. */
export async function olderSpark(): Promise<string> {
  if (process.env.HARNESS_TEST_OTHER_SPARK_HOME) return process.env.HARNESS_TEST_OTHER_SPARK_HOME;
  const folder = await cached(`spark-${OLDER_SPARK}`, async (target) => {
    const install = ["install", "--no-deps", "--target", target, `pyspark==${OLDER_SPARK}`];
    await execa(testPython(), ["-m", "pip", ...install]);
  });
  return path.join(folder, "pyspark");
}

/** A copy of a Spark that runs on another Scala release. */
export async function withScala(sparkHome: string, version: string): Promise<string> {
  const home = await makeProject();
  await cp(sparkHome, home, { recursive: true, dereference: true });
  const jars = path.join(home, "jars");
  for (const name of await readdir(jars)) {
    const artifact = /^scala-(library|reflect|compiler)(?=-)/.exec(name)?.[0];
    if (artifact === undefined) continue;
    const replacement = await jar(`org.scala-lang:${artifact}:${version}`);
    await rm(path.join(jars, name));
    await cp(replacement, path.join(jars, path.basename(replacement)));
  }
  return home;
}

/** A virtual environment of that interpreter, with what the Python cases import. */
export async function environmentOf(python: string): Promise<string> {
  const folder = await makeProject();
  await execa(python, ["-m", "venv", folder]);
  const interpreter = path.join(folder, "bin", "python");
  await execa(interpreter, ["-m", "pip", "install", "pytest", "pandas", "pyarrow"]);
  return interpreter;
}

/** Fetches `group:artifact:version` with Maven. */
export async function jar(coordinates: string): Promise<string> {
  const name = coordinates.split(":").slice(1).join("-");
  const folder = await cached(name, async (target) => {
    const copy = ["dependency:copy", `-Dartifact=${coordinates}`, `-DoutputDirectory=${target}`];
    await execa("mvn", ["--batch-mode", "--quiet", ...copy], { cwd: target });
  });
  return path.join(folder, `${name}.jar`);
}

async function cached(name: string, fill: (folder: string) => Promise<void>): Promise<string> {
  const folder = path.join(CACHE, name);
  if (existsSync(folder)) return folder;
  await mkdir(CACHE, { recursive: true });
  const staging = await mkdtemp(`${folder}.`);
  try {
    await fill(staging);
    await rename(staging, folder);
  } catch (error) {
    // Another test file may have got there first.
    if (!existsSync(folder)) throw error;
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
  return folder;
}
