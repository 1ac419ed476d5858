import path from "node:path";

import { environmentError } from "../protocol/errors.js";
import { buildOnce, cachePath } from "./cache.js";
import type { Settings } from "./settings.js";
import { findOnPath, isProgram, lastLines, runTool, type Setup } from "./tools.js";

export interface Python {
  executable: string;
  version: string;
  /** The folder of its own `pyspark` package. */
  pyspark?: string;
  hasPytest: boolean;
}

export const PINNED_PYTEST = "9.2.0";

// Finds packages without importing them, which would take a second.
const PROBE = `
import sys
sys.path = [entry for entry in sys.path if entry]
import importlib.util, json, os
def folder(name):
    spec = importlib.util.find_spec(name)
    return os.path.dirname(spec.origin) if spec and spec.origin else None
facts = {"executable": sys.executable, "version": "%d.%d.%d" % sys.version_info[:3],
         "pyspark": folder("pyspark"), "hasPytest": folder("pytest") is not None}
print(json.dumps({name: fact for name, fact in facts.items() if fact is not None}))
`;

/** The one named, else the project's own environment, else the active one, else PATH's. */
export async function requirePython(
  setup: Setup,
  settings: Pick<Settings, "project" | "python">,
): Promise<Python> {
  const { env } = setup;
  const environments = [".venv", "venv"].map((name) => path.join(settings.project, name));
  const executable =
    settings.python ??
    [...environments, env.VIRTUAL_ENV]
      .flatMap((root) => (root ? [path.join(root, "bin", "python")] : []))
      .find(isProgram) ??
    (env.PYSPARK_PYTHON || undefined) ??
    findOnPath("python3", env) ??
    findOnPath("python", env);
  if (executable !== undefined) return inspectPython(setup, executable, settings.project);
  throw environmentError(
    "PYTHON_NOT_FOUND",
    "Python was not found: the project has no .venv and there is no python3 on PATH. " +
      "Install Python 3.11 or later, or name an interpreter with --python.",
  );
}

export async function inspectPython(
  setup: Setup,
  executable: string,
  cwd?: string,
): Promise<Python> {
  const { ok, stdout, output } = await runTool(setup, executable, ["-c", PROBE], { cwd });
  const answer = lastLines(stdout, 1);
  if (ok && answer.startsWith('{"executable"')) return JSON.parse(answer) as Python;
  const cause = /ENOENT/.test(output) ? "it does not exist" : lastLines(output, 1).slice(0, 200);
  throw environmentError(
    "PYTHON_NOT_FOUND",
    `${executable} is not a working Python 3${cause && ` (${cause})`}. Name another with --python.`,
  );
}

export function checkPythonSuits(python: Python, sparkVersion: string): void {
  const oldest = minorOf(sparkVersion) >= 3 ? 11 : 10;
  if (minorOf(python.version) >= oldest) return;
  throw environmentError(
    "PYTHON_UNSUPPORTED",
    `${python.executable} is Python ${python.version}, but with Spark ${sparkVersion} the harness ` +
      `needs 3.${oldest} or later. Name a newer one with --python.`,
  );
}

/** A folder that supplies pytest, if the interpreter lacks it. The user's packages stay as they are. */
export async function pytestFolder(setup: Setup, python: Python): Promise<string | undefined> {
  if (python.hasPytest) return undefined;
  const name = `${PINNED_PYTEST}-python3.${minorOf(python.version)}`;
  const activity = `Fetching pytest ${PINNED_PYTEST}`;
  return buildOnce(setup, cachePath(setup.env, "pytest", name), activity, async (draft) => {
    const install = ["install", "--quiet", "--target", draft, `pytest==${PINNED_PYTEST}`];
    const env = { PIP_USER: "0", PIP_REQUIRE_VIRTUALENV: "0" };
    let result = await runTool(setup, python.executable, ["-m", "pip", ...install], { env });
    // Environments made by uv have no pip, but another pip can install on their behalf.
    const otherPip = findOnPath("pip3", setup.env);
    if (/No module named pip/.test(result.output) && otherPip !== undefined) {
      result = await runTool(setup, otherPip, ["--python", python.executable, ...install], { env });
    }
    if (result.ok) return;
    throw environmentError(
      "PYTEST_NOT_FOUND",
      `${python.executable} has no pytest, and pip could not fetch it. Install pytest for that ` +
        `interpreter, or name another with --python.\n${lastLines(result.output, 5)}`,
    );
  });
}

function minorOf(version: string): number {
  return Number(version.split(".")[1]);
}
