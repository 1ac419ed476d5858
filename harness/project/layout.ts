import { constants, existsSync, readdirSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";

import { environmentError, errnoOf, messageOf } from "../protocol/errors.js";
import { filesUnder, isAllowed, isFolder } from "./disk/files.js";
import type { Settings } from "./settings/index.js";

export type Scope = "main" | "test" | "it";

export const STATE_ADVICE =
  "Runs keep their logs and state in .harness: let it be written, or work in a copy of the project.";

const PROJECT_MARKERS = [
  ...[".git", "harness.config.json", "pom.xml", "build.sbt"],
  ...["pyproject.toml", "setup.py", "requirements.txt", "pytest.ini"],
];
const NOT_SOURCES = new Set(["node_modules", "site-packages"]);
const OTHER_ADVICE = "To use the build's versions, pass its test class path with --class-path.";
const GRADLE_ADVICE = `${OTHER_ADVICE} docs/builds.md has a recipe for Gradle.`;

export function jvmSources(project: string, scope: Scope): string[] {
  return ["scala", "java"]
    .flatMap((language) => filesUnder(path.join(project, "src", scope, language)))
    .filter((file) => /^[^.].*\.(scala|java)$/.test(path.basename(file)));
}

/** Those of every module, without sbt's build definition and what builds generate. */
export function allJvmSources(project: string): string[] {
  return ownFiles(project).filter(
    (file) =>
      /\/[^./][^/]*\.(scala|java|kt|groovy)$/.test(file) &&
      !/^((?!src\/)[^/]+\/)*(target|project)\//.test(path.relative(project, file)),
  );
}

export function isMainSource(project: string, file: string): boolean {
  return /(^|\/)(src\/main|generated)\//.test(path.relative(project, file));
}

export function resourceFolders(project: string, scopes: Scope[]): string[] {
  return scopes.map((scope) => path.join(project, "src", scope, "resources")).filter(isFolder);
}

export function libraryJars(project: string): string[] {
  return filesUnder(path.join(project, "lib")).filter((file) => file.endsWith(".jar"));
}

/** The project's files, without hidden folders, environments and what other tools generate. */
export function ownFiles(project: string, onEnvironment?: (folder: string) => void): string[] {
  return filesUnder(project, (folder) => {
    const name = path.basename(folder);
    if (NOT_SOURCES.has(name) || !isAllowed(folder, constants.R_OK | constants.X_OK)) return false;
    if (!isPythonEnvironment(folder)) return !name.startsWith(".");
    onEnvironment?.(folder);
    return false;
  });
}

/** A virtual or a conda one. */
export function isPythonEnvironment(folder: string): boolean {
  return ["pyvenv.cfg", "conda-meta"].some((marker) => existsSync(path.join(folder, marker)));
}

/** The virtual and conda environments inside the project. */
export function environmentsIn(project: string): string[] {
  const found: string[] = [];
  ownFiles(project, (folder) => found.push(folder));
  return found;
}

/** Says so if the folder is no project, but lies in one or, as a home does, holds some. */
export function wrongFolderWarnings(project: string): string[] {
  const isProject = (folder: string): boolean =>
    PROJECT_MARKERS.some((name) => existsSync(path.join(folder, name)));
  if (isProject(project)) return [];
  let outer = path.dirname(project);
  while (!isProject(outer) && outer !== path.dirname(outer)) outer = path.dirname(outer);
  if (isProject(outer) && isFolder(path.join(outer, ".harness"))) {
    return [
      `${project} is taken for a project of its own, without the settings and checkpoints of ` +
        `${outer}. To use those, go there or name it with --project.`,
    ];
  }
  const inner = readdirSync(project).filter(
    (name) => !/^(\.|tests?$|src$)/.test(name) && isProject(path.join(project, name)),
  );
  if (inner.length === 0) return [];
  return [
    `${project} is no project itself, but holds some (${inner.slice(0, 3).join(", ")}), whose ` +
      "tests all count as its own. Go to the one that you mean, or name it with --project.",
  ];
}

/** What compiling the project's folders ourselves leaves out, to be said aloud. */
export function jvmLayoutWarnings(project: string): string[] {
  const advice = {
    "build.sbt": "Leave out --build none to use it.",
    "pom.xml": "Leave out --build none to use it.",
    "build.gradle": GRADLE_ADVICE,
    "build.gradle.kts": GRADLE_ADVICE,
    "settings.gradle": GRADLE_ADVICE,
    "settings.gradle.kts": GRADLE_ADVICE,
    "build.mill": OTHER_ADVICE,
    "build.sc": OTHER_ADVICE,
  };
  return Object.entries(advice)
    .filter(([name]) => existsSync(path.join(project, name)))
    .slice(0, 1)
    .map(
      ([name, next]) =>
        `${name} is not used: the harness compiles src/main and src/test itself, with its own ` +
        `Spark, Scala and ScalaTest, and the jars in lib/. ${next}`,
    );
}

/** The files and folders that the settings have a run write. They are no input of anything. */
export function writtenByRuns({ store, junit, stepsFile }: Settings): string[] {
  return [store, junit ?? "", stepsFile ?? ""].filter((one) => path.isAbsolute(one));
}

/** A folder under `.harness/`, which keeps itself out of version control. */
export async function stateFolder(project: string, name: string): Promise<string> {
  const root = path.join(project, ".harness");
  await mkdir(path.join(root, name), { recursive: true }).catch((error: unknown) => {
    if (!["EACCES", "EROFS"].includes(errnoOf(error) ?? "")) throw error;
    throw environmentError("SYSTEM_CALL_FAILED", `${messageOf(error)}\n${STATE_ADVICE}`, error);
  });
  const ignore = path.join(root, ".gitignore");
  if (!existsSync(ignore)) await writeFile(ignore, "*\n");
  return path.join(root, name);
}
