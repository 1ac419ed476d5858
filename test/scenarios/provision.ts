import { existsSync } from "node:fs";
import { cp, mkdir, mkdtemp, readdir, rename, rm } from "node:fs/promises";
import path from "node:path";

import { execa } from "execa";

import { cachePath } from "../../harness/project/disk/cache.js";
import { makeProject, testPython } from "../support/harness.js";

const CACHE = cachePath(process.env, "test-tools");

/** The newest Spark line that Delta Lake's pinned release is built for. */
const OLDER_SPARK = "4.1.2";

/** Spark 4.1: HARNESS_TEST_OTHER_SPARK_HOME, else installed with pip. */
export async function olderSpark(): Promise<string> {
  if (process.env.HARNESS_TEST_OTHER_SPARK_HOME) return process.env.HARNESS_TEST_OTHER_SPARK_HOME;
  return sparkHome(OLDER_SPARK);
}

/** A Spark home of that release, installed with pip. */
export async function sparkHome(version: string): Promise<string> {
  const folder = await cached(`spark-${version}`, async (target) => {
    const install = ["install", "--no-deps", "--target", target, `pyspark==${version}`];
    await execa(testPython(), ["-m", "pip", ...install]);
  });
  return path.join(folder, "pyspark");
}

const RELEASES = { "3.5": "3.5.10", "4.0": "4.0.1" } as const;

/**
 * The variables that make the command use that line, for both languages. They name an environment
 * that has its PySpark and what the Python cases import.
 */
export async function sparkLine(line: keyof typeof RELEASES) {
  const given = process.env[`HARNESS_TEST_SPARK${line.replace(".", "")}_PYTHON`];
  const environment = () =>
    cached(`venv-spark-${RELEASES[line]}`, async (target) => {
      await execa(testPython(), ["-m", "venv", target]);
      const packages = [
        `pyspark==${RELEASES[line]}`,
        "pytest",
        "pandas<3",
        "pyarrow",
        "setuptools",
      ];
      await execa(path.join(target, "bin", "python"), ["-m", "pip", "install", ...packages]);
    });
  const python = given ?? path.join(await environment(), "bin", "python");
  const find =
    "import importlib.util as u; print(u.find_spec('pyspark').submodule_search_locations[0])";
  return { HARNESS_PYTHON: python, SPARK_HOME: (await execa(python, ["-c", find])).stdout };
}

/** A copy of a Spark that runs on another Scala release. */
export async function withScala(original: string, version: string): Promise<string> {
  const home = await makeProject();
  await cp(original, home, { recursive: true, dereference: true });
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
