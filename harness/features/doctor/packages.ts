// What a project's own environment or build lacks.
import path from "node:path";

import { textOf } from "../../project/disk/files.js";
import { CONDA_FILES } from "../../project/python/declarations.js";
import type { Python } from "../../project/python/interpreter.js";
import { checkDeclarations } from "../../project/python/missing.js";
import type { Setup } from "../../project/tools.js";

const IMPORT = /^\s*(import|from) sparkdtc\b/m;
const BUILD_FILE = /^pom\.xml$|\.sbt$/;

export async function packageWarnings(
  setup: Setup,
  project: string,
  python: Python,
): Promise<string[]> {
  const warnings: string[] = [];
  const listening: Setup = { ...setup, warn: (one) => warnings.push(one) };
  // Conda's files also name what is no Python package, and the harness brings a pytest.
  const missing = (await checkDeclarations(listening, project, python, true)).filter(
    ({ name, file }) => !CONDA_FILES.includes(file) && !["python", "pytest"].includes(name),
  );
  for (const command of new Set(missing.map(({ install }) => install))) {
    const names = missing.filter(({ install }) => install === command).map(({ name }) => name);
    warnings.push(`Declared and not installed: ${names.join(", ")}. If needed, run "${command}".`);
  }
  return warnings;
}

/** The harness supplies `sparkdtc`, which hides that the project's own tools cannot find it. */
export function libraryWarnings(files: string[], python: Python | undefined): string[] {
  const importedIn = (extension: string): boolean =>
    files.some((file) => file.endsWith(extension) && IMPORT.test(textOf(file)));
  const builds = files.filter((file) => BUILD_FILE.test(path.basename(file)));
  const mayDeclare = [...builds, ...files.filter((file) => /\/project\/[^/]+\.scala$/.test(file))];
  const isUndeclared =
    builds.length > 0 && !mayDeclare.some((file) => textOf(file).includes("sparkdtc"));
  const isUninstalled = python?.isProjects && !python.packages.includes("sparkdtc");
  return [
    isUndeclared &&
      importedIn(".scala") &&
      "The code imports sparkdtc, which the build does not declare, so it compiles only under the " +
        'harness. Run "harness library --spark VERSION --install", and add that dependency.',
    isUninstalled &&
      importedIn(".py") &&
      "The code imports sparkdtc, which its environment lacks, so it runs only under the harness. " +
        'For plain pytest and editors, install the wheel that "harness library" builds.',
  ].filter((warning) => typeof warning === "string");
}
