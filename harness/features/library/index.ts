import path from "node:path";

import { requirePython } from "../../project/python/interpreter.js";
import type { Settings } from "../../project/settings/index.js";
import { findSpark, requireSpark } from "../../project/toolchain/spark.js";
import type { Setup } from "../../project/tools.js";
import { HarnessError, messageOf } from "../../protocol/errors.js";
import type { Answer } from "../../report/answer.js";
import { buildJar, type BuiltJar } from "./jar.js";
import { nameOf, readTargets, refuseToGuess } from "./targets.js";
import { buildWheel, installJar } from "./tools.js";

export interface LibraryRequest {
  /** Without them, the Spark that a run in the project would use. */
  releases?: string[];
  out: string;
  install: boolean;
}

/** Builds `sparkdtc` for use without the command: a jar for each Spark line, and a wheel with all. */
export async function buildLibrary(
  setup: Setup,
  settings: Settings,
  { releases, out, install }: LibraryRequest,
): Promise<Answer> {
  const named = releases && readTargets(releases);
  if (!named) refuseToGuess(settings);
  const python = await requirePython(setup, settings).catch((error: unknown) => {
    const isAbsent = error instanceof HarnessError && error.code === "PYTHON_NOT_FOUND";
    if (!isAbsent || settings.python !== undefined) throw error;
    setup.warn(`No wheel is built. ${messageOf(error)}`);
    return undefined;
  });
  const search = { python, runsPython: !named && python !== undefined };
  const installed = await (named ? findSpark : requireSpark)(setup, search);
  const targets = named ?? readTargets(installed ? [nameOf(installed)] : []);

  const jars: BuiltJar[] = [];
  for (const target of targets) {
    jars.push(await buildJar(setup, target, path.join(out, "maven"), installed));
  }
  for (const jar of install ? jars : []) await installJar(setup, jar);
  const wheel = python && (await buildWheel(setup, python, jars, out));
  return {
    document: { schemaVersion: 1, status: "passed", jars, wheel },
    lines: [...jars.map(({ jar }) => jar), ...(wheel ? [wheel] : [])],
  };
}
