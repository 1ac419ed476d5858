import path from "node:path";

import type { JvmProgram } from "../../../driver/spec.js";
import { expandClassPath } from "../../../project/build/class-path.js";
import { isOurLibrary, jarNamed } from "../../../project/build/jar-names.js";
import { ADD_INTEGRATION, leftOut } from "../../../project/build/left-out.js";
import { checkVersions } from "../../../project/build/mismatch.js";
import { moduleJvm } from "../../../project/build/module-jvm.js";
import type { BuildRequest, Built, JvmModule } from "../../../project/build/module.js";
import { buildScala } from "../../../project/build/plain.js";
import { isFolder } from "../../../project/disk/files.js";
import { warmthFor } from "../../../project/incremental/warmth.js";
import { jvmLayoutWarnings, jvmSources, libraryJars, type Scope } from "../../../project/layout.js";
import type { Settings } from "../../../project/settings/index.js";
import { scalaCheckJars } from "../../../project/shim/temporal.js";
import { requireJava } from "../../../project/toolchain/java.js";
import type { Setup } from "../../../project/tools.js";
import { usageError } from "../../../protocol/errors.js";
import { libraryUse, ourParts, withDeclared } from "./library.js";
import { entryFor, lackedByCluster, moduleProgram } from "./module.js";
import { prepareToolchain } from "./toolchain.js";

/** Compiles the project's folders ourselves, with the jars of lib/ and of --class-path. */
export async function plainProgram(
  setup: Setup,
  settings: Settings,
  goal: BuildRequest["goal"],
): Promise<JvmProgram> {
  const { project } = settings;
  const given = expandClassPath(settings.classPath);
  const scopes = scopesFor(setup, settings, goal);
  const entries = [...given, ...libraryJars(project)];
  // A copy of our library gives way to the one that is compiled for this very Spark.
  const classPath = entries.filter((entry) => !isOurLibrary(entry));
  const libraries = classPath.filter((entry) => !isFolder(entry));
  const own = jarNamed(given, "spark-core")
    ? await moduleJvm(setup, await requireJava(setup), libraries)
    : undefined;
  const jvm = own ?? (await prepareToolchain(setup, settings, false));
  checkVersions(setup, libraries, own ? [] : jvm.spark?.jars);

  const sources = scopes.flatMap((scope) => jvmSources(project, scope));
  const use = withDeclared(libraryUse(sources), entries);
  const lacksScalaCheck = use === "temporal" && !jarNamed(libraries, "scalacheck");
  const scalaCheck = lacksScalaCheck ? await scalaCheckJars(setup, jvm) : [];
  const needs = { libraries: [...libraries, ...scalaCheck], suppliesFramework: true };
  const ours = await ourParts(setup, jvm, needs, use, settings.steps);
  const supplied = [...(own?.added ?? []), ...ours.jars, ...scalaCheck];
  const against = { libraries: classPath, supplied };
  const built = await buildScala(setup, jvm, project, scopes, against, warmthFor(settings, "src"));
  const jars = [...libraries, ...supplied];
  return {
    name: "",
    java: jvm.java,
    spark: jvm.spark,
    folder: project,
    javaOptions: ours.javaOptions,
    jars,
    shipped: own && lackedByCluster(jars, own.added),
    plugins: ours.plugins,
    code: [...built.code, ...classPath.filter(isFolder)],
    classes: built.classes,
    entry: entryFor(goal),
  };
}

function scopesFor(setup: Setup, settings: Settings, goal: BuildRequest["goal"]): Scope[] {
  const { project, integration, classPath } = settings;
  const unused = classPath.length > 0 ? [] : jvmLayoutWarnings(project);
  for (const warning of unused) setup.warn(warning);
  if (goal === "job") return ["main"];
  const [tests, integrationTests] = [jvmSources(project, "test"), jvmSources(project, "it")];
  if (tests.length + integrationTests.length === 0) {
    throw usageError(
      "NO_TESTS",
      `${project} has no src/test, and the classes of its modules' tests are not on --class-path. ` +
        "Compile them with the project's build, and pass its test class path with --class-path.",
    );
  }
  if (integration) return ["main", "test", "it"];
  for (const warning of leftOut("src/it", integrationTests, ADD_INTEGRATION)) setup.warn(warning);
  return ["main", "test"];
}

/** A module may have a src/it that its build knows nothing of. Then we compile it. */
export async function withUnbuiltSuites(
  setup: Setup,
  settings: Settings,
  { modules, sources }: Built,
): Promise<JvmModule[]> {
  const known = new Set(sources);
  const all = [...modules];
  for (const module of modules.filter(
    (one) => one === modules.find(({ base }) => base === one.base),
  )) {
    const files = jvmSources(module.base, "it");
    if (files.length === 0 || files.some((file) => known.has(file))) continue;
    if (!settings.integration) {
      const place = path.relative(settings.project, path.join(module.base, "src", "it"));
      for (const warning of leftOut(place, files, ADD_INTEGRATION)) setup.warn(warning);
      continue;
    }
    const use = libraryUse(files) === "temporal" ? "temporal" : "core";
    const { java, jars, code } = await moduleProgram(setup, settings, module, "tests", use);
    const jvm = await moduleJvm(setup, java, jars);
    const against = { libraries: [...code, ...jars], supplied: [] };
    const warmth = warmthFor(settings, `${module.name} (integration)`);
    const built = await buildScala(setup, jvm, module.base, ["it"], against, warmth);
    const classes = built.classes.map((one) => ({
      ...one,
      file: path.join(module.base, one.file),
    }));
    all.push({
      ...module,
      isIntegration: true,
      classPath: [...built.code, ...module.classPath],
      classes,
    });
  }
  return all;
}
