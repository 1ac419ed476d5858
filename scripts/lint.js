// Every linter and type checker. Usage: lint.js [--fix] [name...], where a name picks steps.
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import os from "node:os";
import path from "node:path";

import { execa } from "execa";

import { filesUnder } from "../dist/project/disk/files.js";
import { zincJars } from "../dist/project/incremental/toolkit.js";
import { enginePart } from "../dist/project/shim/engine.js";
import { hypothesisFolder } from "../dist/project/shim/temporal.js";
import { resolveJars } from "../dist/project/toolchain/maven.js";
import { scalac } from "../dist/project/toolchain/scalac.js";
import { developmentPython, ROOT, setup, workbench } from "./workbench.js";

const fix = process.argv.includes("--fix");
const chosen = process.argv.slice(2).filter((arg) => !arg.startsWith("-"));
const PYTHON_SETTINGS = "python-shim/pyproject.toml";
const PYTHON_FOLDERS = [
  "python-shim",
  "cluster/agents",
  "jobs/pyspark",
  "jobs/pyspark-generate",
  "jobs/pyspark-mutation",
  "jobs/pyspark-steps",
  "jobs/pyspark-streams",
  "templates/pyspark",
  "bench/programs",
];
const SCALA_FOLDERS = ["scala-shim", "sbt-plugin", "jobs", "templates", "bench/programs"];

async function run(program, args, env = {}, cwd = ROOT) {
  const options = { cwd, env, preferLocal: true, stdio: "inherit", reject: false };
  const result = await execa(program, args, options);
  if (result.code === "ENOENT") console.error(`${program} is not installed.`);
  return !result.failed;
}

function sources(folders, extension) {
  const enter = (folder) => !path.basename(folder).startsWith(".");
  const files = folders.flatMap((folder) => filesUnder(path.join(ROOT, folder), enter));
  return files.filter((file) => file.endsWith(extension));
}

async function ruff(...args) {
  const command = ["-m", "ruff", ...args, "--quiet", "--config", path.join(ROOT, PYTHON_SETTINGS)];
  let ok = true;
  // From inside each project, which decides whose imports are its own.
  for (const folder of PYTHON_FOLDERS) {
    ok = (await run(await developmentPython(), command, {}, path.join(ROOT, folder))) && ok;
  }
  return ok;
}

async function mypy() {
  const { python, pythonPath } = await workbench();
  const isSource = (file) =>
    !/\/(tests\/|test_[^/]*$|conftest\.py$)/.test(path.relative(ROOT, file));
  const args = ["-m", "mypy", "--strict", "--config-file", PYTHON_SETTINGS];
  const paths = [pythonPath, await hypothesisFolder(setup, python)].filter(Boolean);
  const env = { PYTHONPATH: paths.join(path.delimiter), MYPYPATH: "python-shim" };
  let ok = true;
  // One at a time, because the example projects use the same module names.
  for (const folder of PYTHON_FOLDERS) {
    const files = sources([folder], ".py").filter(isSource);
    ok = (await run(python.executable, [...args, ...files], env)) && ok;
  }
  return ok;
}

async function scalafmt() {
  const version = /version = (\S+)/.exec(
    readFileSync(path.join(ROOT, ".scalafmt.conf"), "utf8"),
  )[1];
  const jars = await resolveJars(setup, `org.scalameta:scalafmt-cli_2.13:${version}`);
  const jvm = ["-XX:TieredStopAtLevel=1", "-Xss8m", "-cp", jars.join(path.delimiter)];
  const options = ["--non-interactive", ...(fix ? [] : ["--list"])];
  return run("java", [
    ...jvm,
    "org.scalafmt.cli.Cli",
    ...options,
    ...sources(SCALA_FOLDERS, ".scala"),
  ]);
}

/** For the pinned Spark. The other lines' `compat` folders are compiled by their tests. */
async function scalaLint() {
  const tools = await workbench();
  const work = mkdtempSync(path.join(os.tmpdir(), "harness-lint-"));
  const options = ["-Xlint", "-deprecation", "-feature", "-Werror"];
  const classPath = [path.join(work, "shim"), ...tools.scalaTest];
  const frameworks = path.join(ROOT, "test/fixtures/frameworks/libraries.json");
  for (const coordinates of JSON.parse(readFileSync(frameworks, "utf8"))) {
    classPath.push(...(await resolveJars(setup, coordinates, ["org.scala-lang"])));
  }
  const inShim = (...roots) => roots.map((root) => path.join("scala-shim", root));
  const units = {
    shim: inShim(
      ...enginePart(tools).roots,
      "src/equality",
      "src/steps",
      "src/runner",
      "src/generate",
      "src/mutate",
      "src/flaky",
      "src/temporal",
      "src/test",
    ),
    fallback: inShim("src/fallback/api", "src/fallback/sql"),
    compiler: inShim("src/runner/core", "src/zinc"),
    jobs: ["jobs", "bench/programs"],
    templates: ["templates"],
  };
  try {
    let ok = true;
    for (const [name, folders] of Object.entries(units)) {
      const output = path.join(work, name);
      mkdirSync(output);
      const own = { fallback: [], compiler: await zincJars(setup) }[name] ?? classPath;
      const job = { sources: sources(folders, ".scala"), classPath: own, output, options };
      const result = await scalac(setup, tools, job);
      if (!result.ok) console.error(result.output);
      ok &&= result.ok;
    }
    return ok;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

const formatters = {
  eslint: () => run("eslint", ["--max-warnings", "0", ...(fix ? ["--fix"] : [])]),
  prettier: () => run("prettier", [fix ? "--write" : "--check", "--log-level", "warn", "."]),
  ruff: () => ruff("check", ...(fix ? ["--fix"] : [])),
  "ruff-format": () => ruff("format", ...(fix ? [] : ["--check"])),
  scalafmt,
};
const checkers = {
  tsc: async () => (await run("tsc", [])) && run("tsc", ["-p", "harness/report/html/browser"]),
  mypy,
  scalac: scalaLint,
  shellcheck: () =>
    run("shellcheck", ["--external-sources", ".ci/run", ...sources(["cluster"], ".sh")]),
};

const steps = { ...formatters, ...(fix ? {} : checkers) };
const failed = [];
for (const name of chosen.length > 0 ? chosen : Object.keys(steps)) {
  if (!(name in steps)) throw new Error(`Choose among ${Object.keys(steps).join(", ")}.`);
  console.log(`== ${name}`);
  if (!(await steps[name]())) failed.push(name);
}
console.log(failed.length > 0 ? `Failed: ${failed.join(", ")}` : "All checks are clean.");
process.exitCode = failed.length > 0 ? 1 : 0;
