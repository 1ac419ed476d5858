import path from "node:path";

import { beforeAll, expect, test } from "@jest/globals";
import { execa } from "execa";

import { findOnPath } from "../../harness/project/tools.js";
import { makeProject, runJson, testPython } from "../support/harness.js";
import { pythonPackages } from "../support/python.js";
import { testSpark } from "../support/clusters/standalone.js";

const PYPROJECT = '[project]\nname = "app"\nversion = "1"\nrequires-python = ">=3.9"\n';
const TEST = `import os, shutil, sys
def test_environment():
    assert sys.prefix.startswith(os.environ["EXPECTED"])
    assert shutil.which("python").startswith(sys.prefix)
`;

let tools: string;
let sparkHome: string;
beforeAll(async () => {
  tools = await pythonPackages(["uv", "poetry", "pipenv"]);
  sparkHome = (await testSpark()).home;
});

interface Case {
  files: Record<string, string>;
  /** Run in the project, to make the environment. */
  make: string[];
  /** Where the environment must be. In these, `~` is the folder above the project. */
  expected: string;
  env?: Record<string, string>;
}

async function check({ files, make, expected, env: variables = {} }: Case): Promise<void> {
  const home = await makeProject({ "app/test_app.py": TEST, ...files });
  const cwd = path.join(home, "app");
  const given = Object.entries({ ...variables, EXPECTED: expected });
  const env = {
    ...Object.fromEntries(given.map(([name, value]) => [name, value.replace("~", home)])),
    VIRTUAL_ENV: undefined,
    CONDA_PREFIX: undefined,
  };
  const [tool = "", ...args] = make;
  if (tool === "micromamba") await execa(tool, args, { cwd, env });
  else if (tool === "uv") await execa(path.join(tools, "bin", "uv"), args, { cwd, env });
  else await execa(testPython(), ["-m", ...make], { cwd, env: { ...env, PYTHONPATH: tools } });

  // One Spark serves all, and the stray interpreter must lose to the project's.
  const others = { HARNESS_PYTHON: undefined, SPARK_HOME: sparkHome, PYSPARK_PYTHON: testPython() };
  const { report } = await runJson(["test"], { cwd, env: { ...env, ...others } });
  expect(report).toMatchObject({ exitCode: 0, tests: [{ status: "passed" }], warnings: [] });
}

test("uv: a member of a workspace, with UV_PROJECT_ENVIRONMENT", () =>
  check({
    files: {
      "pyproject.toml": '[tool.uv.workspace]\nmembers = ["app"]\n',
      "app/pyproject.toml": PYPROJECT,
    },
    make: ["uv", "sync", "--offline", "--python", testPython()],
    env: { UV_PROJECT_ENVIRONMENT: "build/env" },
    expected: "~/build/env",
  }));

test("Poetry: an environment in its cache", () =>
  check({
    files: { "app/pyproject.toml": `${PYPROJECT}[tool.poetry]\npackage-mode = false\n` },
    make: ["poetry", "env", "use", testPython()],
    env: { POETRY_CACHE_DIR: "~/cache" },
    expected: "~/cache/virtualenvs/app-",
  }));

test("Pipenv: an environment in WORKON_HOME", () =>
  check({
    files: { "app/Pipfile": "[packages]\n" },
    make: ["pipenv", "--python", testPython()],
    env: { WORKON_HOME: "~/envs" },
    expected: "~/envs/app-",
  }));

(findOnPath("micromamba", process.env) ? test : test.skip)("conda: named by environment.yml", () =>
  check({
    files: {
      "app/environment.yml": "name: etl\nchannels: [conda-forge]\ndependencies: [python=3.12]\n",
    },
    make: ["micromamba", "create", "--yes", "--quiet", "--file", "environment.yml"],
    env: { MAMBA_ROOT_PREFIX: "~/mamba" },
    expected: "~/mamba/envs/etl",
  }),
);
