import { existsSync, readdirSync, statSync } from "node:fs";
import path from "node:path";

import { usageError } from "../../protocol/errors.js";
import { isFolder } from "../disk/files.js";
import { allJvmSources, isMainSource } from "../layout.js";
import { classesIn, classFile } from "./class-files.js";
import type { BuildRequest, Built } from "./module.js";

/** As `java -cp` reads them. Gradle lists class folders that it never made, so those may be missing. */
export function expandClassPath(entries: string[]): string[] {
  return entries.flatMap((entry) => {
    const folder = path.dirname(entry);
    if (path.basename(entry) === "*" && isFolder(folder)) {
      const jars = readdirSync(folder).filter((name) => name.endsWith(".jar"));
      return jars.sort().map((name) => path.join(folder, name));
    }
    if (existsSync(entry)) return [entry];
    if (!/(\.jar|\*)$/.test(entry) && entries.some((other) => existsSync(other))) return [];
    throw usageError(
      "BAD_CLASS_PATH",
      `--class-path names ${entry}, which does not exist. Build the project, then give its class path.`,
    );
  });
}

/** The project as another tool compiled it, if its classes are on the class path. */
export function precompiled(
  project: string,
  classPath: string[],
  goal: BuildRequest["goal"],
): Built | undefined {
  const sources = allJvmSources(project);
  const all = classPath
    .filter(isFolder)
    .flatMap((folder) =>
      classesIn(folder, sources).map((one) => ({ ...one, product: classFile(folder, one.name) })),
    );
  const classes = all.filter(({ file }) => isMainSource(project, file) === (goal === "job"));
  if (classes.length === 0) return undefined;
  const modifiedAt = (file: string): number =>
    statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
  const edited = all.find(({ file, product }) => modifiedAt(file) > modifiedAt(product));
  const module = { name: "", base: project, folder: project, javaOptions: [], env: {} };
  return {
    modules: [{ ...module, classPath, sparksOwn: [], classes }],
    sources,
    warnings: edited
      ? [
          `${path.relative(project, edited.file)} is newer than its class, and nothing on ` +
            "--class-path is compiled again. Build the project first.",
        ]
      : [],
    inputs: [],
    outputs: [],
  };
}
