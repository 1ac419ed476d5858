import { createHash } from "node:crypto";
import { mkdir, rm } from "node:fs/promises";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";
import { execa } from "execa";

import { requirementsOf } from "../../harness/project/python/declarations.js";
import { checkPythonSuits, requirePython } from "../../harness/project/python/interpreter.js";
import { checkDeclarations } from "../../harness/project/python/missing.js";
import { isPythonTest, usesPytest } from "../../harness/project/python/tests.js";
import { makeProject, testPython, writeFiles } from "../support/harness.js";
import { quietSetup } from "../support/setup.js";

const POETRY = '[tool.poetry]\nname = "app"\n[tool.poetry.dependencies]\npyspark = "*"\n';
const WORKSPACE = '[tool.uv.workspace]\nmembers = ["./app"]\n';
const CONDA = "name: etl\ndependencies: [python]\n";

const digest = (text: string): string =>
  createHash("sha256").update(text).digest("base64url").slice(0, 8);

async function makeEnvironment(folder: string): Promise<void> {
  await execa(testPython(), ["-m", "venv", "--without-pip", folder]);
}

/** A home folder with a project in `app`, and an interpreter with no packages on PATH. */
async function machine(files: Record<string, string>, variables: Record<string, string> = {}) {
  const home = await makeProject({ ".git/HEAD": "", "app/test_a.py": "", ...files });
  await makeEnvironment(path.join(home, "system"));
  const given = Object.entries(variables).map(([name, value]) => [name, value.replace("~", home)]);
  const env = { HOME: home, PATH: path.join(home, "system", "bin"), ...Object.fromEntries(given) };
  const warnings: string[] = [];
  const setup = quietSetup(env, warnings);
  const project = path.join(home, "app");
  const python = () => requirePython(setup, { project });
  const check = async () => checkDeclarations(setup, project, await python(), true);
  return { home, project, warnings, python, check };
}

describe("the interpreter", () => {
  const cases: [string, Record<string, string>, Record<string, string>, string, string[]][] = [
    [".venv, over an active one", {}, { VIRTUAL_ENV: "~/other" }, "app/.venv", ["other"]],
    ["the repository's .venv", {}, {}, ".venv", []],
    [
      "UV_PROJECT_ENVIRONMENT, over .venv",
      { "app/uv.lock": "", "app/pyproject.toml": "" },
      { UV_PROJECT_ENVIRONMENT: "build/env" },
      "app/build/env",
      ["app/.venv"],
    ],
    [
      "the uv workspace's",
      { "pyproject.toml": WORKSPACE, "uv.lock": "", "app/pyproject.toml": "" },
      {},
      ".venv",
      [],
    ],
    [
      "Poetry's cached one, over PYSPARK_PYTHON",
      { "app/pyproject.toml": POETRY },
      { POETRY_CACHE_DIR: "~/poetry", PYSPARK_PYTHON: "~/system/bin/python" },
      "poetry/virtualenvs/app-PROJECT-py3.11",
      ["poetry/virtualenvs/app-AAAAAAAA-py3.11"],
    ],
    ["Pipenv's", { "app/Pipfile": "" }, { WORKON_HOME: "~/envs" }, "envs/app-PIPFILE", []],
    [
      "the one that environment.yml names, over an active one",
      { "app/environment.yml": CONDA, "miniforge3/envs/etl/conda-meta/history": "" },
      { CONDA_PREFIX: "~/other" },
      "miniforge3/envs/etl",
      ["other"],
    ],
    ["the active conda one", {}, { CONDA_PREFIX: "~/etl", CONDA_DEFAULT_ENV: "etl" }, "etl", []],
  ];

  test.each(cases)("is from %s", async (_, files, variables, place, others) => {
    const { home, project, python } = await machine(files, variables);
    const name = place
      .replace("PROJECT", digest(project))
      .replace("PIPFILE", digest(path.join(project, "Pipfile")));
    for (const one of [name, ...others]) await makeEnvironment(path.join(home, one));
    expect((await python()).executable).toBe(path.join(home, name, "bin", "python"));
  });

  test("is not passed over when its environment is broken", async () => {
    const { project, python } = await machine({});
    await makeEnvironment(path.join(project, ".venv"));
    await rm(path.join(project, ".venv", "bin"), { recursive: true });
    await expect(python()).rejects.toThrow(/\.venv has no working bin\/python/);
  });

  test.each([
    ["3.9.18", "3.5.7", true],
    ["3.8.18", "3.5.7", false],
    ["3.9.18", "4.0.1", true],
    ["3.9.18", "4.1.2", false],
    ["3.10.13", "4.3.0", false],
  ])("of version %s suits Spark %s: %s", (version, spark, suits) => {
    const python = { executable: "python", version, hasPytest: true, packages: [] };
    const check = expect(() => checkPythonSuits({ ...python, isProjects: false }, spark));
    if (suits) check.not.toThrow();
    else check.toThrow(/needs 3\.\d+ or later/);
  });
});

