import { accessSync, constants, existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";

import { filesUnder, isFolder } from "./files.js";

export type Scope = "main" | "test";

const NOT_SOURCES = new Set(["node_modules", "site-packages"]);
const PYTEST_MARKERS = new Set(["conftest.py", "pytest.ini"]);

export function jvmSources(project: string, scope: Scope): string[] {
  return ["scala", "java"]
    .flatMap((language) => filesUnder(path.join(project, "src", scope, language)))
    .filter((file) => /^[^.].*\.(scala|java)$/.test(path.basename(file)));
}

export function resourceFolders(project: string, scopes: Scope[]): string[] {
  return scopes.map((scope) => path.join(project, "src", scope, "resources")).filter(isFolder);
}

export function libraryJars(project: string): string[] {
  return filesUnder(path.join(project, "lib")).filter((file) => file.endsWith(".jar"));
}

/** The project's files, without hidden folders, environments and what other tools generate. */
export function ownFiles(project: string): string[] {
  return filesUnder(project, (folder) => {
    const name = path.basename(folder);
    if (name.startsWith(".") || NOT_SOURCES.has(name) || !isReadable(folder)) return false;
    return !["pyvenv.cfg", "conda-meta"].some((marker) => existsSync(path.join(folder, marker)));
  });
}

export function isPythonTest(file: string): boolean {
  return /^(test_.*|.*_test)\.py$/.test(path.basename(file));
}

/** pytest's settings can give test files other names, so its own files count as a sign too. */
export function usesPytest(files: string[]): boolean {
  return files.some((file) => isPythonTest(file) || PYTEST_MARKERS.has(path.basename(file)));
}

/** What a run over the project's Scala sources leaves out, to be said aloud. */
export function jvmLayoutWarnings(project: string): string[] {
  const warnings = ["build.sbt", "pom.xml", "build.gradle", "build.gradle.kts"]
    .filter((name) => existsSync(path.join(project, name)))
    .map(
      (name) =>
        `${name} is not used: the harness compiles src/main and src/test itself, with its own ` +
        "Spark, Scala and ScalaTest. Put any other jars that the code needs in lib/.",
    );
  if (isFolder(path.join(project, "src", "it"))) {
    warnings.push("Suites in src/it are not run. Move them to src/test/scala to include them.");
  }
  return warnings;
}

/** A folder under `.harness/`, which keeps itself out of version control. */
export async function stateFolder(project: string, name: string): Promise<string> {
  const root = path.join(project, ".harness");
  await mkdir(path.join(root, name), { recursive: true });
  const ignore = path.join(root, ".gitignore");
  if (!existsSync(ignore)) await writeFile(ignore, "*\n");
  return path.join(root, name);
}

function isReadable(folder: string): boolean {
  try {
    accessSync(folder, constants.R_OK | constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
