import { chmod, readFile, realpath, symlink } from "node:fs/promises";
import { createServer } from "node:http";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";

import { makeProject, runHarness, runJson, testPython } from "../support/harness.js";
import { schemaErrors } from "../support/records.js";
import { freePort } from "../support/clusters/standalone.js";

const PYTHON_PROJECT = { "test_a.py": "def test_a(): pass\n" };

test.each(["test-on-cluster", "test-only-on-cluster", "submit", "doctor", "init"])(
  "%s --help shows an example",
  async (command) => {
    const { exitCode, stdout } = await runHarness([command, "--help"]);
    expect(exitCode).toBe(0);
    expect(stdout).toMatch(new RegExp(`Examples:\\n +harness ${command}`));
  },
);

test.each([
  [["test", "--mastr", "local"], /Unknown flag --mastr\. Did you mean --master\?/],
  [["test", "--keepmastr"], /Did you mean --keep-master\?/],
  [["test-on-clustr"], /Unknown command "test-on-clustr"\. Did you mean test-on-cluster\?/],
  [["test", "--format", "parkay"], /--format must be one of java, kryo, avro, parquet/],
  [["test", "--conf", "novalue"], /--conf must be key=value/],
  [["test", "--master", "localhost:7077"], /not a master.*spark:\/\/host:7077/],
  [["test", "--project", "nowhere"], /nowhere does not exist.*--project/],
  [["test", "--wacth"], /--watch belongs to test-quick-on-cluster/],
  [["test", "--watch"], /--watch belongs to test-quick-on-cluster/],
  [["test", "-k", "valid"], /Unknown flag -k\. .*after "--"/],
  [["library", "--spark", "2.4.8"], /cannot be built for Spark "2.4.8"/],
  [["library", "--spark", "all,4.1.1"], /both be sparkdtc-spark4.1_2.13/],
  [["test", "nowhere"], /no file or folder nowhere/],
  [["test"], /No tests were found in .*harness init/],
  [["test-only-on-cluster"], /needs an argument/],
  [["submit", "missing.py"], /There is no script missing.py/],
  [["submit", "app.jar"], /neither a .py script nor a class/],
  [["init", "scalla"], /Did you mean scala\?/],
])("%j is wrong usage, in one valid JSON document", async (args, message) => {
  const { exitCode, report, stderr } = await runJson(args, { cwd: await makeProject() });
  expect(exitCode).toBe(2);
  expect(report.error?.message).toMatch(message);
  expect(stderr).toMatch(message);
  expect(schemaErrors(report)).toEqual([]);
});

describe("a broken environment exits with 3", () => {
  async function failure(args: string[], env = {}) {
    const cwd = await makeProject(PYTHON_PROJECT);
    const { exitCode, report } = await runJson(["test", ...args], { cwd, env });
    expect([exitCode, report.status, report.tests]).toEqual([3, "error", []]);
    return report.error?.message;
  }

  async function withPrograms(files: Record<string, string>) {
    const folder = await makeProject(files);
    for (const name of Object.keys(files)) await chmod(path.join(folder, name), 0o755);
    return folder;
  }

  test("when there is no Java", async () => {
    const env = { PATH: await makeProject(), JAVA_HOME: undefined };
    expect(await failure([], env)).toMatch(/Java was not found.*Install Java 17/);
  });

  test("when Java is too old", async () => {
    const home = await withPrograms({ "bin/java": "", release: 'JAVA_VERSION="1.8.0_292"\n' });
    expect(await failure([], { JAVA_HOME: home })).toMatch(/is Java 1.8.0_292, which is too old/);
  });

  test("when SPARK_HOME holds no Spark", async () => {
    const message = await failure([], { SPARK_HOME: await makeProject() });
    expect(message).toMatch(/from SPARK_HOME\) is not a Spark installation/);
  });

  test("when the interpreter does not exist", async () => {
    expect(await failure(["--python", "./absent"])).toMatch(/absent is not a working Python/);
  });

  test("when the master is dead, without falling back", async () => {
    const master = `spark://127.0.0.1:${await freePort()}`;
    expect(await failure(["--master", master])).toContain(`${master} does not answer`);
  });

  test("when Spark refuses a setting", async () => {
    const message = await failure(["--conf", "spark.driver.memory=lots"]);
    expect(message).toMatch(/did not start the driver[^]*-Xmxlots/);
  });
});

