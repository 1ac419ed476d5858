import path from "node:path";

import { userSettings } from "../../../project/build/inputs.js";
import { clusterAt, runningCluster } from "../../../project/cluster/own.js";
import { packagePath, packageVersion } from "../../../project/package.js";
import type { Settings } from "../../../project/settings/index.js";
import { steadyVariables } from "../../../project/settings/variables.js";
import type { Explanation, RunRecord } from "../../../protocol/record.js";
import { summaryOf } from "../../../report/summary.js";
import type { RunOptions } from "../run.js";
import type { TestRequest } from "../tests.js";
import { digestOf, Files, type Look } from "./files.js";
import { ledgerFile } from "./ledger.js";
import { readSealed, writeSealed } from "./sealed.js";

/** They decide which interpreter a project gets, and what its build resolves. */
const BESIDE_THE_PROJECT = [".venv", "venv", "pyproject.toml", "pom.xml", "build.sbt"];
const MADE_BY_A_RUN = /\/(target|\.harness|__pycache__)$/;

/**
 * A note that a quick run has nothing to do while no file that it looked at has changed. Checking
 * that needs no build, interpreter or Spark, and this file imports little, so the answer is quick.
 */
interface Calm {
  request: string;
  own: string;
  looks: [string, string][];
  /** That of the project's build. */
  expiresAt?: number;
  master: { url: string; embedded: boolean };
  unaffected: number;
  explanations: Explanation[];
}

function calmFile({ project }: Settings): string {
  return path.join(path.dirname(ledgerFile(project)), "calm.json");
}

function requestOf({ settings, env }: Pick<RunOptions, "settings" | "env">, request: TestRequest) {
  const { paths, patterns, frameworkArgs } = request;
  const cluster =
    settings.master === undefined ? runningCluster(env) : clusterAt(env, settings.master);
  const harness = [packageVersion(), packagePath()];
  const asked = [paths, patterns, frameworkArgs];
  return digestOf([asked, Object.entries(settings).sort(), steadyVariables(env), cluster, harness]);
}

function ownState(files: Files): string {
  // A new link or hidden folder adds no own file, but may add a resource.
  const folders = [...files.folders.keys()].filter((one) => !MADE_BY_A_RUN.test(one)).sort();
  return digestOf([
    folders,
    files.commit,
    files.own.map((file) => [file, files.look("stamp", file)]),
  ]);
}

export function noteCalm(
  options: Pick<RunOptions, "settings" | "env">,
  request: TestRequest,
  files: Files,
  outcome: Pick<Calm, "master" | "expiresAt" | "unaffected" | "explanations">,
): void {
  const { settings, env } = options;
  if (files.isRacy) return;
  const folders = (env.PATH ?? "").split(path.delimiter).filter(Boolean);
  const tools = folders.flatMap((folder) =>
    ["java", "python3", "python", "spark-submit"].map((name) => path.resolve(folder, name)),
  );
  const others = [".", "..", "../.."].flatMap((folder) =>
    BESIDE_THE_PROJECT.map((name) => path.resolve(settings.project, folder, name)),
  );

  for (const file of [...tools, ...others, ...userSettings(env), ledgerFile(settings.project)]) {
    files.look("stamp", file);
  }
  const own = new Set(files.own.map((file) => `stamp ${file}`));
  const looks = [...files.looks].filter(([key]) => !own.has(key));
  const calm: Calm = {
    request: requestOf(options, request),
    own: ownState(files),
    looks,
    ...outcome,
  };
  writeSealed(calmFile(settings), calm);
}

/** Reports and gives the record of a quick run, if it is known to have nothing to do. */
export function calmRun(options: RunOptions, request: TestRequest): RunRecord | undefined {
  const { settings, reporter } = options;
  const calm = readSealed<Calm>(calmFile(settings));
  if (calm === undefined || !holds(calm, options, request)) return undefined;

  const record: RunRecord = {
    schemaVersion: 1,
    status: "passed",
    exitCode: 0,
    durationMs: Math.round(performance.now()),
    shard: settings.shard,
    tests: [],
    checkpoints: [],
    jobs: [],
    warnings: [],
    summary: { ...summaryOf([], []), unaffected: calm.unaffected },
    explanations: request.explain ? calm.explanations : undefined,
  };
  const { url, embedded } = calm.master;
  reporter({ type: "begin", project: settings.project, master: url, embedded });
  reporter({ type: "end", record });
  return record;
}

function holds(calm: Calm, options: RunOptions, request: TestRequest): boolean {
  try {
    if (Date.now() >= (calm.expiresAt ?? Infinity)) return false;
    if (calm.request !== requestOf(options, request)) return false;
    const files = new Files(options.settings);
    const isSame = ([key, found]: [string, string]): boolean => {
      const at = key.indexOf(" ");
      return files.look(key.slice(0, at) as Look, key.slice(at + 1)) === found;
    };
    return ownState(files) === calm.own && calm.looks.every(isSame);
  } catch {
    // The full run says what is wrong.
    return false;
  }
}
