import { createHash } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import path from "node:path";

import { inHome, isFolder, textOf } from "../disk/files.js";
import { isPythonEnvironment } from "../layout.js";
import { findOnPath, lastLines, runTool, type Setup } from "../tools.js";
import { CONDA_FILES, readTable, tableAt } from "./declarations.js";

/** A tool's environment that a project declares, whether or not it has been made. */
export interface Declared {
  tool: "uv" | "Poetry" | "Pipenv" | "conda";
  /** The file that says so. */
  file: string;
  /** Where its commands are run. */
  folder: string;
  install: string;
  /** Asked only if nothing nearer is found, since it may start the tool. */
  locate(): Promise<string | undefined>;
}

export const IN_PROJECT = [".venv", "venv", "env", ".env", ".conda", ".pixi/envs/default"];
const DESCRIBING = ["pyproject.toml", "Pipfile", ...CONDA_FILES];

export function interpreterIn(environment: string): string {
  return path.join(environment, "bin", "python");
}

export function isEnvironment(folder: string): boolean {
  return isPythonEnvironment(folder) || existsSync(interpreterIn(folder));
}

/** The project, then the folders above it that describe a Python project or are its repository. */
export function owningFolders(project: string): string[] {
  const folders = [project];
  for (let folder = project; !existsSync(path.join(folder, ".git"));) {
    if (path.dirname(folder) === folder) break;
    folder = path.dirname(folder);
    if ([".git", ...DESCRIBING].some((name) => existsSync(path.join(folder, name)))) {
      folders.push(folder);
    }
  }
  return folders;
}

/** The nearest folder that describes a Python project. */
export function describingFolder(project: string): string {
  const describes = (folder: string): boolean =>
    [...DESCRIBING, "setup.py", "setup.cfg", "requirements.txt"].some((name) =>
      existsSync(path.join(folder, name)),
    );
  return owningFolders(project).find(describes) ?? project;
}

/** In order of precedence. A conda environment is often only what Poetry or uv runs in. */
export async function declaredEnvironments(setup: Setup, project: string): Promise<Declared[]> {
  const folder = describingFolder(project);
  const found = [uv(setup, folder), poetry(setup, folder), pipenv(setup, folder)];
  return (await Promise.all([...found, conda(setup, folder)])).filter((one) => one !== undefined);
}

async function uv({ env }: Setup, member: string): Promise<Declared | undefined> {
  const folder = (await workspaceOf(member)) ?? member;
  const isLocked = existsSync(path.join(folder, "uv.lock"));
  const isNamed = env.UV_PROJECT_ENVIRONMENT && existsSync(path.join(folder, "pyproject.toml"));
  const hasSettings = /^\[+tool\.uv[\].]/m.test(textOf(path.join(folder, "pyproject.toml")));
  const isPoetrys = existsSync(path.join(folder, "poetry.lock"));
  if (!isLocked && (isPoetrys || !(isNamed || hasSettings))) return undefined;
  const place = path.resolve(folder, env.UV_PROJECT_ENVIRONMENT || ".venv");
  return {
    tool: "uv",
    file: isLocked ? "uv.lock" : "pyproject.toml",
    folder,
    install: folder === member ? "uv sync" : "uv sync --all-packages",
    locate: async () => [place].find(isEnvironment),
  };
}

async function workspaceOf(member: string): Promise<string | undefined> {
  for (const root of owningFolders(member).slice(1)) {
    const pyproject = await readTable(path.join(root, "pyproject.toml"));
    const { members, exclude } = tableAt(pyproject, "tool", "uv", "workspace");
    if (!Array.isArray(members)) continue;
    const { default: picomatch } = await import("picomatch");
    const lists = (globs: unknown): boolean =>
      Array.isArray(globs) &&
      globs.some((glob) =>
        picomatch.isMatch(path.relative(root, member), path.join(String(glob), ".")),
      );
    return lists(members) && !lists(exclude) ? root : undefined;
  }
  return undefined;
}

