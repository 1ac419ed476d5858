import path from "node:path";

import { requireJava } from "../toolchain/java.js";
import { isProgram, type Setup } from "../tools.js";
import type { Python } from "./interpreter.js";

/** What activating the interpreter's environment would set, so that `python` means the same one. */
export async function activation(setup: Setup, python: Python): Promise<Record<string, string>> {
  if (python.environment === undefined) return {};
  const { kind, folder } = python.environment;
  const variables = {
    [kind === "venv" ? "VIRTUAL_ENV" : "CONDA_PREFIX"]: folder,
    PATH: [path.join(folder, "bin"), setup.env.PATH].filter(Boolean).join(path.delimiter),
  };
  if (!isProgram(path.join(folder, "bin", "java"))) return variables;
  // A conda environment may bring its own Java. If that is too old, the machine's must hide it.
  const homes = [path.join(folder, "lib", "jvm"), folder];
  const JAVA_HOME = homes.find((home) => isProgram(path.join(home, "bin", "java")));
  const java = await requireJava({ ...setup, env: { ...setup.env, JAVA_HOME } }).catch(() =>
    requireJava(setup),
  );
  return { ...variables, JAVA_HOME: path.dirname(path.dirname(java.executable)) };
}