describe("doctor", () => {
  interface Diagnosis {
    checks: { name: string; status: string; detail: string }[];
  }

  test("finds a healthy machine healthy", async () => {
    const { exitCode, stdout } = await runHarness(["doctor"], {
      cwd: await makeProject(PYTHON_PROJECT),
    });
    expect(exitCode).toBe(0);
    expect(stdout).toMatch(/✓ Spark +4\./);
  });

  test("reports every fault, not only the first", async () => {
    const master = `spark://127.0.0.1:${await freePort()}`;
    const cwd = await makeProject(PYTHON_PROJECT);
    const { exitCode, report } = await runJson<Diagnosis>(["doctor", "--master", master], {
      cwd,
      env: { JAVA_HOME: cwd },
    });
    expect(exitCode).toBe(3);
    const broken = report.checks.filter(({ status }) => status === "error");
    expect(broken.map(({ name }) => name)).toEqual(["Java", "Master"]);
  });

  test("asks a remote store, and warns of one that is down or newer", async () => {
    const partialListing = { FileStatuses: { FileStatus: [] } };
    const empty = JSON.stringify({ DirectoryListing: { partialListing, remainingEntries: 0 } });
    const namenode = createServer((_, answer) => answer.end(empty));
    const [up, down] = [await freePort(), await freePort()];
    await new Promise<void>((resolve) => namenode.listen(up, "127.0.0.1", resolve));
    const cwd = await makeProject({ "newer/harness-store.json": '{"formatVersion":2}' });
    const storesAt = async (port: number) => {
      const web = ["--conf", `dfs.namenode.http-address=127.0.0.1:${port}`];
      const stores = ["--store", `hdfs://127.0.0.1:${port}/me`, "--read-store", "newer"];
      const { report } = await runJson<Diagnosis>(["doctor", ...stores, ...web], { cwd });
      const found = report.checks.filter(({ name }) => /store/i.test(name));
      return found.map(({ status, detail }) => `${status}: ${detail}`).join("\n");
    };
    try {
      expect(await storesAt(up)).toMatch(/^ok: hdfs:\S+ answers\nwarning: .*format version 2/);
      expect(await storesAt(down)).toMatch(/^warning: Cannot list hdfs:/);
    } finally {
      namenode.close();
    }
  });

  test("names packages that are declared and missing, and a folder that only holds projects", async () => {
    const cwd = await makeProject({ "etl/test_a.py": "", "etl/requirements.txt": "no-such-thing" });
    const warningsIn = async (folder: string) =>
      (await runJson<Diagnosis>(["doctor"], { cwd: folder })).report.checks
        .filter(({ status }) => status === "warning")
        .map(({ detail }) => detail);
    expect(await warningsIn(cwd)).toEqual([expect.stringContaining("holds some (etl)")]);
    expect(await warningsIn(path.join(cwd, "etl"))).toEqual([
      expect.stringContaining(`no-such-thing. If needed, run "${testPython()} -m pip install -r`),
    ]);
  });

  test("names the project that a folder lies in, and fails where no state can be kept", async () => {
    const cwd = await makeProject({
      "setup.py": "",
      ".harness/x": "",
      "src/a": "",
      "b/.harness": "",
    });
    const projectIn = async (name: string) => {
      const { report } = await runJson<Diagnosis>(["doctor", "--project", name], { cwd });
      return report.checks.find((check) => check.name === "Project");
    };
    expect((await projectIn("src"))?.detail).toContain(`checkpoints of ${cwd}.`);
    expect(await projectIn("b")).toMatchObject({
      status: "error",
      detail: expect.stringMatching(/copy/),
    });
  });

  test("says when only the harness could compile a build's use of the library", async () => {
    const packagesWith = async (pom: string) => {
      const cwd = await makeProject({ "pom.xml": pom, "src/A.scala": "import sparkdtc._" });
      const { report } = await runJson<Diagnosis>(["doctor"], { cwd });
      return report.checks.find(({ name }) => name === "Packages");
    };
    expect((await packagesWith("<project/>"))?.detail).toContain("harness library --spark");
    expect((await packagesWith("<project>sparkdtc</project>"))?.status).toBe("ok");
  });

  test("prefers the project's own .venv", async () => {
    const cwd = await makeProject({ ...PYTHON_PROJECT, ".venv/bin/activate": "" });
    await symlink(await realpath(testPython()), path.join(cwd, ".venv/bin/python"));
    const env = { HARNESS_PYTHON: undefined };
    const { report } = await runJson<Diagnosis>(["doctor"], { cwd, env });
    const python = report.checks.find(({ name }) => name === "Python");
    expect(python?.detail).toContain(path.join(cwd, ".venv/bin/python"));
  });
});

test("init names the folder that it cannot write in", async () => {
  const cwd = await makeProject({ src: "a file" });
  const { exitCode, stderr } = await runHarness(["init", "scala"], { cwd });
  expect([exitCode, stderr]).toEqual([
    3,
    expect.stringMatching(/Cannot write in .*src.*--project/),
  ]);
});

test("init never overwrites", async () => {
  const cwd = await makeProject({ "word_count.py": "mine" });
  const { report } = await runJson<object>(["init", "pyspark"], { cwd });
  expect(report).toMatchObject({
    created: ["harness.config.json", "test_word_count.py"],
    kept: ["word_count.py"],
  });
  expect(await readFile(path.join(cwd, "word_count.py"), "utf8")).toBe("mine");
});
