import path from "node:path";

import { environmentError, HarnessError } from "../../protocol/errors.js";
import { buildOnce, cachePath } from "../disk/cache.js";
import type { Python } from "../python/interpreter.js";
import { pipInstall } from "../python/pip.js";
import { resolveJars, SCALACHECK_VERSION } from "../toolchain/maven.js";
import type { Jvm, SparkJvm } from "../toolchain/scalac.js";
import { lineOf, minorOf } from "../toolchain/versions.js";
import { lastLines, refuseIfOffline, type Setup } from "../tools.js";
import { equality } from "./equality.js";
import { compilePart, type Supplied } from "./part.js";
import { watcher } from "./runner.js";

const PINNED_HYPOTHESIS = "6.170.15";
const HYPOTHESIS_FOR_PYTHON_39 = "6.141.1";

const ENGINE = "src/temporal/engine";
const MENTION =
  /\bsparkdtc\.(\{[^}]*)?\btemporal\b|\bfrom sparkdtc import (\([^)]*|[\w ,]*)\btemporal\b|\bimport temporal\./;

/** Whether a Scala or Python source uses `sparkdtc.temporal`. Other projects pay nothing for it. */
export function mentionsTemporal(source: string): boolean {
  return source.includes("sparkdtc") && MENTION.test(source);
}

export function scalaCheckJars(setup: Setup, { scala }: Jvm): Promise<string[]> {
  const coordinates = `org.scalacheck:scalacheck_${lineOf(scala.version)}:${SCALACHECK_VERSION}`;
  return resolveJars(setup, coordinates, ["org.scala-lang"]);
}

/** `sparkdtc.temporal` for Scala. A project brings ScalaCheck, and for DStreams spark-streaming. */
export async function temporal(setup: Setup, jvm: SparkJvm): Promise<Supplied> {
  const hasDStreams = jvm.spark.jars.some((jar) => path.basename(jar).includes("spark-streaming_"));
  const roots = [ENGINE, "src/temporal/api", ...(hasDStreams ? ["src/temporal/dstreams"] : [])];
  const classPath = [
    ...(await equality(setup, jvm)).jars,
    ...(await watcher(setup, jvm)).jars,
    ...(await scalaCheckJars(setup, jvm)),
  ];
  const part = { jar: "sparkdtc-temporal", title: "library of temporal properties" };
  return { jars: [await compilePart(setup, jvm, { ...part, roots, classPath })], plugins: [] };
}

/** What Python's properties need in the JVM. */
export async function streamEngine(setup: Setup, jvm: SparkJvm): Promise<Supplied> {
  const part = { jar: "sparkdtc-streams", title: "stream runner", roots: [ENGINE], classPath: [] };
  return { jars: [await compilePart(setup, jvm, part)], plugins: [] };
}

/**
 * A folder that supplies Hypothesis, unless the interpreter has it or is the project's own. Formulas
 * work without it, so a failure to fetch it only warns.
 */
export async function hypothesisFolder(setup: Setup, python: Python): Promise<string | undefined> {
  if (python.packages.includes("hypothesis")) return undefined;
  const version = minorOf(python.version) >= 10 ? PINNED_HYPOTHESIS : HYPOTHESIS_FOR_PYTHON_39;
  const advice = "Tests that import hypothesis will fail until you add it to that environment.";
  if (python.isProjects) {
    setup.warn(
      `The project uses sparkdtc.temporal, but ${python.executable} has no Hypothesis. ${advice}`,
    );
    return undefined;
  }
  const folder = cachePath(
    setup.env,
    "hypothesis",
    `${version}-python3.${minorOf(python.version)}`,
  );
  try {
    return await buildOnce(setup, folder, `Fetching Hypothesis ${version}`, async (draft) => {
      refuseIfOffline(setup, `Hypothesis ${version}`);
      const result = await pipInstall(setup, python, draft, [`hypothesis==${version}`]);
      if (!result.ok) throw environmentError("HYPOTHESIS_NOT_FOUND", lastLines(result.output, 1));
    });
  } catch (error) {
    if (!(error instanceof HarnessError) || error.code === "INTERRUPTED") throw error;
    setup.warn(
      `${python.executable} has no Hypothesis, and it could not be fetched. ${advice} ${error.message}`,
    );
    return undefined;
  }
}
