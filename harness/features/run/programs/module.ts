import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import path from "node:path";

import type { JvmProgram, Program } from "../../../driver/spec.js";
import { isOurLibrary, isSparkModule, namedJars } from "../../../project/build/jar-names.js";
import { checkVersions } from "../../../project/build/mismatch.js";
import { moduleJvm } from "../../../project/build/module-jvm.js";
import type { BuildRequest, JvmModule } from "../../../project/build/module.js";
import { isFolder } from "../../../project/disk/files.js";
import type { Settings } from "../../../project/settings/index.js";
import { requireJava } from "../../../project/toolchain/java.js";
import type { Setup } from "../../../project/tools.js";
import { ourParts, withDeclared, type LibraryUse } from "./library.js";

export function entryFor(goal: BuildRequest["goal"]): Program["entry"] {
  return { mainClass: `sparkdtc.internal.runner.${goal === "job" ? "RunJob" : "RunSuites"}` };
}

export async function moduleProgram(
  setup: Setup,
  { project, steps }: Settings,
  module: JvmModule,
  goal: BuildRequest["goal"],
  use: LibraryUse,
): Promise<JvmProgram> {
  const { name, folder, javaHome, env, frameworks } = module;
  const java = await requireJava(javaHome ? { ...setup, env: { JAVA_HOME: javaHome } } : setup);
  const classPath = [...new Set(module.classPath)].filter((entry) => existsSync(entry));
  // A library that the build declares gives way to ours, which is compiled for this very Spark.
  const libraries = classPath.filter((entry) => !isFolder(entry) && !isOurLibrary(entry));
  checkVersions(setup, libraries);
  const jvm = await moduleJvm(setup, java, libraries);
  const needs = { libraries, suppliesFramework: false, frameworks };
  const declared = classPath.filter(isOurLibrary);
  const ours = await ourParts(setup, jvm, needs, withDeclared(use, declared), steps);
  // Without Spark there is no engine of ours to stand in for it.
  const jars = [...libraries, ...jvm.added, ...ours.jars, ...(jvm.spark ? [] : declared)];
  await mkdir(folder, { recursive: true });
  return {
    name,
    java,
    spark: jvm.spark,
    folder,
    // A starting heap above a limit that the user gives would keep the JVM from starting.
    javaOptions: [
      ...ours.javaOptions,
      ...module.javaOptions.filter((one) => !one.startsWith("-Xms")),
    ],
    env,
    jars,
    shipped: lackedByCluster(jars, [...module.sparksOwn, ...jvm.added]),
    plugins: ours.plugins,
    code: classPath.filter(isFolder),
    classes: module.classes.map((one) => ({ ...one, file: path.relative(project, one.file) })),
    frameworks,
    entry: entryFor(goal),
  };
}

/** A class path that no build explains has only names to go by, so more is shipped than need be. */
export function lackedByCluster(jars: string[], sparksOwn: string[]): string[] {
  const platform = namedJars(jars).filter(
    ({ name, isTests }) =>
      !isTests &&
      (isSparkModule(name) ||
        /^(scala-(library|reflect|compiler)|hadoop-client-(api|runtime))$/.test(name)),
  );
  const present = new Set([...sparksOwn, ...platform.map(({ file }) => file)]);
  return jars.filter((jar) => !present.has(jar));
}
