// Builds the library for use without the command: a jar for each Spark line, and a wheel with all.
import { cp, mkdir, mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";

import { unzipSync, zipSync } from "fflate";

import { requirePython } from "../dist/project/python/interpreter.js";
import { enginePart } from "../dist/project/shim/engine.js";
import { equality } from "../dist/project/shim/equality.js";
import { compilePart } from "../dist/project/shim/part.js";
import { watcher } from "../dist/project/shim/runner.js";
import { stepsPart } from "../dist/project/shim/steps.js";
import { temporal } from "../dist/project/shim/temporal.js";
import { requireJava } from "../dist/project/toolchain/java.js";
import { fetchMaven, resolveJars } from "../dist/project/toolchain/maven.js";
import { fetchScala, jvmOf } from "../dist/project/toolchain/scalac.js";
import { findSpark, isSupported, SUPPORTED_LINES } from "../dist/project/toolchain/spark.js";
import { lineOf } from "../dist/project/toolchain/versions.js";
import { findOnPath, lastLines, runTool } from "../dist/project/tools.js";
import { HarnessError, environmentError, usageError } from "../dist/protocol/errors.js";
import { ROOT, setup } from "./workbench.js";

const USAGE = "npm run library -- [--spark 3.5.7_2.12,4.1.2] [--out FOLDER] [--install]";
const RELEASES = "3.5.7_2.12,3.5.7_2.13,4.0.1,4.1.2,4.2.0,4.3.0";
const GROUP = "sparkdtc";
const INSTALL_GOAL = "org.apache.maven.plugins:maven-install-plugin:3.1.4:install-file";
const { version: VERSION } = JSON.parse(await readFile(path.join(ROOT, "package.json"), "utf8"));

function readArguments() {
  const options = {
    spark: { type: "string", default: RELEASES },
    out: { type: "string", default: path.join(ROOT, "library") },
    install: { type: "boolean", default: false },
  };
  try {
    return parseArgs({ options }).values;
  } catch (error) {
    throw usageError("BAD_ARGUMENT", `${error.message}\nUsage: ${USAGE}`);
  }
}

/** `4.1.2`, or `3.5.7_2.13` to choose the Scala line. */
function readTarget(text) {
  const [, version, named] = /^(\d+\.\d+\.\d+)(?:_(2\.1[23]))?$/.exec(text.trim()) ?? [];
  const isSpark3 = version?.startsWith("3.");
  if (version === undefined || !isSupported(version) || (named === "2.12" && !isSpark3)) {
    throw usageError(
      "BAD_ARGUMENT",
      `The library cannot be built for Spark "${text}". Name a release of ` +
        `${SUPPORTED_LINES.join(", ")}, such as 4.1.2 or 3.5.7_2.13.`,
    );
  }
  const scala = named ?? (isSpark3 ? "2.12" : "2.13");
  return { version, scala, artifact: `sparkdtc-spark${lineOf(version)}_${scala}` };
}

/** An installed Spark saves a download, and has usually had its parts compiled. */
async function jvmFor({ version, scala }, java, installed) {
  if (installed?.version === version && lineOf(installed.scalaVersion) === scala) {
    return jvmOf(java, installed);
  }
  const [sql, streaming] = [`spark-sql_${scala}:${version}`, `spark-streaming_${scala}:${version}`];
  const jars = [
    ...(await resolveJars(setup, `org.apache.spark:${sql}`)),
    ...(await resolveJars(setup, `org.apache.spark:${streaming}`, ["*"])),
  ];
  const scalaVersion = jars.map((jar) => /scala-library-(.+)\.jar$/.exec(jar)?.[1]).find(Boolean);
  const spark = { version, scalaVersion, jars, origin: "Maven" };
  return { java, spark, scala: await fetchScala(setup, scalaVersion) };
}

async function buildJar(jvm, file) {
  // Not engine(): its stand-in must never be published as the library.
  const engine = await compilePart(setup, jvm, enginePart(jvm));
  const parts = [
    engine,
    await compilePart(setup, jvm, stepsPart(engine)),
    ...(await equality(setup, jvm)).jars,
    ...(await temporal(setup, jvm)).jars,
    ...(await watcher(setup, jvm)).jars,
  ];
  const entries = { "META-INF/LICENSE": await readFile(path.join(ROOT, "LICENSE")) };
  for (const part of parts) Object.assign(entries, unzipSync(await readFile(part)));
  // It makes the runner's jar a Java agent.
  delete entries["META-INF/MANIFEST.MF"];
  await writeFile(file, zipSync(entries, { mtime: new Date(2000, 0, 1) }));
}

/** It has no dependencies: a project brings its own Spark and Scala. */
function pomOf(artifact) {
  return `<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>${GROUP}</groupId>
  <artifactId>${artifact}</artifactId>
  <version>${VERSION}</version>
  <description>Checkpoints and assertions for Spark tests</description>
  <licenses><license><name>Apache-2.0</name></license></licenses>
</project>
`;
}

async function run(program, args, cwd, what) {
  const { ok, output } = await runTool(setup, program, args, { cwd });
  if (!ok) throw environmentError("LIBRARY_NOT_BUILT", `${what} failed.\n${lastLines(output)}`);
}

async function buildWheel(python, built, out) {
  setup.progress("Building the wheel");
  const stage = await mkdtemp(path.join(os.tmpdir(), "sparkdtc-wheel-"));
  try {
    const filter = (file) => !/^(__pycache__|tests|\..*)$/.test(path.basename(file));
    await cp(path.join(ROOT, "python-shim"), stage, { recursive: true, filter });
    await cp(path.join(ROOT, "LICENSE"), path.join(stage, "LICENSE"));
    for (const { artifact, jar } of built) {
      await cp(jar, path.join(stage, "sparkdtc", "jvm", `${artifact}.jar`));
    }
    const args = ["-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", "dist", "."];
    await run(python.executable, args, stage, "pip wheel");
    const [name] = await readdir(path.join(stage, "dist"));
    await cp(path.join(stage, "dist", name), path.join(out, name));
    return path.join(out, name);
  } finally {
    await rm(stage, { recursive: true, force: true });
  }
}

async function main() {
  const options = readArguments();
  const targets = options.spark.split(",").map(readTarget);
  const twice = targets.find(
    (one, at) => targets.findIndex((t) => t.artifact === one.artifact) < at,
  );
  if (twice) {
    throw usageError("BAD_ARGUMENT", `Two releases would both be ${twice.artifact}. Name one.`);
  }
  const out = path.resolve(process.env.INIT_CWD ?? "", options.out);
  const java = await requireJava(setup);
  const python = await requirePython(setup, { project: ROOT, python: process.env.HARNESS_PYTHON });
  const installed = await findSpark(setup, { python, runsPython: false });

  const built = [];
  for (const target of targets) {
    const { artifact } = target;
    // Laid out as a Maven repository, so that a build can use the folder as it is.
    const base = path.join(out, "maven", GROUP, artifact, VERSION, `${artifact}-${VERSION}`);
    await mkdir(path.dirname(base), { recursive: true });
    await buildJar(await jvmFor(target, java, installed), `${base}.jar`);
    await writeFile(`${base}.pom`, pomOf(artifact));
    built.push({ artifact, jar: `${base}.jar`, pom: `${base}.pom` });
  }
  const wheel = await buildWheel(python, built, out);
  for (const { artifact, jar, pom } of options.install ? built : []) {
    setup.progress(`Installing ${GROUP}:${artifact}:${VERSION}`);
    const maven = findOnPath("mvn", setup.env) ?? (await fetchMaven(setup));
    const args = ["--batch-mode", "--quiet", INSTALL_GOAL, `-Dfile=${jar}`, `-DpomFile=${pom}`];
    await run(maven, args, path.dirname(jar), "mvn install");
  }
  console.log([...built.map(({ jar }) => jar), wheel].join("\n"));
}

try {
  await main();
} catch (error) {
  if (!(error instanceof HarnessError)) throw error;
  console.error(`error: ${error.message}`);
  process.exitCode = error.exitCode;
}