async function poetry(setup: Setup, folder: string): Promise<Declared | undefined> {
  const isLocked = existsSync(path.join(folder, "poetry.lock"));
  const hasSettings = /^\[tool\.poetry[\].]/m.test(textOf(path.join(folder, "pyproject.toml")));
  if (!isLocked && !hasSettings) return undefined;
  const { env } = setup;
  const caches =
    process.platform === "darwin"
      ? inHome(env, "Library/Caches")
      : env.XDG_CACHE_HOME || inHome(env, ".cache");
  const cache = env.POETRY_CACHE_DIR || path.join(caches, "pypoetry");
  const home = env.POETRY_VIRTUALENVS_PATH || path.join(cache, "virtualenvs");
  const locate = async (): Promise<string | undefined> => {
    const found = foldersIn(home).filter((name) => name.includes(`-${pathHash(folder)}-py`));
    // Poetry takes a second to start, so it is asked only when its usual place leaves doubt.
    if (found.length === 1 && !existsSync(path.join(folder, "poetry.toml"))) return found[0];
    const chosen = await readTable(path.join(home, "envs.toml"));
    const isChosen = (one: string): boolean => {
      const [, name = "", minor] = /^(.*)-py([\d.]+)$/.exec(path.basename(one)) ?? [];
      return tableAt(chosen, name).minor === minor;
    };
    const answer = await ask(setup, folder, "poetry", ["env", "info", "--path"]);
    return answer ?? found.find(isChosen) ?? found.at(-1);
  };
  const file = isLocked ? "poetry.lock" : "pyproject.toml";
  return { tool: "Poetry", file, folder, install: "poetry install", locate };
}

async function pipenv(setup: Setup, folder: string): Promise<Declared | undefined> {
  const pipfile = path.join(folder, "Pipfile");
  if (!existsSync(pipfile)) return undefined;
  const { env } = setup;
  const data = env.XDG_DATA_HOME || inHome(env, ".local/share");
  const locate = async (): Promise<string | undefined> =>
    foldersIn(env.WORKON_HOME || path.join(data, "virtualenvs")).find((name) =>
      name.endsWith(`-${pathHash(pipfile)}`),
    ) ?? ask(setup, folder, "pipenv", ["--venv"]);
  return { tool: "Pipenv", file: "Pipfile", folder, install: "pipenv install --dev", locate };
}

async function conda({ env }: Setup, folder: string): Promise<Declared | undefined> {
  const file = CONDA_FILES.find((name) => existsSync(path.join(folder, name)));
  if (file === undefined) return undefined;
  const { name, prefix, dependencies } = await readTable(path.join(folder, file));
  // Other tools use that file name too.
  if (!Array.isArray(dependencies)) return undefined;
  const usual = ["micromamba", ".local/share/mamba", "miniforge3", "miniconda3", "anaconda3"];
  const roots = [
    env.MAMBA_ROOT_PREFIX,
    env.CONDA_EXE && path.join(env.CONDA_EXE, "..", ".."),
    ...[".conda", ...usual].map((one) => inHome(env, one)),
    "/opt/conda",
  ].flatMap((root) => (root ? [path.join(root, "envs")] : []));
  const configured = [env.CONDA_ENVS_PATH, env.CONDA_ENVS_DIRS].flatMap(
    (list) => list?.split(path.delimiter) ?? [],
  );
  const named = [
    env.CONDA_PREFIX ?? "",
    ...[...configured, ...roots].flatMap(foldersIn),
    ...textOf(inHome(env, ".conda/environments.txt")).split("\n"),
  ].filter((one) => one !== "" && path.basename(one) === String(name));
  const places = [...named, ...(typeof prefix === "string" ? [path.resolve(folder, prefix)] : [])];
  const tool = ["conda", "mamba", "micromamba"].find((one) => findOnPath(one, env)) ?? "conda";
  return {
    tool: "conda",
    file,
    folder,
    install: `${tool} env create -f ${file}`,
    locate: async () => places.find((one) => isFolder(path.join(one, "conda-meta"))),
  };
}

async function ask(
  setup: Setup,
  cwd: string,
  tool: string,
  args: string[],
): Promise<string | undefined> {
  const program = findOnPath(tool, setup.env);
  const answer = program === undefined ? undefined : await runTool(setup, program, args, { cwd });
  const place = answer?.ok ? lastLines(answer.stdout, 1) : "";
  return path.isAbsolute(place) && isEnvironment(place) ? place : undefined;
}

/** Poetry and Pipenv both name an environment by this digest of a path. */
function pathHash(file: string): string {
  return createHash("sha256").update(file).digest("base64url").slice(0, 8);
}

function foldersIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .sort()
      .map((name) => path.join(folder, name));
  } catch {
    return [];
  }
}
