import { constants, existsSync } from "node:fs";
import { copyFile, mkdir } from "node:fs/promises";
import path from "node:path";

import { filesUnder, isFolder } from "../../project/disk/files.js";
import { packagePath } from "../../project/package.js";
import { findOnPath } from "../../project/tools.js";
import type { Language } from "../../protocol/choices.js";
import { environmentError, errnoOf, usageError } from "../../protocol/errors.js";

export interface Scaffold {
  project: string;
  language: Language;
  created: string[];
  /** Files that were there already, and are as they were. */
  kept: string[];
}

/** Adds an example with its test, and a config file. Never overwrites. */
export async function scaffold(
  project: string,
  wanted: Language | undefined,
  env: NodeJS.ProcessEnv,
): Promise<Scaffold> {
  if (existsSync(project) && !isFolder(project)) {
    throw usageError("NO_PROJECT", `${project} is a file. Name a folder with --project.`);
  }
  const language = wanted ?? likelyLanguage(project, env);
  const result: Scaffold = { project, language, created: [], kept: [] };
  for (const template of ["common", language].map((name) => packagePath("templates", name))) {
    for (const source of filesUnder(template, (folder) => !/^[._]/.test(path.basename(folder)))) {
      const name = path.relative(template, source);
      const created = await copyUnlessPresent(source, path.join(project, name));
      (created ? result.created : result.kept).push(name);
    }
  }
  return result;
}

function likelyLanguage(project: string, env: NodeJS.ProcessEnv): Language {
  const signs = ["src/main/scala", "src/test/scala", "build.sbt", "pom.xml"];
  if (signs.some((sign) => existsSync(path.join(project, sign)))) return "scala";
  return findOnPath("python3", env) === undefined ? "scala" : "pyspark";
}

async function copyUnlessPresent(source: string, target: string): Promise<boolean> {
  const folder = path.dirname(target);
  try {
    await mkdir(folder, { recursive: true });
    await copyFile(source, target, constants.COPYFILE_EXCL);
    return true;
  } catch (error) {
    if (errnoOf(error) === "EEXIST" && existsSync(target)) return false;
    const message = `Cannot write in ${folder} (${errnoOf(error)}). Name another folder with --project.`;
    throw environmentError("SYSTEM_CALL_FAILED", message, error);
  }
}
