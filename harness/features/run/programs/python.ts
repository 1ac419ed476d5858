import type { Program } from "../../../driver/spec.js";
import { textOf } from "../../../project/disk/files.js";
import { libraryJars } from "../../../project/layout.js";
import { packagePath } from "../../../project/package.js";
import { activation } from "../../../project/python/activation.js";
import { requirePython } from "../../../project/python/interpreter.js";
import { checkDeclarations } from "../../../project/python/missing.js";
import { pytestFolder } from "../../../project/python/pip.js";
import { removeStaleBytecode } from "../../../project/python/stale-bytecode.js";
import type { Settings } from "../../../project/settings/index.js";
import { engine } from "../../../project/shim/engine.js";
import { watcher } from "../../../project/shim/runner.js";
import { stepLog } from "../../../project/shim/steps.js";
import {
  hypothesisFolder,
  mentionsTemporal,
  streamEngine,
} from "../../../project/shim/temporal.js";
import type { Setup } from "../../../project/tools.js";
import { prepareToolchain } from "./toolchain.js";

const IMPORTS_HYPOTHESIS = /^\s*(from|import) +hypothesis\b/m;

export async function pythonProgram(
  setup: Setup,
  settings: Settings,
  needs: { files: string[]; pytest: boolean },
): Promise<Program> {
  const python = await requirePython(setup, settings);
  // Before the toolchain, which would download a Spark for an environment that lacks its own.
  await checkDeclarations(setup, settings.project, python, needs.pytest);
  const env = await activation(setup, python);
  const jvm = await prepareToolchain({ ...setup, env: { ...setup.env, ...env } }, settings, true);
  removeStaleBytecode(needs.files);
  const pytest = needs.pytest ? await pytestFolder(setup, python) : undefined;
  const sources = needs.files.filter((one) => one.endsWith(".py")).map((one) => textOf(one));
  const hasProperties = sources.some((text) => mentionsTemporal(text));
  const hasStrategies = hasProperties && sources.some((text) => IMPORTS_HYPOTHESIS.test(text));
  const hypothesis = hasStrategies ? await hypothesisFolder(setup, python) : undefined;
  const supplied = [packagePath("python-shim"), pytest, hypothesis].filter(
    (one) => one !== undefined,
  );
  const [watching, shim] = [await watcher(setup, jvm), await engine(setup, jvm)];
  const parts = [watching, shim];
  if (settings.steps || sources.some((text) => text.includes("step_log"))) {
    parts.push({ jars: await stepLog(setup, jvm, shim, true), plugins: [] });
  }
  if (hasProperties) parts.push(await streamEngine(setup, jvm));
  return {
    java: jvm.java,
    spark: jvm.spark,
    folder: settings.project,
    // spark-submit replaces PYSPARK_PYTHON, which may be the one that a cluster's workers have.
    env: { ...env, HARNESS_PYSPARK_PYTHON: setup.env.PYSPARK_PYTHON ?? "" },
    jars: [...libraryJars(settings.project), ...parts.flatMap(({ jars }) => jars)],
    plugins: parts.flatMap(({ plugins }) => plugins),
    code: [],
    entry: { python, supplied },
  };
}
