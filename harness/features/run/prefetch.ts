import { s3aJars } from "../../project/hadoop/support.js";
import { prepareCompiler } from "../../project/incremental/toolkit.js";
import type { Settings } from "../../project/settings/index.js";
import type { Setup } from "../../project/tools.js";
import { usageError } from "../../protocol/errors.js";
import { jvmTestPrograms } from "./programs/jvm.js";
import { pythonProgram } from "./programs/python.js";
import { scopeOf } from "./selection/scope.js";

export interface Prefetched {
  language: "jvm" | "python";
  module?: string;
  spark?: string;
}

/** Does all of a test run's set-up, by the same steps, and starts no driver. */
export async function prefetch(setup: Setup, settings: Settings): Promise<Prefetched[]> {
  const { files, hasJvm, hasPython, isPythonAside } = scopeOf(settings, []);
  if (!hasJvm && !hasPython) {
    throw usageError(
      "NO_TESTS",
      `${settings.project} has no tests to fetch anything for. Name the project with --project.`,
    );
  }
  const jvm = hasJvm ? await jvmTestPrograms(setup, settings) : [];
  for (const { java, jars, spark } of settings.warm ? jvm : []) {
    await prepareCompiler(setup, java, [...(spark?.jars ?? []), ...jars]);
  }
  const python =
    hasPython && !isPythonAside
      ? [await pythonProgram(setup, settings, { files, pytest: true })]
      : [];
  const { store, readStore, dataStore, stagingStore, data } = settings;
  const places = [store, readStore, dataStore, stagingStore, ...Object.values(data)];
  if (places.some((place) => place?.startsWith("s3a:"))) {
    for (const { spark } of [...jvm, ...python]) if (spark) await s3aJars(setup, spark);
  }
  return [
    ...jvm.map(({ name, spark }) => ({
      language: "jvm" as const,
      module: name || undefined,
      spark: spark?.version,
    })),
    ...python.map(({ spark }) => ({ language: "python" as const, spark: spark?.version })),
  ];
}