describe("a declared environment", () => {
  test.each([
    [{ "app/uv.lock": "", "app/pyproject.toml": "" }, "uv sync"],
    [{ "app/pyproject.toml": POETRY }, "poetry install"],
    [{ "app/Pipfile": "" }, "pipenv install --dev"],
    [{ "app/environment.yml": CONDA }, "conda env create -f environment.yml"],
  ])("that is not installed names the command to run: %j", async (files, command) => {
    await expect((await machine(files)).check()).rejects.toMatchObject({
      code: "PYTHON_ENVIRONMENT_MISSING",
      exitCode: 3,
      message: expect.stringContaining(`Run "${command}"`),
    });
  });

  test("that exists but is empty names it too", async () => {
    const { project, check } = await machine({ "app/pyproject.toml": POETRY });
    await makeEnvironment(path.join(project, ".venv"));
    await expect(check()).rejects.toThrow(/declares pyspark.*Run "poetry install"/);
  });

  test("gives way, with a warning, to a system Python that has PySpark", async () => {
    const files = { "app/pyproject.toml": POETRY, "site/pyspark/__init__.py": "" };
    const { check, warnings } = await machine(files, { PYTHONPATH: "~/site" });
    await check();
    expect(warnings).toEqual([expect.stringMatching(/not installed.*poetry install.*is used/)]);
  });
});

describe("N27 a pytest plugin", () => {
  test.each([
    ["pyproject.toml", '[project]\ndependencies = ["pytest_BDD>=1"]', "pip install -e ."],
    ["pyproject.toml", '[project.optional-dependencies]\nt = ["pytest-bdd[x]"]', "-e '.[t]'"],
    ["pyproject.toml", '[dependency-groups]\nqa = ["pytest-bdd", {a = 1}]', "--group qa"],
    ["pyproject.toml", '[tool.poetry.group.qa.dependencies]\npytest-bdd = "*"', "--with qa"],
    ["pyproject.toml", '[tool.poetry.dev-dependencies]\npytest-bdd = "*"', "poetry install"],
    ["pyproject.toml", '[tool.pdm.dev-dependencies]\nqa = ["pytest-bdd"]', "pdm install -G qa"],
    ["pyproject.toml", '[tool.hatch.envs.qa]\ndependencies = ["pytest-bdd"]', "create qa"],
    ["requirements-dev.txt", "-r a.txt\r\npytest-bdd==1 # why; so\r\n", "-r requirements-dev.txt"],
    ["requirements/test.txt", "# pytest-old\npytest-bdd==1 \\\n", "-r requirements/test.txt"],
    ["setup.cfg", "[options.extras_require]\ntest =\n  pytest-bdd>=1\n", "install pytest-bdd"],
    ["setup.py", 'setup(tests_require=["six", "pytest-bdd"])', "pip install pytest-bdd"],
    ["tox.ini", "[testenv]\ndeps = pytest-bdd\ncommands = pytest-no", "pip install pytest-bdd"],
    ["Pipfile", '[dev-packages]\npytest-bdd = "*"', "pipenv install --dev"],
    ["environment.yml", "dependencies:\n- pip:\n  - pytest-bdd", "conda env update"],
  ])("is found in %s: %j", async (file, text, install) => {
    const required = await requirementsOf(await makeProject({ [file]: text }), false);
    expect(required).toEqual([
      { name: "pytest-bdd", file, install: expect.stringContaining(install) },
    ]);
  });

  test("is warned of only if it is missing and meant for every platform", async () => {
    const declared = "pytest\npytest-cov\npytest-bdd\npytest-win; os_name == 'nt'\nsix\n";
    const { home, check, warnings } = await machine(
      { "app/requirements.txt": declared },
      { PYTHONPATH: "~/site" },
    );
    await mkdir(path.join(home, "site", "pytest_cov-7.1.0.dist-info"), { recursive: true });
    await check();
    expect(warnings).toEqual([expect.stringMatching(/^requirements.txt .* plugin pytest-bdd,/)]);
  });
});

test.each([
  ["tests.py", "class A(TestCase):\n    def test_a(self): pass\n", true, true],
  ["testing.py", "def helper(): pass\n", false, false],
  ["pyproject.toml", "[tool.pytest.ini_options]\n", false, true],
  ["pyproject.toml", "[tool.ruff]\n", false, false],
  ["setup.cfg", "[tool:pytest]\n", false, true],
  ["tox.ini", "[pytest]\n", false, true],
])("%s with %j is a test: %s, and a sign of tests: %s", async (name, text, isTest, isSign) => {
  const folder = await makeProject();
  await writeFiles(folder, { [name]: text });
  const file = path.join(folder, name);
  expect([isPythonTest(file), usesPytest([file])]).toEqual([isTest, isSign]);
});
