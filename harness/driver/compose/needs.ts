import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

import { isFolder, isWithin } from "../../project/disk/files.js";
import { hadoopConfFolders } from "../../project/hadoop/settings.js";
import { environmentsIn } from "../../project/layout.js";
import { confOf } from "../conf.js";
import { dataPlaces } from "../fitting/data.js";
import type { DriverSpec } from "../spec.js";
import type { Packages } from "./python.js";
import { covers, readableFacts, type Tree } from "./trees.js";

/** Tools keep these for themselves. */
const NOT_THE_PROJECTS = [
  ...[".git", ".hg", ".svn", ".harness", "node_modules", ".idea", ".metals", ".bloop", ".bsp"],
  ...[".gradle", ".tox", ".nox", ".mypy_cache", ".ruff_cache", ".terraform"],
];
/** pytest looks for these in the folders above the project too. */
const PYTEST_FILES = [
  ...["pytest.ini", ".pytest.ini", "pytest.toml", ".pytest.toml", "pyproject.toml", "tox.ini"],
  ...["setup.cfg", "setup.py", "conftest.py", "__init__.py"],
];

/** What a driver and its executors need of this machine's files. */
export function treesFor(spec: DriverSpec, scratch: string, packages?: Packages): Tree[] {
  const { settings, program, plan, env } = spec;
  const conf = confOf(spec);
  const [store, readStore, eventLogs] = [
    settings.store,
    settings.readStore,
    conf["spark.eventLog.dir"],
  ].map(localPath);
  const apart = [...Object.values(settings.data), store, readStore, scratch].flatMap(present);
  const sources = (folder: string, ...others: string[]): Tree => {
    const skipped = [...NOT_THE_PROJECTS, ...environmentsIn(folder), ...apart, ...others];
    return { path: folder, skipped, isLimited: true };
  };
  const workFolders = [...new Set([settings.project, program.folder])].map((folder) => ({
    ...sources(folder),
    isWritable: true,
  }));
  // Such as a workspace's root or its other members, besides what is installed.
  const imported = (packages?.path ?? []).map((folder) =>
    /\/(site|dist)-packages$/.test(folder)
      ? { path: folder, skipped: packages?.skipped }
      : sources(folder, settings.project),
  );
  const written = [store, eventLogs]
    .flatMap(present)
    .map((one) => ({ path: one, isWritable: true }));

  const { entry } = program;
  const ofPython = "python" in entry ? [...entry.supplied, ...pytestFiles(settings.project)] : [];
  const options = [...(program.javaOptions ?? []), ...settings.javaOptions];
  const read = [
    ...[...program.code, ...program.jars, ...ofPython],
    ...[readStore, ...hadoopConfFolders(env), env.SPARK_CONF_DIR].map(localPath).flatMap(present),
    ...[...Object.values(conf), ...options].flatMap(pathsIn).filter(isFile),
    ...dataPlaces(program).map(localPath).flatMap(present),
  ].map((one) => ({ path: one }));

  // Any may be where output goes. A job's may be a folder, if not so wide that it holds our own.
  const isJobsFolder = (one: string): boolean =>
    plan.kind === "job" &&
    isFolder(one) &&
    !isWithin(one, scratch) &&
    !isWithin(one, settings.project);
  const isYetToBeMade = (one: string): boolean =>
    !fs.existsSync(one) && path.dirname(one) !== "/" && isFolder(path.dirname(one));
  const given = [
    ...[...plan.targets, ...plan.args]
      .flatMap(pathsIn)
      .filter((one) => isFile(one) || isJobsFolder(one)),
    ...[...plan.args, ...settings.javaOptions].flatMap(pathsIn).filter(isYetToBeMade),
  ].map((one) => ({ path: one, isLimited: true, isWritable: true }));

  const isNew = (tree: Tree): boolean => !workFolders.some((own) => covers(own, tree.path));
  return [...workFolders, ...[...written, ...given, ...read, ...imported].filter(isNew)];
}

function present(value: string | undefined): string[] {
  return value === undefined ? [] : [value];
}

function localPath(uri: string | undefined): string | undefined {
  try {
    const file = uri?.startsWith("file:") ? fileURLToPath(uri) : uri;
    return file && path.isAbsolute(file) && path.resolve(file) !== "/"
      ? path.resolve(file)
      : undefined;
  } catch {
    return undefined;
  }
}

/** Such as those in a list of jars, or the agent in a JVM option. */
function pathsIn(text: string): string[] {
  const words = [text, ...text.split(/[,=#"]|(?<!file):/), ...text.split(/[\s,=#"]|(?<!file):/)];
  return [...new Set(words)]
    .map(localPath)
    .flatMap(present)
    .filter((file) => !/^\/(dev|proc|sys|bin|usr\/bin)(\/|$)/.test(file));
}

function isFile(file: string): boolean {
  return readableFacts(file)?.isFile() === true;
}

function pytestFiles(folder: string): string[] {
  const parent = path.dirname(folder);
  if (parent === folder) return [];
  const here = PYTEST_FILES.map((name) => path.join(parent, name));
  return [...here.filter((file) => fs.existsSync(file)), ...pytestFiles(parent)];
}
