import { createHash } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";
import path from "node:path";

import { z } from "zod";

import type { Program } from "../../driver/submission.js";
import { findBuild } from "../../project/build/find.js";
import { filesUnder, isFolder } from "../../project/files.js";
import { ownFiles } from "../../project/layout.js";
import type { Settings } from "../../project/settings.js";
import { StateFile } from "../../project/state-file.js";
import { isVolatile } from "../../project/variables.js";
import { isFailure, suiteOf, type TestResult } from "../../protocol/record.js";

/** Past this many files, looking at them all would cost a run more than it could save. */
const MAX_FILES = 20_000;
/** A larger file counts by its inode and change time, which no edit can keep. */
const MAX_READ_BYTES = 1024 * 1024;
/** A `target` folder beside one of these is a build's output. Elsewhere it may hold fixtures. */
const BUILD_MARKERS = ["src", "pom.xml", "build.sbt", "build.properties", "../build.properties"];
/** They say which tests run and when, not what a test does. */
const SCHEDULING = new Set(["shard", "workers", "failFast", "retries", "junit", "annotations"]);

const passesSchema = z.object({
  version: z.literal(1),
  modules: z.record(z.string(), z.object({ state: z.string(), passed: z.array(z.string()) })),
});

/** The tests of each JVM module that passed, while nothing that the module can see has changed. */
export class Passes {
  private readonly file: StateFile<z.infer<typeof passesSchema>>;

  constructor(project: string) {
    this.file = new StateFile(project, "passes.json", passesSchema, { version: 1, modules: {} });
  }

  async stillGood(module: string, state: string | undefined): Promise<string[]> {
    const known = (await this.file.read()).modules[`:${module}`];
    return known !== undefined && known.state === state ? known.passed : [];
  }

  /**
   * A suite is remembered whole or not at all: a test may pass alone and fail after its neighbours.
   * `areWhole` says that no test was left out of the suites that ran.
   */
  async record(
    module: string,
    state: string | undefined,
    tests: TestResult[],
    areWhole: boolean,
  ): Promise<void> {
    const bad = new Set(tests.filter((t) => isFailure(t) || t.flaky).map(({ id }) => suiteOf(id)));
    const now = tests.filter(({ status }) => areWhole && status === "passed").map(({ id }) => id);
    await this.file.update(({ modules }) => {
      const known = modules[`:${module}`];
      const before = known !== undefined && known.state === state ? known.passed : [];
      const good = [...new Set([...before, ...now])].filter((id) => !bad.has(suiteOf(id)));
      modules[`:${module}`] = { state: state ?? "", passed: state === undefined ? [] : good };
    });
  }
}

/** A digest of a module's class path, the project's files and data, the settings and the environment. */
export function stateOf(
  program: Program,
  settings: Settings,
  env: NodeJS.ProcessEnv,
  frameworkArgs: string[],
): string | undefined {
  const { project, junit, store } = settings;
  try {
    // From inside a module, tests can still read files anywhere in the build.
    const own = ownFiles(findBuild(settings)?.root ?? project).filter(
      (file) => file !== junit && !file.startsWith(store + path.sep) && !isGenerated(file),
    );
    const classPath = [...program.code, ...program.jars, ...(program.spark?.jars ?? [])];
    const data = Object.values(settings.data);
    // Data that is given by URI can change unseen.
    if (!data.every((place) => path.isAbsolute(place))) return undefined;
    const others = [...classPath, ...data].flatMap((one) =>
      isFolder(one) ? filesUnder(one) : one,
    );
    const files = [...new Set([...own, ...others])];
    if (files.length > MAX_FILES) return undefined;
    const hash = createHash("sha256");
    const variables = Object.entries(env).filter(([name]) => !isVolatile(name));
    const chosen = Object.entries(settings).filter(([name]) => !SCHEDULING.has(name));
    hash.update(JSON.stringify([program, chosen.sort(), variables.sort(), frameworkArgs]));
    for (const file of files) {
      const stat = statSync(file, { bigint: true, throwIfNoEntry: false });
      const isRead = stat !== undefined && stat.size <= MAX_READ_BYTES && !file.endsWith(".jar");
      hash.update(JSON.stringify([file, String(stat?.size)]));
      hash.update(isRead ? readFileSync(file) : `${stat?.ino} ${stat?.ctimeNs}`);
    }
    return hash.digest("hex");
  } catch {
    // What cannot be read cannot be shown to be unchanged.
    return undefined;
  }
}

function isGenerated(file: string): boolean {
  const at = file.lastIndexOf("/target/");
  const isOutput = (name: string): boolean => existsSync(path.join(file.slice(0, at), name));
  return file.includes("/__pycache__/") || (at > 0 && BUILD_MARKERS.some(isOutput));
}
