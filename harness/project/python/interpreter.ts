import path from "node:path";

import { environmentError } from "../../protocol/errors.js";
import type { Settings } from "../settings/index.js";
import { minorOf } from "../toolchain/versions.js";
import { findOnPath, isProgram, lastLines, type Setup } from "../tools.js";
import {
  declaredEnvironments,
  describingFolder,
  IN_PROJECT,
  interpreterIn,
  isEnvironment,
  owningFolders,
  type Declared,
} from "./environment.js";
import { probe } from "./probe.js";

export interface Python {
  executable: string;
  version: string;
  /** The folder of its own `pyspark` package. */
  pyspark?: string;
  hasPytest: boolean;
  /** The distributions that are installed, spelt as their folders are. */
  packages: string[];
  /** Of the virtual or conda environment that it belongs to. */
  environment?: { kind: "venv" | "conda"; folder: string };
  /** Whether it is from the project's own environment, whose versions then beat the machine's. */
  isProjects: boolean;
  /** The environment that the project declares, if it is not installed and this one stands in. */
  insteadOf?: Declared;
}

type Choice = Pick<Settings, "project" | "python">;

const chosen = new WeakMap<Choice, Promise<Python>>();

/** The one named, else the project's own environment, else the active one, else PATH's. */
export function requirePython(setup: Setup, settings: Choice): Promise<Python> {
  const python = chosen.get(settings) ?? choosePython(setup, settings);
  chosen.set(settings, python);
  return python;
}

async function choosePython(setup: Setup, { project, python }: Choice): Promise<Python> {
  if (python !== undefined) return inspectPython(setup, python, project);
  const { env } = setup;
  const declared = await declaredEnvironments(setup, project);
  const [wanted] = declared;
  const found = await findEnvironment(env, project, declared);
  if (found !== undefined) {
    if (isProgram(interpreterIn(found.folder))) {
      const facts = await inspectPython(setup, interpreterIn(found.folder), project);
      return { ...facts, isProjects: found.isProjects };
    }
    throw environmentError(
      "PYTHON_NOT_FOUND",
      `The environment ${found.folder} has no working bin/python; the Python that it was made ` +
        `from may be gone. Delete it and make it again${wanted ? ` with "${wanted.install}"` : ""}, ` +
        "or name an interpreter with --python.",
    );
  }
  const executable =
    env.PYSPARK_PYTHON || (findOnPath("python3", env) ?? findOnPath("python", env));
  if (executable !== undefined) {
    return { ...(await inspectPython(setup, executable, project)), insteadOf: wanted };
  }
  if (wanted !== undefined) throw notInstalled(wanted);
  throw environmentError(
    "PYTHON_NOT_FOUND",
    "Python was not found: the project has no .venv and there is no python3 on PATH. " +
      "Install Python 3.11 or later, or name an interpreter with --python.",
  );
}

async function findEnvironment(
  env: NodeJS.ProcessEnv,
  project: string,
  declared: Declared[],
): Promise<{ folder: string; isProjects: boolean } | undefined> {
  const inside = (folder: string): string | undefined =>
    IN_PROJECT.map((name) => path.join(folder, name)).find(isEnvironment);
  const own = (folder?: string) => (folder ? { folder, isProjects: true } : undefined);
  const uvs = await declared.find(({ tool }) => tool === "uv")?.locate();
  const nearest = own(uvs ?? inside(project) ?? inside(describingFolder(project)));
  if (nearest) return nearest;
  // Poetry and Pipenv, too, use an active environment in place of their own.
  if (env.VIRTUAL_ENV && isProgram(interpreterIn(env.VIRTUAL_ENV))) {
    return { folder: env.VIRTUAL_ENV, isProjects: declared.length > 0 };
  }
  for (const one of declared) {
    const folder = await one.locate();
    if (folder !== undefined) return own(folder);
  }
  const conda = env.CONDA_DEFAULT_ENV === "base" ? undefined : env.CONDA_PREFIX;
  if (conda && isProgram(interpreterIn(conda))) {
    return { folder: conda, isProjects: declared.length > 0 };
  }
  return own(declared.length > 0 ? undefined : owningFolders(project).map(inside).find(Boolean));
}

export function notInstalled({ tool, file, folder, install }: Declared): Error {
  return environmentError(
    "PYTHON_ENVIRONMENT_MISSING",
    `${file} declares a ${tool} environment, which is not installed. Run "${install}" in ` +
      `${folder}, or name an interpreter with --python.`,
  );
}

export async function inspectPython(
  setup: Setup,
  executable: string,
  cwd?: string,
): Promise<Python> {
  const { facts, output } = await probe(setup, executable, cwd);
  if (facts !== undefined) return facts as Python;
  const cause = /ENOENT/.test(output) ? "it does not exist" : lastLines(output, 1).slice(0, 200);
  throw environmentError(
    "PYTHON_NOT_FOUND",
    `${executable} is not a working Python 3${cause && ` (${cause})`}. Name another with --python.`,
  );
}

export function checkPythonSuits(python: Python, sparkVersion: string): void {
  const line = sparkVersion.startsWith("3.") ? 0 : minorOf(sparkVersion);
  const oldest = line >= 3 ? 11 : line >= 1 ? 10 : 9;
  if (minorOf(python.version) >= oldest) return;
  throw environmentError(
    "PYTHON_UNSUPPORTED",
    `${python.executable} is Python ${python.version}, but with Spark ${sparkVersion} the harness ` +
      `needs 3.${oldest} or later. Name a newer one with --python.`,
  );
}
