import path from "node:path";

import type { Program } from "../../../driver/spec.js";
import { moduleJvm } from "../../../project/build/module-jvm.js";
import { buildOnce, retireSiblings } from "../../../project/disk/cache.js";
import { contentDigest, filesUnder } from "../../../project/disk/files.js";
import { allJvmSources, stateFolder } from "../../../project/layout.js";
import { generatorJar } from "../../../project/shim/generate.js";
import { jarIdentities } from "../../../project/shim/part.js";
import { jvmOf, SHORT_LIVED_JVM, type SparkJvm } from "../../../project/toolchain/scalac.js";
import { lastLines, runTool, type Setup } from "../../../project/tools.js";
import { environmentError, usageError } from "../../../protocol/errors.js";
import type { Language } from "./language.js";

const ADAPTER = "sparkdtc.internal.runner.GenerateAdapter";
const WEAVE = "org.apache.spark.sql.dtc.generate.host.Weave";
const KEEP_UNUSED_MS = 24 * 3600 * 1000;

/** Only main code is built, so tests that an edit has broken cannot keep new ones from being made. */
export const jvm: Language = async (host, target) => {
  const { setup, settings } = host;
  const { project } = settings;
  const built = await host.jvmProgram(target.slice(0, Math.max(target.lastIndexOf("."), 0)));
  const tools = await toolsOf(setup, built);
  const jar = await generatorJar(setup, tools);
  const probed = await woven(setup, tools, jar, project, built.code);
  const program = {
    ...built,
    code: [probed, ...built.code],
    jars: [...built.jars, jar],
    shipped: built.shipped && [...built.shipped, jar],
  };
  const sources = allJvmSources(project).map((file) => path.relative(project, file));
  const args = [JSON.stringify({ root: project, classes: built.code, sources })];
  const adapters = { frameworks: [{ name: "generate", adapter: ADAPTER, args }] };
  const work = { kind: "tests" as const, targets: [target], args: [], filters: [], adapters };
  return { suite: { program, work, module: "" } };
};

async function toolsOf(setup: Setup, { java, spark, jars }: Program): Promise<SparkJvm> {
  if (spark === undefined) {
    throw usageError(
      "NO_SPARK",
      "The function's module does not depend on Spark. Name one that takes an RDD or a Dataset.",
    );
  }
  return spark.home ? jvmOf(java, spark) : { ...(await moduleJvm(setup, java, jars)), spark };
}

/** A folder with the project's classes, with probes in them. */
async function woven(
  setup: Setup,
  { java, spark }: SparkJvm,
  jar: string,
  project: string,
  code: string[],
): Promise<string> {
  const classes = code.flatMap((one) => filesUnder(one)).filter((file) => file.endsWith(".class"));
  const digest = contentDigest(jarIdentities([jar]), project, classes);
  const folder = path.join(await stateFolder(project, "generate/probed"), digest);
  await buildOnce(setup, folder, "Putting probes into a copy of the classes", async (draft) => {
    const needed = spark.jars.filter((one) =>
      /^(scala-library|xbean-asm)/.test(path.basename(one)),
    );
    const classPath = [jar, ...needed].join(path.delimiter);
    const args = [...SHORT_LIVED_JVM, "-cp", classPath, WEAVE, draft, ...code];
    const { ok, output } = await runTool(setup, java.executable, args);
    if (ok) return;
    throw environmentError(
      "PROBES_NOT_WOVEN",
      `The project's classes could not be given probes. Please report this:\n${lastLines(output, 20)}`,
    );
  });
  await retireSiblings([folder], KEEP_UNUSED_MS);
  return folder;
}
