import { chmod, readFile } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { beforeAll, describe, expect, test } from "@jest/globals";
import { execa } from "execa";

import { inspectPython } from "../../harness/project/python/interpreter.js";
import { makeProject, testPython, writeFiles } from "../support/harness.js";
import { quietSetup } from "../support/setup.js";

describe("what an interpreter has", () => {
  let home: string, python: string, packages: string;
  const inspect = (executable = python, env = {}) =>
    inspectPython(quietSetup({ HOME: home, ...env }), executable);
  const starts = async () => (await readFile(path.join(home, "starts"), "utf8")).length;

  beforeAll(async () => {
    home = await makeProject({ starts: "" });
    await execa(testPython(), ["-m", "venv", "--without-pip", path.join(home, "venv")]);
    python = path.join(home, "venv", "bin", "python");
    const ask = "import site; print(site.getsitepackages()[0])";
    packages = (await execa(python, ["-c", ask])).stdout;
    const count = `import os; os.system("printf . >> ${home}/starts")`;
    await writeFiles(packages, { "count.pth": `${count}\n` });
    await writeFiles(home, {
      launcher: `#!/bin/sh\nexec ${python} "$@"\n`,
      "more/extra-1.dist-info/METADATA": "",
    });
    await chmod(path.join(home, "launcher"), 0o755);
    // Nothing is remembered of files that are this new.
    await sleep(2100);
  });

  test("is asked once", async () => {
    const first = await inspect();
    const before = await starts();
    expect(await inspect()).toEqual(first);
    expect(await starts()).toBe(before);
  });

  test("is asked each time through a launcher", async () => {
    await inspect(path.join(home, "launcher"));
    const before = await starts();
    await inspect(path.join(home, "launcher"));
    expect(await starts()).toBeGreaterThan(before);
  });

  test("follows PYTHONPATH", async () => {
    const { packages } = await inspect(python, { PYTHONPATH: path.join(home, "more") });
    expect(packages).toEqual(["extra"]);
  });

  test("follows an installation", async () => {
    await inspect();
    await writeFiles(packages, { "thing-1.dist-info/METADATA": "" });
    expect((await inspect()).packages).toEqual(["thing"]);
  });
});
