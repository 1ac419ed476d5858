import { existsSync, realpathSync } from "node:fs";
import path from "node:path";

import { findBuild } from "../../../project/build/find.js";
import { isWithin } from "../../../project/disk/files.js";
import { ownFiles } from "../../../project/layout.js";
import { areSideTests, isPythonTest, usesPytest } from "../../../project/python/tests.js";
import type { Settings } from "../../../project/settings/index.js";
import { usageError } from "../../../protocol/errors.js";
import { hasJvmTests } from "../programs/jvm.js";
import type { Container } from "./patterns.js";

const JVM = /\.(scala|java)$/;

/** The part of a project that some paths name. */
export interface Scope {
  /** All the project's own files. */
  files: string[];
  holds(file: string): boolean;
  hasJvm: boolean;
  hasPython: boolean;
  /** The build does not run the Python tests and they need no Spark, so they run only if named. */
  isPythonAside: boolean;
  /** What pytest is given. None means its own choice. */
  pythonPaths: string[];
}

export function scopeOf(settings: Settings, given: string[]): Scope {
  const { project } = settings;
  const paths = given.map((one) => resolvePath(one, project));
  const holds = (file: string): boolean =>
    paths.length === 0 || paths.some((root) => isWithin(root.file, path.resolve(project, file)));
  const files = ownFiles(project);
  const hasPytest = usesPytest(files);
  // pytest's settings can make a test of any file, so it is left to judge all but the JVM's.
  function isForPytest({ file }: { file: string }): boolean {
    const own = files.filter((one) => isWithin(file, one));
    const mayHoldTests =
      own.some((one) => one.endsWith(".py")) || !own.some((one) => JVM.test(one));
    return file.endsWith(".py") || (hasPytest && mayHoldTests);
  }
  const pythonPaths = paths.filter(isForPytest).map(({ file, within }) => file + within);
  const hasPython = paths.length > 0 ? pythonPaths.length > 0 : hasPytest;
  const hasJvm = hasJvmTests(settings, holds);
  const isWholeBuild = paths.length === 0 && hasJvm && findBuild(settings) !== undefined;
  const isPythonAside = hasPython && isWholeBuild && areSideTests(project, files);
  return { files, holds, hasJvm, hasPython, isPythonAside, pythonPaths };
}

/** From the working directory, else from the project. A pytest path may go on with `::name`. */
function resolvePath(given: string, project: string): { file: string; within: string } {
  const [, name = given, within = ""] = /^(.*?\.py)(::.*)$/s.exec(given) ?? [];
  const found = [path.resolve(name), path.resolve(project, name)].filter(existsSync);
  const file = found.map((one) => realpathSync(one)).find((one) => isWithin(project, one));
  if (file !== undefined) return { file, within };
  throw usageError(
    "NO_SUCH_PATH",
    found.length > 0
      ? `${name} is outside the project, ${project}. Name its own project with --project.`
      : `There is no file or folder ${name}. To choose tests by name, use test-only-on-cluster.`,
  );
}

export function pythonTestFiles({ files }: Scope, project: string): Container[] {
  const names = files.filter(isPythonTest).map((file) => path.relative(project, file));
  return names.map((file) => ({ name: file, file }));
}
