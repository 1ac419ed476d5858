import { chmodSync, mkdirSync, realpathSync, writeFileSync } from "node:fs";
import net from "node:net";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";
import { Ajv } from "ajv";
import { zipSync } from "fflate";

import { archivable, fileless } from "../../harness/driver/fast-start/class-list.js";
import { defaultFlags } from "../../harness/driver/fast-start/flags.js";
import { mayShadow, namesIn, placesOf } from "../../harness/driver/fast-start/shadows.js";
import { signOfWeight } from "../../harness/driver/fast-start/workload.js";
import type { DriverSpec } from "../../harness/driver/spec.js";
import { needsOwnDriver } from "../../harness/driver/warm/fit.js";
import { Repeats } from "../../harness/features/run/lanes/repeats.js";
import { daemonRoot, Home } from "../../harness/project/daemon/home.js";
import { isRunning, spawnDaemon } from "../../harness/project/daemon/process.js";
import { changedFacts, wear } from "../../harness/project/daemon/renewal.js";
import { resolveSettings } from "../../harness/project/settings/index.js";
import type { TestResult } from "../../harness/protocol/record.js";
import { makeProject, runJson } from "../support/harness.js";
import { shippedSchema } from "../support/records.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const MB = 1024 ** 2;

test.each([
  [{}, true],
  [{ CI: "false" }, true],
  [{ CI: "true" }, false],
  [{ JENKINS_URL: "http://ci.example" }, false],
  [{ CI: "true", HARNESS_WARM: "true" }, true],
])("with the variables %j, warm is %s", async (variables, warm) => {
  const settings = await resolveSettings({ project: await makeProject() }, variables);
  expect(settings.warm).toBe(warm);
});

describe("why a run is cold", () => {
  const SERVICES = "META-INF/services";
  test.each<[Record<string, string>, Record<string, string>, RegExp]>([
    [{ "spark.jars.packages": "g:a:1.0", "spark.jars": "a-SNAPSHOT.jar,file:/b.jar" }, {}, /^$/],
    [{ "spark.jars.packages": "g:a:1.0,g:b:1-SNAPSHOT" }, {}, /spark.jars.packages names may/],
    [{ "spark.files": "a.csv,hdfs:///b.csv" }, {}, /spark.files names may change unseen/],
    [{}, { [`${SERVICES}/org.apache.hadoop.fs.FileSystem`]: "" }, /FileSystem only once/],
    [{}, { [`${SERVICES}/org.apache.spark.sql.sources.DataSourceRegister`]: "" }, /^$/],
    [{ "spark.driver.extraJavaOptions": "@opts" }, { opts: "-javaagent:a.jar" }, /an agent/],
  ])("with the settings %j and the files %j: %s", async (conf, files, reason) => {
    const folder = await makeProject(files);
    const spec = {
      settings: { ...(await resolveSettings({ project: folder }, {})), conf },
      master: { url: "local[*]", embedded: true },
      program: { folder, code: [folder], spark: { version: "4.0.0" } },
      plan: { kind: "tests" },
      site: {},
      env: {},
    };
    expect(needsOwnDriver(spec as DriverSpec) ?? "").toMatch(reason);
  });
});

test.each([
  ["passed", "passed", "passed"],
  ["passed", "failed", "failed"],
  ["failed", "passed", "failed"],
] as const)("a test that %s warm and %s cold has %s, once", (warm, cold, status) => {
  const result = (id: string, status: string) => ({ id, status }) as TestResult;
  const tally = { tests: [result("a", "passed"), result("b", warm)], ended: new Set(["a", "b"]) };
  const repeats = new Repeats(tally);
  repeats.after(1);
  expect(repeats.done()).toEqual(["a"]);
  tally.tests.push(result("b", cold));
  repeats.settle("b", tally.tests.at(-1));
  expect(tally.tests).toEqual([result("a", "passed"), result("b", status)]);
  expect(repeats.done()).toEqual(["a", "b"]);
});

describe("why a daemon is renewed", () => {
  test("names what changed, came or went, and never a value", () => {
    expect(changedFacts({ a: "1", b: "2" }, { b: "2", a: "1" })).toBeUndefined();
    expect(changedFacts({ a: "1", b: "2" }, { a: "3", c: "4" })).toBe("a, c, b changed");
    const many = { a: "", b: "", c: "", d: "", e: "" };
    expect(changedFacts({}, many)).toBe("a, b, c and 2 more changed");
  });

  const settled = { heapBytes: 100 * MB, metaspaceBytes: 150 * MB, threads: 80 };
  test.each([
    [{ heapBytes: 500 * MB, metaspaceBytes: 300 * MB, threads: 300 }, undefined],
    [{ heapBytes: 700 * MB }, "earlier runs left 700 of its 1000 MB of heap in use"],
    [{ threads: 380 }, "earlier runs left 300 threads behind"],
    [{ metaspaceBytes: 450 * MB }, "earlier runs left 300 MB of classes behind"],
  ])("N23: at %j the reason is %s", (now, reason) => {
    expect(wear({ ...settled, maxHeapBytes: 1000 * MB, settled, ...now })).toBe(reason);
  });
});

