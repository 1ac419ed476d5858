import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { execa } from "execa";

import { driverContainer } from "../../harness/driver/compose/agent.js";
import { describeImage, packagesFor } from "../../harness/driver/compose/python.js";
import { COMPOSE_PORTS, portVariable } from "../../harness/project/cluster/compose.js";
import { s3aJars } from "../../harness/project/hadoop/support.js";
import { inspectPython } from "../../harness/project/python/interpreter.js";
import type { ClusterDocument } from "../../harness/protocol/cluster.js";
import type { RunRecord } from "../../harness/protocol/record.js";
import { withoutClouds, type StoreKind } from "../support/clusters/native.js";
import { debugSuite } from "../support/debugger.js";
import { CAN_START_ENGINE, Docker, HAS_ENGINE } from "../support/clusters/docker.js";
import { expectComputed, expectRestored, runExample, type Example } from "../support/examples.js";
import { copyExample, copyFixture } from "../support/fixtures.js";
import { makeProject, runJson, startHarness } from "../support/harness.js";
import { add, quickRun, replace, type Change } from "../support/quick/runs.js";
import { outcomesOf, resultOf } from "../support/records.js";
import { quietSetup } from "../support/setup.js";
import { freePort, testSpark } from "../support/clusters/standalone.js";
import * as jvm from "../support/warm/jvm.js";
import * as python from "../support/warm/python.js";
import { warmEnv } from "../support/warm/env.js";

const LONG_MS = 3_600_000;
const PATIENT = ["--startup-timeout", "600"];
const SQUARES = {
  "test_a.py": `import sparkdtc
def test_squares(sc):
    assert sc.range(100, numSlices=2).map(lambda n: n * n).dtCheckpoint().sum() == 328350
`,
};
const FAILING = "def test_a():\n    n = 21\n    assert not n\n";

const docker = new Docker();
const warm = warmEnv();
let status: ClusterDocument;

const options = (cwd?: string, env = {}) => ({
  cwd,
  env: { ...withoutClouds(), ...docker.env, ...env },
  through: docker.through,
});
const cluster = (...args: string[]) => runJson<ClusterDocument>(["cluster", ...args], options());
const run = async (cwd: string, args: string[], env = {}) =>
  (await runJson(["test", ...PATIENT, ...args], options(cwd, env))).report;
const containerOf = (service: string) =>
  status.services.find(({ name }) => name === service)!.container!;
/** For what must be fetched beforehand, since the engine's namespace has no network. */
const online = () => quietSetup({ ...process.env, ...docker.env });

async function get(url: string): Promise<string> {
  const script = "fetch(process.argv[1]).then((it) => it.text()).then(console.log)";
  const [program, ...args] = [...docker.through, process.execPath, "-e", script, url];
  return (await execa(program, args)).stdout;
}

/** Types a line at the debugger of `FAILING`, and gives what is printed. */
async function debug(cwd: string, line: string, env = {}): Promise<string> {
  const through = ["sh", "-c", `printf "${line}\\nc\\n" | "$@"`, "sh", ...docker.through];
  const args = ["test", "test_a.py", ...PATIENT, "--", "--pdb"];
  const { stdout, stderr } = await startHarness(args, { ...options(cwd, env), through });
  expect(stderr).toContain("(Pdb) ");
  return stdout;
}

async function until(isDone: () => Promise<boolean> | boolean): Promise<void> {
  while (!(await isDone())) await sleep(500);
}

async function entriesIn(store: string): Promise<number> {
  const list = ["checkpoints", "list", "--store", store];
  return (await runJson<{ entries: unknown[] }>(list, options())).report.entries.length;
}

const describeWithDocker = HAS_ENGINE || CAN_START_ENGINE ? describe : describe.skip;

