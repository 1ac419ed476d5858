import { existsSync, readdirSync } from "node:fs";
import path from "node:path";

import { usageError } from "../../protocol/errors.js";
import { isFolder, isWithin, textOf } from "../disk/files.js";
import type { Settings } from "../settings/index.js";
import type { Build } from "./module.js";

type Choice = Pick<Settings, "project" | "build" | "classPath">;

/** The build that the project is, or is a module of. It starts no build tool. */
export function findBuild({ project, build, classPath }: Choice): Build | undefined {
  if (build === "none" || (build === "auto" && classPath.length > 0)) return undefined;
  const found: Build[] = [];
  const [sbt, maven] = [sbtRoot(project), mavenRoot(project)];
  if (sbt !== undefined) found.push({ tool: "sbt", root: sbt });
  // A pom of the project's own is a surer sign than an sbt build somewhere above it.
  if (maven !== undefined) found.splice(sbt === project ? 1 : 0, 0, { tool: "maven", root: maven });
  const chosen = found.find(({ tool }) => build === "auto" || build === tool);
  if (chosen !== undefined || build === "auto") return chosen;
  throw usageError(
    "NO_BUILD",
    `--build ${build} was asked for, but ${project} has no ${build === "sbt" ? "build.sbt" : "pom.xml"}. ` +
      "Name the build's folder with --project, or leave --build out.",
  );
}

/** The topmost pom from which a chain of `<module>` entries leads to the project. */
function mavenRoot(project: string): string | undefined {
  if (!existsSync(path.join(project, "pom.xml"))) return undefined;
  let root = project;
  for (const folder of above(project)) {
    const pom = textOf(path.join(folder, "pom.xml")).replace(/<!--.*?-->/gs, "");
    const modules = [...pom.matchAll(/<(?:module|subproject)>\s*([^<]*?)(?:[^</]*\.xml)?\s*</g)];
    if (modules.some(([, name = ""]) => path.resolve(folder, name) === root)) root = folder;
  }
  return root;
}

/** A module may have a build.sbt of its own, but only a whole build names its version of sbt. */
function sbtRoot(project: string): string | undefined {
  const isOwn = sbtFiles(project).length > 0;
  const isWhole = (folder: string): boolean =>
    textOf(path.join(folder, "project", "build.properties")).includes("sbt.version");
  if (isWhole(project)) return project;
  const parent = above(project).find((folder) => isWhole(folder) || sbtFiles(folder).length > 0);
  if (parent !== undefined && mentions(parent, project)) return sbtRoot(parent);
  return isOwn ? project : undefined;
}

/** sbt builds are programs, so this is a guess, which sbt confirms when it runs. */
function mentions(root: string, project: string): boolean {
  const definition = path.join(root, "project");
  if (isWithin(definition, project) || path.relative(root, project).split(path.sep).includes("src"))
    return false;
  const text = [...sbtFiles(root), ...filesIn(definition, ".scala")].map(textOf).join("\n");
  const name = path.basename(project).replace(/[^\p{L}\p{N}]/gu, ".");
  return new RegExp(`["/]${name}/?"|val\\s+\`?${name}\`?\\s*[=:]`, "u").test(text);
}

function sbtFiles(folder: string): string[] {
  return filesIn(folder, ".sbt");
}

function filesIn(folder: string, ending: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => name.endsWith(ending));
    return names.map((name) => path.join(folder, name)).filter((file) => !isFolder(file));
  } catch {
    return [];
  }
}

/** The folders above `folder`, up to the top of its repository. */
function above(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder || isFolder(path.join(folder, ".git")) ? [] : [parent, ...above(parent)];
}
