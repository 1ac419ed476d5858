import { isOurLibrary, jarNamed } from "../../../project/build/jar-names.js";
import { checkVersions } from "../../../project/build/mismatch.js";
import { moduleJvm } from "../../../project/build/module-jvm.js";
import { isFolder, textOf } from "../../../project/disk/files.js";
import { engine } from "../../../project/shim/engine.js";
import { equality } from "../../../project/shim/equality.js";
import type { Supplied } from "../../../project/shim/part.js";
import { runner, type Runner, type RunnerNeeds } from "../../../project/shim/runner.js";
import { stepLog, STEPS_PLUGIN } from "../../../project/shim/steps.js";
import { mentionsTemporal, temporal } from "../../../project/shim/temporal.js";
import type { Java } from "../../../project/toolchain/java.js";
import type { Jvm } from "../../../project/toolchain/scalac.js";
import type { Setup } from "../../../project/tools.js";

const NOTHING: Supplied = { jars: [], plugins: [] };

/** What a project's sources name of the library. Only that much is compiled for it. */
export type LibraryUse = "none" | "core" | "temporal";

export function libraryUse(sources: string[]): LibraryUse {
  let use: LibraryUse = "none";
  for (const file of sources) {
    const text = textOf(file);
    if (mentionsTemporal(text)) return "temporal";
    if (text.includes("sparkdtc")) use = "core";
  }
  return use;
}

/** A class path that has the library may use it out of our sight. */
export function withDeclared(use: LibraryUse, classPath: string[]): LibraryUse {
  return use === "none" && classPath.some(isOurLibrary) ? "core" : use;
}

/** Our jars for a class path: the engine and the assertions where there is Spark, and the runner. */
export async function ourParts(
  setup: Setup,
  jvm: Jvm,
  needs: RunnerNeeds,
  use: LibraryUse,
  logsSteps = false,
): Promise<Runner> {
  const withSpark = jvm.spark && { ...jvm, spark: jvm.spark };
  const hasSql = jarNamed(jvm.spark?.jars ?? [], "spark-sql") !== undefined;
  const shim = withSpark ? await engine(setup, withSpark) : NOTHING;
  const ours = await runner(setup, jvm, needs);
  const assertions = use !== "none" && hasSql ? await equality(setup, jvm) : NOTHING;
  const streams = use === "temporal" && withSpark && hasSql && (await temporal(setup, withSpark));
  const jars = [...ours.jars, ...shim.jars, ...assertions.jars, ...(streams || NOTHING).jars];
  const needsSteps = withSpark && (use !== "none" || logsSteps);
  const steps = needsSteps ? await stepLog(setup, withSpark, shim, logsSteps) : [];
  const logger = logsSteps && steps.length > 0 ? [STEPS_PLUGIN] : [];
  const plugins = [...ours.plugins, ...shim.plugins, ...logger];
  return { ...ours, jars: [...jars, ...steps], plugins };
}

/** What lets a build compile `import sparkdtc._` without declaring the library. */
export async function libraryFor(
  setup: Setup,
  java: Java,
  classPath: string[],
  use: LibraryUse,
): Promise<string[]> {
  if (classPath.some(isOurLibrary) || !jarNamed(classPath, "spark-core")) return [];
  checkVersions(setup, classPath);
  const libraries = classPath.filter((entry) => !isFolder(entry));
  const jvm = await moduleJvm(setup, java, libraries);
  const { jars } = await ourParts(setup, jvm, { libraries, suppliesFramework: false }, use);
  return [...jars.filter(isOurLibrary), ...jvm.added];
}