describeWithDocker("with a Docker engine, or as root with dockerd and debootstrap", () => {
  beforeAll(async () => {
    for (const name of HAS_ENGINE ? Object.keys(COMPOSE_PORTS) : []) {
      docker.env[`HARNESS_CLUSTER_${portVariable(name)}`] = String(await freePort());
    }
    await s3aJars(online(), await testSpark());
    await docker.build(await makeProject());
    await docker.compose("up", "--detach", "--wait");
    status = (await cluster("status")).report;
  }, LONG_MS);
  afterAll(() => docker.remove());

  test("docker compose up turns healthy, and status links to pages that answer", async () => {
    expect(status).toMatchObject({ status: "up", kind: "compose", workers: [{}, {}], cores: 4 });
    expect(Object.keys(status.stores)).toEqual(["hdfs", "s3"]);
    expect(await get(status.workers[0]!.ui)).toMatch(/<title>\s*Spark Worker/);
  });

  (HAS_ENGINE ? test.skip : test)("the tests' own clients cannot reach a container", async () => {
    const format = "{{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}";
    const address = await docker.docker("inspect", "--format", format, containerOf("master"));
    await expect(get(`http://${address}:8080`)).rejects.toThrow("ECONNREFUSED");
  });

  test.each<[Example, number, StoreKind]>([
    ["pyspark", 2, "hdfs"],
    ["pyspark", 2, "s3"],
    ["scala", 6, "hdfs"],
    ["scala", 6, "s3"],
  ])(
    "the %s examples miss %d times on two workers and %s, then hit from another checkout",
    async (example, count, kind) => {
      const args = ["test-on-cluster", ...PATIENT, "--store", status.stores[kind]!];
      const once = async () =>
        runExample(await copyExample(example), args, options().env, docker.through);
      const first = await once();
      expect(first.report.spark?.master).toBe(status.master);
      expect(first.executors).toHaveLength(2);
      expectComputed(first, count, []);
      expectRestored(await once(), first, []);
    },
    LONG_MS,
  );

  describe("suites that hard-code a local master and use files", () => {
    let cwd: string;
    let elsewhere: string;
    let report: RunRecord;
    beforeAll(async () => {
      cwd = await copyFixture("shared-files");
      elsewhere = await makeProject({ "book.txt": "far away", "other.txt": "" });
      const env = { ELSEWHERE: path.join(elsewhere, "other.txt") };
      report = await run(cwd, ["--data", `BOOK=${elsewhere}/book.txt`], env);
    }, LONG_MS);

    test.each([
      ...["test_relative_paths", "test_temporary_folder", "test_the_projects_packages"],
      ...["test_one_python", "test_declared_data", "relative paths", "temporary folder"],
    ])("%s passes on the workers", (name) => {
      const { status: verdict, master, message } = resultOf(report, name);
      expect([verdict, master, message]).toEqual(["passed", status.master, undefined]);
    });

    test("what a test writes into the project comes back", () => {
      const parts = fs.readdirSync(path.join(cwd, "out")).filter((name) => name.endsWith(".csv"));
      expect(parts.map((name) => fs.readFileSync(path.join(cwd, "out", name), "utf8"))).toEqual([
        "7\n",
      ]);
    });

    test.each([
      ["test_a_file_elsewhere", "test_files.py"],
      ["a file elsewhere", "src/test/scala/FilesSuite.scala"],
    ])("N22 %s fails at its line, naming the file that is out of reach", (name, file) => {
      expect(resultOf(report, name)).toMatchObject({
        message: expect.stringContaining(`${elsewhere}/other.txt is on this machine`),
        location: { file },
      });
    });
  });

  test(
    "the project's own store is shared, and stays in step with the commands",
    async () => {
      const cwd = await makeProject(SQUARES);
      const outcomes = async () => outcomesOf(await run(cwd, []), "test_squares");
      expect([await outcomes(), await outcomes()]).toEqual([["miss"], ["hit"]]);
      expect((await runJson(["checkpoints", "verify"], options(cwd))).exitCode).toBe(0);
      expect(await entriesIn(path.join(cwd, ".harness/checkpoints"))).toBe(1);
      await runJson(["checkpoints", "clear"], options(cwd));
      expect(await outcomes()).toEqual(["miss"]);
    },
    LONG_MS,
  );

  test.each<StoreKind>(["hdfs", "s3"])(
    "embedded Spark reaches %s by its published ports",
    async (kind) => {
      const args = ["--master", "local[2]", "--store", `${status.stores[kind]}-embedded`];
      expect(outcomesOf(await run(await makeProject(SQUARES), args), "test_squares")).toEqual([
        "miss",
      ]);
    },
  );

  const otherPython = process.env.HARNESS_TEST_OTHER_PYTHON;
  (otherPython ? test : test.skip)(
    "packages built for another Python are replaced (needs HARNESS_TEST_OTHER_PYTHON)",
    async () => {
      const cwd = await makeProject({
        "test_a.py": `import markupsafe._speedups as native
def test_native(sc):
    assert "cpython-311" in sc.range(1, numSlices=1).map(lambda _: native.__file__).first()
`,
      });
      const python = path.join(cwd, ".venv/bin/python");
      await execa(otherPython!, ["-m", "venv", path.join(cwd, ".venv")]);
      await execa(python, ["-m", "pip", "install", "markupsafe", "pytest"]);
      const image = await describeImage(driverContainer(online().env));
      await packagesFor(online(), await inspectPython(online(), python), image);
      const env = { SPARK_HOME: (await testSpark()).home };
      expect(await run(cwd, ["--python", python], env)).toMatchObject({
        status: "passed",
        warnings: [expect.stringMatching(/is Python 3\.\d+, but on the cluster .* run 3\.11/)],
      });
    },
  );

  test("a debugger on this machine reaches the driver", async () => {
    expect(await debugSuite(options())).toEqual({
      session: expect.stringContaining("number = 21"),
      exitCode: 0,
    });
  });

  test("--pdb takes its commands from this terminal", async () => {
    expect(await debug(await makeProject({ "test_a.py": FAILING }), "p n * 2")).toMatch(/^42$/m);
  });

  describe("a warm driver in the container", () => {
    const isIdle = async () =>
      !(await docker.docker("top", containerOf("driver"))).includes("java");
    let scala: jvm.EditedScala;

    test("N19: keeps its executors, which run the edited Scala", async () => {
      const files = { ...jvm.app(1), ...jvm.CODE_SUITE };
      scala = await jvm.EditedScala.make(options("", warm), files, PATIENT);
      const runs = [await scala.run(), await scala.run(jvm.app(2)), await scala.run(jvm.app(3))];
      expect(runs.flatMap(python.faultsOf)).toEqual([]);
      expect(runs.map(({ notes }) => notes.versions)).toEqual([1, 2, 3].map(jvm.versions));
      expect(new Set(runs.map(({ notes }) => notes.context)).size).toBe(1);
      expect(await scala.drivers()).toMatchObject([{ state: "idle", master: status.master }]);
    });

    test("gives way to a PySpark one, which takes edits and --pdb until it is stopped", async () => {
      const { session, app, CODE_TESTS, EditedProject } = python;
      const files = { "conftest.py": session(), "app.py": app(1), "test_code.py": CODE_TESTS };
      const project = await EditedProject.make(options("", warm), files, PATIENT);
      const [first, edited] = [await project.run(), await project.run({ "app.py": app(2) })];
      expect([first, edited].flatMap(python.faultsOf)).toEqual([]);
      expect(edited.report.drivers).toEqual([{ start: "reused" }]);
      const { context } = first.notes;
      expect(edited.notes).toMatchObject({ context, versions: Array(6).fill(2), marked: [2] });
      expect(await scala.drivers()).toEqual([]);

      fs.writeFileSync(path.join(project.folder, "test_a.py"), FAILING);
      for (const factor of [2, 3]) {
        const stdout = await debug(project.folder, `p n * ${factor}`, warm);
        expect(stdout).toMatch(new RegExp(`^${21 * factor}$`, "m"));
      }
      await runJson(["driver", "stop", "--all"], options(project.folder, warm));
      expect(await isIdle()).toBe(true);
    });

    test("ends with the process that stands for it on this machine", async () => {
      await scala.run();
      process.kill((await scala.drivers())[0]!.pid, "SIGKILL");
      await until(isIdle);
      expect((await scala.run(jvm.app(4))).notes.versions).toBe(jvm.versions(4));
      await scala.drivers("stop");
    });
  });

  describe("N20: a quick run in the container", () => {
    /** Gives the quick run after the changes, once one without any has run nothing. */
    async function after(cwd: string, changes: Change[]) {
      const quick = () => quickRun(PATIENT, options(cwd, warm));
      expect((await quick()).failed).toEqual([]);
      expect((await quick()).ran).toEqual([]);
      for (const change of changes) await change(cwd);
      return quick().finally(() => runJson(["driver", "stop"], options(cwd, warm)));
    }

    test("runs just the Python tests that use an edited UDF, query or file", async () => {
      const { ran, failed } = await after(await copyFixture("quick"), [
        replace("etl/parse.py", "upper", "lower"),
        replace("sql/total.sql", "4", "5"),
        replace("data/rows.csv", "b,2\n", ""),
      ]);
      expect(failed).toEqual(["csv", "sql", "udf", "udf_again"]);
      expect(ran).toEqual([...failed, "worker_file"]);
    });

    test("runs just the Scala tests that use an edited closure or folder", async () => {
      const cwd = await copyFixture("quick-jvm");
      fs.rmSync(path.join(cwd, "src/test/java"), { recursive: true });
      const { ran, failed } = await after(cwd, [
        replace("src/main/scala/shop/Prices.scala", "n * 2", "n * 4"),
        add("data/orders/b.csv", "3\n"),
      ]);
      expect(failed).toEqual(["JobSuite::closure", "JobSuite::folder"]);
      expect(ran).toEqual([...failed, "TaskSuite::opens a file"]);
    });
  });

  test.each(["SIGINT", "SIGKILL"] as const)(
    "N21 %s leaves no driver and no application",
    async (signal) => {
      const cwd = await makeProject({
        "test_a.py": `import time
def test_quick(): pass
def test_slow(sc):
    sc.range(1).count()
    print("busy", flush=True)
    sc.range(1).foreach(lambda _: time.sleep(3600))
`,
      });
      const args = ["test", "--json", ...PATIENT, "--", "-s"];
      const command = startHarness(args, options(cwd));
      const logs = path.join(cwd, ".harness/logs");
      const printed = () =>
        (fs.existsSync(logs) ? fs.readdirSync(logs) : [])
          .filter((name) => name.endsWith(".log"))
          .some((name) => fs.readFileSync(path.join(logs, name), "utf8").includes("busy"));
      await until(printed);
      command.kill(signal);
      const { exitCode, stdout } = await command;
      if (signal === "SIGINT") {
        expect([exitCode, JSON.parse(stdout).tests[0].status]).toEqual([130, "passed"]);
      }
      await until(
        async () => !(await docker.docker("top", containerOf("driver"))).includes("java"),
      );
      await until(
        async () => JSON.parse(await get(`${status.ui.spark}/json/`)).activeapps.length === 0,
      );
    },
  );

  test("a driver container that is killed is a broken environment, and up replaces it", async () => {
    const cwd = await makeProject({ "test_a.py": "import time\ndef test_a(): time.sleep(3600)\n" });
    const running = run(cwd, []);
    await until(async () =>
      (await docker.docker("top", containerOf("driver"))).includes("launch.py"),
    );
    await docker.docker("kill", containerOf("driver"));
    expect(await running).toMatchObject({ exitCode: 3, error: { code: "CLUSTER_DRIVER_LOST" } });
    expect(await cluster("status")).toMatchObject({ exitCode: 3, report: { status: "degraded" } });
    expect((await run(cwd, [])).error?.message).toContain("has no running driver");
    expect((await cluster("up", "--workers", "1")).report).toMatchObject({
      status: "up",
      workers: [{}],
      stores: status.stores,
    });
  });

  test(
    "down leaves no container, and deletes the data only when asked to",
    async () => {
      const entries = () => Promise.all(Object.values(status.stores).map(entriesIn));
      // From here on, the command names the project.
      await docker.compose("down", "--volumes");
      status = (await cluster("up", "--ceph", "--workers", "1")).report;
      for (const store of Object.values(status.stores))
        await run(await makeProject(SQUARES), ["--store", store]);

      expect((await cluster("down")).report).toMatchObject({ status: "down", kind: "compose" });
      const label = `label=spark-dtc-harness.cluster=${docker.env.HARNESS_CLUSTER_DIR}`;
      expect(await docker.docker("ps", "--all", "--quiet", "--filter", label)).toBe("");
      await cluster("up", "--ceph", "--workers", "1");
      expect(await entries()).toEqual([1, 1]);

      await cluster("down");
      await cluster("down", "--delete-data");
      await cluster("up", "--ceph", "--workers", "1");
      expect(await entries()).toEqual([0, 0]);
      await cluster("down", "--delete-data");
    },
    LONG_MS,
  );
});
