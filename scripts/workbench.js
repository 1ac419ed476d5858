// What the tests and the linters both need. It uses the built command's own set-up code.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { execa } from "execa";

import { prepareToolchain } from "../dist/features/run/programs/toolchain.js";
import { engine } from "../dist/project/shim/engine.js";
import { runner } from "../dist/project/shim/runner.js";
import { scalaTestJars } from "../dist/project/toolchain/maven.js";

export const ROOT = path.resolve(import.meta.dirname, "..");

let lastActivity;
export const setup = {
  env: process.env,
  signal: new AbortController().signal,
  warn: (message) => console.error(message),
  progress(activity) {
    if (activity !== lastActivity) console.error(activity);
    lastActivity = activity;
  },
};

/** HARNESS_TEST_PYTHON, else the repository's .venv, made or brought up to date first. */
export async function developmentPython() {
  if (process.env.HARNESS_TEST_PYTHON) return process.env.HARNESS_TEST_PYTHON;
  const venv = path.join(ROOT, ".venv");
  const python = path.join(venv, "bin", "python");
  const requirements = path.join(ROOT, "requirements-dev.txt");
  const [wanted, stamp] = [readFileSync(requirements, "utf8"), path.join(venv, "installed.txt")];
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return python;

  setup.progress("Making .venv");
  const run = execa({ stdio: "inherit" });
  await run(await recentPython(), ["-m", "venv", "--clear", venv]);
  await run(python, ["-m", "pip", "install", "--quiet", "-r", requirements]);
  writeFileSync(stamp, wanted);
  return python;
}

async function recentPython() {
  const isRecent = ["-c", "import sys; sys.exit(sys.version_info < (3, 11))"];
  for (const name of ["python3", "python3.11", "python3.12", "python3.13", "python3.14"]) {
    if (!(await execa(name, isRecent, { reject: false })).failed) return name;
  }
  throw new Error("The tests need Python 3.11 or later on PATH, or HARNESS_TEST_PYTHON.");
}

/** Java, Spark, the compiled shim and runner, and the PYTHONPATH that has that Spark's PySpark. */
export async function workbench() {
  const python = await developmentPython();
  const tools = await prepareToolchain(setup, { project: ROOT, python }, true);
  const { jars } = await engine(setup, tools);
  await runner(setup, tools, { libraries: [], suppliesFramework: true });
  const scalaTest = await scalaTestJars(setup);
  const lib = path.join(tools.spark.home, "python", "lib");
  const py4j = readdirSync(lib).filter((name) => name.startsWith("py4j"));
  const pythonPath = [path.dirname(lib), ...py4j.map((name) => path.join(lib, name))];
  return { ...tools, shim: jars[0], scalaTest, pythonPath: pythonPath.join(path.delimiter) };
}
