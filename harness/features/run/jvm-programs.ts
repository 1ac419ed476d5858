import path from "node:path";

import type { Program } from "../../driver/submission.js";
import type { JvmModule } from "../../project/build/module.js";
import { jvmLayoutWarnings, jvmSources, libraryJars, type Scope } from "../../project/layout.js";
import { runner } from "../../project/runner.js";
import { buildScala } from "../../project/scala-build.js";
import type { Settings } from "../../project/settings.js";
import { engine } from "../../project/shim.js";
import type { Setup } from "../../project/tools.js";
import { usageError } from "../../protocol/errors.js";
import { prepareToolchain } from "./toolchain.js";

export type JvmProgram = Program & Pick<JvmModule, "name" | "classes" | "frameworks">;

/** Whether the files that are `wanted` may hold JVM tests. It starts no build. */
export function hasJvmTests(settings: Settings, wanted: (file: string) => boolean): boolean {
  return jvmSources(settings.project, "test").some(wanted);
}

/** Builds the project, and gives one program for each module that has tests. */
export async function jvmTestPrograms(setup: Setup, settings: Settings): Promise<JvmProgram[]> {
  return [await plainProgram(setup, settings, ["main", "test"], "RunSuites")];
}

/** Builds the project, and gives the program that has `mainClass`. */
export async function jvmJobProgram(
  setup: Setup,
  settings: Settings,
  mainClass: string,
): Promise<JvmProgram> {
  const { project } = settings;
  if (jvmSources(project, "main").length + libraryJars(project).length === 0) {
    throw usageError(
      "NO_SUCH_MAIN",
      `${project} has no src/main/scala or lib/ to find ${mainClass} in. Name its project with --project.`,
    );
  }
  return plainProgram(setup, settings, ["main"], "RunJob");
}

async function plainProgram(
  setup: Setup,
  settings: Settings,
  scopes: Scope[],
  mainClass: string,
): Promise<JvmProgram> {
  const { project } = settings;
  for (const warning of jvmLayoutWarnings(project)) setup.warn(warning);
  if (project.includes(path.delimiter)) {
    throw usageError(
      "BAD_PROJECT_PATH",
      `A class path cannot hold ${project}, because of its "${path.delimiter}". Rename that folder.`,
    );
  }
  const tools = await prepareToolchain(setup, settings, false);
  const shim = await engine(setup, tools);
  const needs = { libraries: libraryJars(project), suppliesFramework: true, engine: shim.jars };
  const ours = await runner(setup, tools, needs);
  const supplied = [...shim.jars, ...ours.jars];
  const { code, libraries, classes } = await buildScala(setup, tools, project, scopes, supplied);
  return {
    name: "",
    java: tools.java,
    spark: tools.spark,
    folder: project,
    jars: [...libraries, ...supplied],
    plugins: [...ours.plugins, ...shim.plugins],
    code,
    classes,
    entry: { mainClass: `sparkdtc.internal.runner.${mainClass}` },
  };
}
