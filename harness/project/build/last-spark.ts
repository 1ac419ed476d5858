import { readdirSync } from "node:fs";
import path from "node:path";

import { isFolder } from "../disk/files.js";
import { changedAt } from "../disk/stamps.js";
import type { Settings } from "../settings/index.js";
import { findBuild } from "./find.js";
import { jarNamed } from "./jar-names.js";
import type { Built } from "./module.js";
import { readState } from "./state.js";

/** The Spark that the project's build resolved last time. To ask the build itself takes long. */
export function lastSpark(
  settings: Settings,
): { version: string; scalaVersion: string } | undefined {
  const build = findBuild(settings);
  const folder = build && path.join(build.root, ".harness", "builds");
  if (folder === undefined || !isFolder(folder)) return undefined;
  const classPath = readdirSync(folder)
    .filter((name) => name.endsWith(".json"))
    .map((name) => path.join(folder, name))
    .sort((one, other) => changedAt(other) - changedAt(one))
    .flatMap((file) => readState<{ version: 1; built?: Built }>(file)?.built?.modules ?? [])
    .flatMap((module) => module.classPath);
  const core = jarNamed(classPath, "spark-core");
  return core?.scala ? { version: core.version, scalaVersion: core.scala } : undefined;
}
