import path from "node:path";

import type { Program } from "../../driver/submission.js";
import { requireJava } from "../../project/java.js";
import { libraryJars, type Scope } from "../../project/layout.js";
import { packagePath } from "../../project/package.js";
import { pytestFolder, requirePython, type Python } from "../../project/python.js";
import { buildScala, type ScalaBuild } from "../../project/scala-build.js";
import type { Jvm } from "../../project/scalac.js";
import type { Settings } from "../../project/settings.js";
import { runnerJars, shimJar } from "../../project/shim.js";
import { requireSpark } from "../../project/spark.js";
import { removeStaleBytecode } from "../../project/stale-bytecode.js";
import type { Setup } from "../../project/tools.js";
import { usageError } from "../../protocol/errors.js";

export interface Toolchain extends Jvm {
  /** Present whenever the run has Python code. */
  python?: Python;
  shim: string;
}

/** Finds or fetches what a run needs, checking the quick things before any download. */
export async function prepareToolchain(
  setup: Setup,
  settings: Settings,
  runsPython: boolean,
): Promise<Toolchain> {
  const java = await requireJava(setup);
  // A Scala project needs no Python, but may as well use the Spark that one has.
  const python = runsPython
    ? await requirePython(setup, settings)
    : setup.env.SPARK_HOME
      ? undefined
      : await requirePython(setup, settings).catch(() => undefined);
  const spark = await requireSpark(setup, { python, runsPython });
  return { java, spark, python, shim: await shimJar(setup, { java, spark }) };
}

export async function scalaProgram(
  setup: Setup,
  tools: Toolchain,
  project: string,
  scopes: Scope[],
  mainClass: string,
): Promise<Program & Pick<ScalaBuild, "classes">> {
  if (project.includes(path.delimiter)) {
    throw usageError(
      "BAD_PROJECT_PATH",
      `A class path cannot hold ${project}, because of its "${path.delimiter}". Rename that folder.`,
    );
  }
  const supplied = [tools.shim, ...(await runnerJars(setup, tools, tools.shim))];
  const { code, libraries, classes } = await buildScala(setup, tools, project, scopes, supplied);
  const entry = { mainClass: `sparkdtc.internal.runner.${mainClass}` };
  return { jars: [...libraries, ...supplied], code, classes, entry };
}

export async function pythonProgram(
  setup: Setup,
  { python, shim }: Toolchain,
  project: string,
  needs: { files: string[]; pytest: boolean },
): Promise<Program> {
  if (python === undefined) throw new Error("The toolchain was prepared without Python.");
  removeStaleBytecode(needs.files);
  const pytest = needs.pytest ? await pytestFolder(setup, python) : undefined;
  const supplied = [packagePath("python-shim"), ...(pytest ? [pytest] : [])];
  return { jars: [...libraryJars(project), shim], code: [], entry: { python, supplied } };
}
