import { existsSync } from "node:fs";
import path from "node:path";

import type { JvmProgram } from "../../../driver/spec.js";
import { buildProject } from "../../../project/build/build.js";
import { expandClassPath, precompiled } from "../../../project/build/class-path.js";
import { findBuild } from "../../../project/build/find.js";
import type { Build, BuildRequest, Built, JvmModule } from "../../../project/build/module.js";
import {
  allJvmSources,
  isMainSource,
  jvmLayoutWarnings,
  jvmSources,
  libraryJars,
} from "../../../project/layout.js";
import type { Settings } from "../../../project/settings/index.js";
import { requireJava } from "../../../project/toolchain/java.js";
import type { Setup } from "../../../project/tools.js";
import { usageError } from "../../../protocol/errors.js";
import { libraryFor, libraryUse, type LibraryUse } from "./library.js";
import { moduleProgram } from "./module.js";
import { plainProgram, withUnbuiltSuites } from "./plain.js";

/** Whether the files that are `wanted` may hold JVM tests. It starts no build. */
export function hasJvmTests(settings: Settings, wanted: (file: string) => boolean): boolean {
  const { project, classPath, modules } = settings;
  const build = findBuild(settings);
  if (build && modules.length > 0) return true;
  const tests = allJvmSources(project).filter((file) => !isMainSource(project, file));
  if (build || classPath.length > 0) return tests.some(wanted);
  const scopes = ["test", "it"] as const;
  if (scopes.some((scope) => jvmSources(project, scope).some(wanted))) return true;
  // The modules of a build that we do not know deserve a better answer than "no tests".
  return (
    jvmLayoutWarnings(project).length > 0 &&
    tests.some((one) => wanted(one) && one.includes("/src/test/"))
  );
}

/** Builds the project, and gives a program for each class path that has tests. */
export async function jvmTestPrograms(setup: Setup, settings: Settings): Promise<JvmProgram[]> {
  const built = await builtProject(setup, settings, "tests");
  if (built === undefined) return [await plainProgram(setup, settings, "tests")];
  const modules = await withUnbuiltSuites(setup, settings, built);
  const withTests = modules.filter(({ classes }) => classes.length > 0);
  const use = libraryUse([...built.sources, ...modules.flatMap(filesOf)]);
  const isAlone = modules.every(({ base }) => base === settings.project);
  const programs: JvmProgram[] = [];
  const counts = new Map<string, number>();
  for (const module of withTests) {
    const usual = module.isIntegration
      ? `${module.name} (integration)`
      : isAlone
        ? ""
        : module.name;
    // A module has several class paths if it has two test plugins, or groups with their own options.
    const nth = (counts.get(usual) ?? 0) + 1;
    counts.set(usual, nth);
    const name = nth > 1 ? `${usual || module.name} #${nth}` : usual;
    const program = await moduleProgram(setup, settings, { ...module, name }, "tests", use);
    const { inputs, outputs, scalac, expiresAt } = built;
    programs.push({ ...program, build: { inputs, outputs, scalac, expiresAt } });
  }
  return programs;
}

/** Builds the project, and gives the program that has `mainClass`. */
export async function jvmJobProgram(
  setup: Setup,
  settings: Settings,
  mainClass: string,
): Promise<JvmProgram> {
  const { project, classPath } = settings;
  const built = await builtProject(setup, settings, "job");
  if (built === undefined) {
    if (jvmSources(project, "main").length + libraryJars(project).length + classPath.length > 0) {
      return plainProgram(setup, settings, "job");
    }
    throw usageError(
      "NO_SUCH_MAIN",
      `${project} has no src/main/scala or lib/ to find ${mainClass} in. Name its project with --project.`,
    );
  }
  const { modules, sources } = built;
  const owners = modules.filter(({ classes }) => classes.some(({ name }) => name === mainClass));
  // A lone module may have the class in one of its libraries.
  const [module, another] = owners.length > 0 ? owners : modules;
  if (module && !another) {
    return moduleProgram(setup, settings, module, "job", libraryUse(sources));
  }
  const names = (some: JvmModule[]): string => some.map(({ name }) => name).join(", ");
  throw usageError(
    "NO_SUCH_MAIN",
    owners.length > 0
      ? `${mainClass} is in several modules: ${names(owners)}. Choose one with --module.`
      : `${mainClass} is in none of these modules: ${names(modules)}. Give its full name, such ` +
          "as example.Main, or name its module with --module.",
  );
}

/** The project as its own build compiled it. Gives nothing if compiling it is left to us. */
async function builtProject(
  setup: Setup,
  settings: Settings,
  goal: BuildRequest["goal"],
): Promise<Built | undefined> {
  const { project, modules, buildArgs } = settings;
  if (project.includes(path.delimiter)) {
    throw usageError(
      "BAD_PROJECT_PATH",
      `A class path cannot hold ${project}, because of its "${path.delimiter}". Rename that folder.`,
    );
  }
  const build = findBuild(settings);
  if (build === undefined && modules.length > 0) {
    throw usageError(
      "NO_SUCH_MODULE",
      `--module needs a Maven or sbt build, and none is in use for ${project}. Give a path instead.`,
    );
  }
  if (build === undefined && buildArgs.length > 0) {
    setup.warn("--build-arg is ignored: no Maven or sbt build is in use.");
  }
  const given = expandClassPath(settings.classPath);
  const built = build
    ? await runBuild(setup, settings, build, goal)
    : given.length > 0
      ? precompiled(project, given, goal)
      : undefined;
  for (const warning of built?.warnings ?? []) setup.warn(warning);
  if (built === undefined || build === undefined) return built;
  const extended = built.modules.map((one) => ({
    ...one,
    classPath: [...one.classPath, ...given],
  }));
  return { ...built, modules: extended };
}

async function runBuild(
  setup: Setup,
  settings: Settings,
  build: Build,
  goal: BuildRequest["goal"],
): Promise<Built> {
  const java = await requireJava(setup);
  let use: LibraryUse | undefined;
  const library = async (classPath: string[]): Promise<string[]> => {
    use ??= libraryUse(allJvmSources(build.root));
    const present = classPath.filter((one) => existsSync(one));
    return use === "none" ? [] : libraryFor(setup, java, present, use);
  };
  return buildProject(setup, java, settings, { ...build, goal, library });
}

function filesOf({ classes }: JvmModule): string[] {
  return classes.map(({ file }) => file);
}