describe("the daemons' folder", () => {
  test("is refused if others can enter it", () => {
    const root = daemonRoot(env);
    chmodSync(root, 0o755);
    expect(() => daemonRoot(env)).toThrow(/only you can enter.*--no-warm/);
    chmodSync(root, 0o700);
  });

  test("a home has one claimant at a time, and a dead one does not count", () => {
    const home = new Home(path.join(daemonRoot(env), "0123456789ab-0"));
    writeFileSync(`${home.folder}.claim-${2 ** 30}-0`, "");
    const release = home.claim();
    expect([typeof release, home.claim(), home.isClaimed()]).toEqual(["function", undefined, true]);
    release?.();
    expect(home.isClaimed()).toBe(false);
  });

  test("a daemon counts as running from the moment that it is started", async () => {
    const home = new Home(await makeProject());
    const command = { command: "sleep", args: ["60"], env: process.env, cwd: home.folder };
    for (let left = 200; left > 0; left--) {
      const pid = await spawnDaemon(home, command);
      const seen = isRunning(home, pid);
      process.kill(-pid, "SIGKILL");
      expect(seen).toBe(true);
    }
  });

  test("driver status waits for a daemon that is still tidying up after a run", async () => {
    const project = realpathSync(await makeProject());
    const home = new Home(path.join(daemonRoot(env), "ba9876543210-0"));
    mkdirSync(home.folder);
    const pid = await spawnDaemon(home, { command: "sleep", args: ["60"], env, cwd: project });
    const times = { startedAt: Date.now(), usedAt: Date.now(), idleSeconds: 60, runs: 1 };
    home.write({ version: 1, pid, role: "driver", project, name: "scala", facts: {}, ...times });
    const health = { heapBytes: MB, metaspaceBytes: MB, threads: 7, maxHeapBytes: 9 * MB };
    const server = net.createServer((socket) => {
      socket.on("error", () => undefined);
      setTimeout(() => socket.end(`${JSON.stringify(health)}\n`), 4_000);
    });
    server.listen(home.file("socket"));
    try {
      const { report } = await runJson(["driver", "status"], { cwd: project, env });
      expect(report).toMatchObject({ drivers: [{ state: "idle", threads: 7 }] });
    } finally {
      server.close();
    }
  });

  test("driver status matches its shipped schema when none runs", async () => {
    const { report } = await runJson(["driver", "status"], { cwd: await makeProject(), env });
    expect(report).toEqual({ schemaVersion: 1, drivers: [] });
    expect(new Ajv({ validateFormats: false }).validate(shippedSchema("drivers"), report)).toBe(
      true,
    );
  });
});

describe("a faster start", () => {
  test.each([
    ["-XX:+UseG1GC", /GC$/],
    ["-XX:G1HeapRegionSize=4m", /GC$/],
    ["-XX:MaxMetaspaceSize=200m", /Metaspace/],
    ["-XX:TieredStopAtLevel=1", /Tier/],
  ])("gives way to the user's %s, and keeps its other flags", (given, ours) => {
    const others = defaultFlags([]).filter((flag) => !ours.test(flag));
    expect(others).not.toEqual(defaultFlags([]));
    expect(defaultFlags(["-Xmx2g", given])).toEqual(others);
  });

  test.each(["-XX:TieredStopAtLevel=4", "-XX:-TieredCompilation"])(
    "leaves the choice of compilers to the user's %s even if the tests are light",
    (given) => {
      expect(defaultFlags([], true)).toContain("-XX:TieredStopAtLevel=1");
      expect(defaultFlags([given], true).filter((flag) => /Tier|Threshold/.test(flag))).toEqual([]);
    },
  );

  const large = "x".repeat(17 * 1024 ** 2);
  test.each<[string, boolean, Record<string, string>, object]>([
    ["small files", true, { "test_a.py": "import sparkdtc", "rows.csv": "1" }, {}],
    ["a large jar", true, { "lib/a.jar": large }, {}],
    ["a damaged note", true, { ".harness/history/workload.json": "{" }, {}],
    ["a large input", false, { "data/rows.csv": large }, {}],
    ["a mark", false, { "src/main/scala/A.scala": "rows.dtCheckpoint()" }, {}],
    ["a checkpointed function", false, { "a.py": "sparkdtc.checkpointed(f)" }, {}],
    ["--inject", false, {}, { inject: true }],
    ["declared data", false, {}, { data: ["TEXT=/books"] }],
    ["a heavy run", false, { ".harness/history/workload.json": `{"version":1,"heavy":true}` }, {}],
  ])("judges whether a project with %s is light: %s", async (_, light, files, flags) => {
    const settings = await resolveSettings({ project: await makeProject(files), ...flags }, {});
    expect((await signOfWeight(settings)) === undefined).toBe(light);
  });

  test("archives no class that a jar has a copy of for a later Java", () => {
    const later = ["META-INF/versions/9/a/Only.class", "META-INF/versions/11/a/Both.class"];
    const names = ["a/Plain.class", "a/Both.class", ...later];
    const kept = ["a/Plain id: 1", "a/OnlyLike", "@lambda-proxy a/Plain run ()La/Only;"];
    const dropped = ["a/Only id: 2", "a/Both", "@lambda-proxy a/Only run ()V"];
    expect(archivable([...dropped, ...kept], names)).toEqual(kept);
    expect(fileless(names)).toEqual(["a/Only"]);
  });

  test("puts Spark's jars first only if nothing of the project's could be hidden", async () => {
    const jar = (...names: string[]) =>
      Buffer.from(zipSync(Object.fromEntries(names.map((name) => [name, new Uint8Array()]))));
    const folder = await makeProject({
      "spark.jar": jar("org/spark/A.class", "log.properties", "META-INF/MANIFEST.MF"),
      "apart.jar": jar("org/shop/A.class", "META-INF/MANIFEST.MF"),
      "patch.jar": jar("org/spark/B.class"),
      "resources/log.properties": "",
    });
    const at = (name: string) => path.join(folder, name);
    const places = new Set(placesOf(await namesIn([at("spark.jar")])));
    const names = ["apart.jar", "patch.jar", "resources", "lib/*", "patch.jar"];
    const verdicts = [];
    for (const name of names) verdicts.push(await mayShadow([at(name)], places, at("notes")));
    expect(verdicts).toEqual([false, true, true, true, true]);
  });
});
