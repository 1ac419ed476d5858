import { existsSync, readdirSync } from "node:fs";
import path from "node:path";

import { isFolder, textOf } from "../disk/files.js";

/** A package that a project says it needs. */
export interface Requirement {
  /** In lower case, with hyphens. */
  name: string;
  file: string;
  /** The command that installs it. */
  install: string;
}

type Table = Record<string, unknown>;

export const CONDA_FILES = ["environment.yml", "environment.yaml"];
const PLUGIN = /^(pytest-(?!runner$).+|.+-pytest|flaky)$/;

/** A damaged file declares nothing here; pytest or the project's own tool will name the damage. */
export async function readTable(file: string): Promise<Table> {
  const text = textOf(file);
  if (text === "") return {};
  const { parse }: { parse(text: string): unknown } = /\.ya?ml$/.test(file)
    ? await import("yaml")
    : await import("smol-toml");
  try {
    return tableAt(parse(text));
  } catch {
    return {};
  }
}

export function tableAt(value: unknown, ...keys: string[]): Table {
  const table = typeof value === "object" && value !== null ? (value as Table) : {};
  return keys[0] === undefined ? table : tableAt(table[keys[0]], ...keys.slice(1));
}

export function normalName(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, "-");
}

export function isPytestPlugin(name: string): boolean {
  return PLUGIN.test(name);
}

/** All that the folder's files declare, but for what is meant for some platforms or Pythons only. */
export async function requirementsOf(folder: string, usesUv: boolean): Promise<Requirement[]> {
  const found: Requirement[] = [];
  const from = (file: string) => (specs: unknown[], install: string) => {
    for (const spec of specs.filter((one) => typeof one === "string")) {
      const name = /^\s*(?:[\w-]+::)?([a-z0-9][\w.-]*)[^;]*$/i.exec(spec)?.[1];
      if (name) found.push({ name: normalName(name), file, install });
    }
  };
  const inFolder = (name: string): string => path.join(folder, name);

  const pyproject = await readTable(inFolder("pyproject.toml"));
  const usesPoetry = existsSync(inFolder("poetry.lock")) || "poetry" in tableAt(pyproject, "tool");
  readPyproject(pyproject, usesUv ? "uv" : usesPoetry ? "poetry" : "pip", from("pyproject.toml"));
  const pipfile = await readTable(inFolder("Pipfile"));
  for (const part of ["packages", "dev-packages"]) {
    from("Pipfile")(unconditional(pipfile[part]), "pipenv install --dev");
  }
  for (const file of CONDA_FILES) {
    const specs = listOf((await readTable(inFolder(file))).dependencies);
    const withPip = specs.flatMap((spec) => [spec, ...listOf(tableAt(spec).pip)]);
    from(file)(withPip, `conda env update -f ${file}`);
  }
  for (const file of requirementFiles(folder)) {
    const lines = textOf(inFolder(file)).split(/\r?\n/);
    from(file)(lines.map(withoutComment), `pip install -r ${file}`);
  }
  for (const file of ["setup.cfg", "setup.py", "tox.ini"]) {
    for (const spec of listedIn(file, textOf(inFolder(file)))) {
      from(file)([spec], `pip install ${/[\w.-]+/.exec(spec)?.[0]}`);
    }
  }
  return found;
}

function readPyproject(
  pyproject: Table,
  tool: "uv" | "poetry" | "pip",
  add: (specs: unknown[], install: string) => void,
): void {
  const at = (...keys: string[]): Table => tableAt(pyproject, ...keys);
  const main = { uv: "uv sync", poetry: "poetry install", pip: "pip install -e ." }[tool];
  const extra = { uv: "uv sync --extra %", poetry: `${main} -E %`, pip: "pip install -e '.[%]'" };
  const group = {
    uv: "uv sync --group %",
    poetry: `${main} --with %`,
    pip: "pip install --group %",
  };
  const addEach = (groups: Table, command: string, read: (value: unknown) => unknown[]): void => {
    for (const [name, value] of Object.entries(groups))
      add(read(value), command.replace("%", name));
  };
  add(listOf(at("project").dependencies), main);
  addEach(at("dependency-groups"), group[tool], listOf);
  addEach(at("project", "optional-dependencies"), extra[tool], listOf);
  add(listOf(at("tool", "uv")["dev-dependencies"]), "uv sync");
  for (const part of ["dependencies", "dev-dependencies"]) {
    add(unconditional(at("tool", "poetry", part)), "poetry install");
  }
  addEach(at("tool", "poetry", "group"), "poetry install --with %", (one) =>
    unconditional(tableAt(one).dependencies),
  );
  addEach(at("tool", "pdm", "dev-dependencies"), "pdm install -G %", listOf);
  addEach(at("tool", "hatch", "envs"), "hatch env create %", (one) =>
    ["dependencies", "extra-dependencies"].flatMap((key) => listOf(tableAt(one)[key])),
  );
  addEach(at("tool", "flit", "metadata", "requires-extra"), "flit install --extras %", listOf);
}

function unconditional(packages: unknown): string[] {
  const conditions = ["markers", "python", "platform", "sys_platform"];
  return Object.entries(tableAt(packages))
    .filter(([, spec]) => !conditions.some((key) => key in tableAt(spec)))
    .map(([name]) => name);
}

function requirementFiles(folder: string): string[] {
  return [".", "requirements", "test", "tests"]
    .filter((name) => isFolder(path.join(folder, name)))
    .flatMap((name) => readdirSync(path.join(folder, name)).map((file) => path.join(name, file)))
    .filter((file) => /requirements.*\.(txt|in)$/i.test(file))
    .sort();
}

/** The entries of the lists of requirements in setuptools' and tox's files. */
function listedIn(file: string, text: string): string[] {
  if (file === "setup.py") {
    return [...text.matchAll(/[[,]\s*(["'])(py(?:test|spark)[^"']*)\1/g)].map(
      (one) => one[2] ?? "",
    );
  }
  const specs: string[] = [];
  let [section, key] = ["", ""];
  for (const line of text.split(/\r?\n/).map(withoutComment)) {
    section = /^\[(.+)\]/.exec(line)?.[1] ?? section;
    const [, newKey, value = line] = /^([\w.-]+)\s*[=:](.*)$/.exec(line) ?? [];
    key = line.startsWith("[") ? "" : (newKey ?? key);
    const isList =
      /^options\.extras.require$/.test(section) ||
      /^(install|tests).requires?$/.test(key) ||
      (section === "testenv" && key === "deps");
    if (isList && !/^\s*[\w,!-]+:\s/.test(value)) specs.push(value);
  }
  return specs;
}

function withoutComment(line: string): string {
  return line.replace(/(^|\s)#.*/, "");
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}
