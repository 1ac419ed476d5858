import { realpathSync } from "node:fs";
import path from "node:path";

import { confOf } from "../../../driver/conf.js";
import { filesNamedBy } from "../../../driver/named-files.js";
import { siteConf, sparkConfFolder } from "../../../driver/site.js";
import type { Program } from "../../../driver/spec.js";
import { clusterAt } from "../../../project/cluster/own.js";
import { packagePath, packageVersion } from "../../../project/package.js";
import type { Settings } from "../../../project/settings/index.js";
import { steadyVariables } from "../../../project/settings/variables.js";
import type { Files } from "./files.js";

/** They say which tests run, where and when, not what a test does. */
const SCHEDULING = new Set([
  ...["shard", "workers", "failFast", "retries", "junit", "annotations", "modules"],
  ...["warm", "idleTimeout", "reportLeaks", "offline", "storeMaxSize", "stageMaxSize"],
  ...["stepsLevel", "stepsFile"],
]);
/** Interpreters, Spark and native libraries read these where no tracing sees it. */
const READ_UNSEEN =
  /^(_?JAVA|JDK|SCALA|SPARK|PYSPARK|PYTHON|PYTEST|HADOOP|YARN|HIVE|AWS|ARROW|PYARROW|PANDAS|NUMPY|NPY|OMP|MKL|OPENBLAS|LC|LD|DYLD|SSL|COVERAGE)|^(LANG|LANGUAGE|TZ|TZDIR|PATH|HOME|USER|TMPDIR|CLASSPATH)$/;
const CONFTEST = /\/conftest\.py$/;

export interface Surroundings {
  settings: Settings;
  env: NodeJS.ProcessEnv;
  master: { url: string; embedded: boolean; remote?: string };
  frameworkArgs: string[];
}

/** What every test of a program depends on, each under the words for it. */
export function groundOf(
  program: Program & { frameworks?: unknown },
  { settings, env, master, frameworkArgs }: Surroundings,
  files: Files,
): Map<string, unknown> {
  const { java, spark, entry } = program;
  const stamps = (paths: string[]): string[][] =>
    paths.flatMap((one) => files.below(one)).map((one) => [one, files.look("stamp", one)]);
  const contents = (paths: (string | undefined)[]): string[] =>
    paths.flatMap((one) => (one ? files.content(path.resolve(program.folder, one)) : []));
  const { conf, ...others } = settings;
  const chosen = [...Object.entries(others), ...Object.entries(conf)]
    .filter(([name]) => !SCHEDULING.has(name))
    .sort();
  const variables = steadyVariables(env).filter(([name]) => READ_UNSEEN.test(name));
  const added = filesNamedBy(confOf({ site: siteConf(spark, env), settings }), program.folder);
  const python = "python" in entry ? entry.python : undefined;
  const sparkConf = sparkConfFolder(spark, env);
  return new Map<string, unknown>([
    ["the harness", [packageVersion(), packagePath()]],
    ["the master", master.url],
    ["the cluster's image", clusterAt(env, master.url)?.image],
    ["Java", [java, stamps([realpathSync(java.executable)])]],
    ["Python", python && [python.version, python.packages, stamps([python.executable])]],
    // Wherever it lies, one may hold hooks that act on all tests.
    ["the list of conftest.py files", python && files.own.filter((one) => CONFTEST.test(one))],
    ["Spark", [spark?.version, stamps(spark?.jars ?? [])]],
    ["a library", stamps(program.jars)],
    ["an option of the build", [program.javaOptions, program.env, program.frameworks]],
    ["an argument of the test framework", frameworkArgs],
    ["a configuration file", contents([sparkConf, env.HADOOP_CONF_DIR, env.YARN_CONF_DIR])],
    ["a file that a setting names", contents(added)],
    // A cluster's tests read an upload, and not the files that the user edits.
    ["declared data", master.embedded ? [] : contents(Object.values(settings.data))],
    ...chosen.map(([name, value]): [string, unknown] => [`setting ${name}`, value]),
    ...variables.map(([name, value]): [string, unknown] => [`variable ${name}`, value]),
    ["the list of settings", chosen.map(([name]) => name)],
    ["the list of start-up variables", variables.map(([name]) => name)],
  ]);
}
