import fs from "node:fs";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";

import { Attempts } from "../../harness/driver/deploy/attempts.js";
import { prepareBundle } from "../../harness/driver/deploy/bundle.js";
import type { Place } from "../../harness/driver/deploy/courier.js";
import { EventFilter } from "../../harness/driver/deploy/event-filter.js";
import type { RecordEntry, Status } from "../../harness/driver/deploy/journal.js";
import { checkDeployMode, stagingPlace } from "../../harness/driver/deploy/mode.js";
import { Mounts } from "../../harness/driver/deploy/mounts.js";
import { chooseMaster, probeMaster } from "../../harness/driver/master.js";
import type { DriverSpec } from "../../harness/driver/spec.js";
import { prepareSubmission } from "../../harness/driver/submission.js";
import { resourceManagers } from "../../harness/driver/yarn.js";
import { resolveSettings } from "../../harness/project/settings/index.js";
import { freePort } from "../support/clusters/standalone.js";
import { makeProject } from "../support/harness.js";

const K8S = "k8s://api.invalid:6443";

async function specFor(flags: object, files: Record<string, string> = {}): Promise<DriverSpec> {
  const project = await makeProject(files);
  const settings = await resolveSettings({ project, ...flags }, {});
  const spark = { home: "/spark", version: "4.0.0", scalaVersion: "2.13.1", jars: [], origin: "" };
  return {
    settings,
    env: { HARNESS_STORE_KEY: "signing-key", MY_TOKEN: "stays-here" },
    site: {},
    master: chooseMaster(settings, {}),
    program: {
      ...{ java: { executable: "java" } as DriverSpec["program"]["java"], spark, folder: project },
      ...{ jars: [], plugins: [], code: [], entry: { mainClass: "Main" } },
    },
    plan: { kind: "tests", targets: [], args: [], filters: [], done: [] },
  };
}

async function bundleFor(flags: object, files: Record<string, string> = {}) {
  const spec = await specFor({ deployMode: "cluster", ...flags }, files);
  const bundle = await prepareBundle({ spec, run: "run", scratch: await makeProject() } as Place);
  return { ...bundle, launch: fs.readFileSync(bundle.files["launch.json"] ?? "", "utf8") };
}

describe("the record of a driver on a cluster", () => {
  const start = (attempt: number, run = "this") =>
    ({ type: "start", attempt, version: 1, run, root: "/r", host: "node" }) as const;
  const end = (attempt: number, code: number, isLast = true) =>
    ({ type: "end", attempt, code, isLast }) as const;
  const running: Status = { type: "status", id: "app-1", state: "UP", isOver: false, detail: "" };
  const finished = { ...running, state: "FINISHED", isOver: true };

  function judge(mayBeRetried: boolean, entries: (RecordEntry | Status | undefined)[]) {
    const relay = { event() {}, printed() {}, warn() {} };
    const attempts = new Attempts("this", mayBeRetried, relay);
    for (const entry of [running, ...entries]) attempts.observe(entry);
    return attempts.outcome;
  }

  test.each([
    ["is missing", [finished], "DRIVER_NOT_STARTED"],
    ["is partial", [start(1), finished], "DRIVER_LOST"],
    ["is an earlier run's", [start(1, "earlier"), end(1, 0), finished], "BAD_RECORD"],
    ["lacks its beginning", [end(1, 0), finished], "BAD_RECORD"],
    ["is damaged", [start(1), undefined, end(1, 0)], "BAD_RECORD"],
    ["has an attempt that nobody asked for", [start(1), start(2), end(2, 0)], "DRIVER_LOST"],
  ])("is an error with the application's id if it %s", (_, entries, code) => {
    expect(judge(false, entries)).toMatchObject({
      fault: { code, message: expect.stringContaining("app-1") },
    });
  });

  test.each([
    ["the last attempt", [start(1), end(1, 9, false), start(2), end(2, 0)], 0],
    ["the last attempt, not a late earlier one", [start(1), start(2), end(1, 0), end(2, 7)], 7],
    ["an attempt whose retry was not granted", [start(1), end(1, 9, false), finished], 9],
  ])("ends with %s", (_, entries, code) => {
    expect(judge(true, entries)).toEqual({ code });
  });
});

test.each([
  ["tests", "restart"],
  ["job", "context"],
])("a second context on YARN, for %s, is passed on as a %s", async (kind, type) => {
  const spec = await specFor({ master: "yarn" });
  const filter = new EventFilter({ ...spec, plan: { ...spec.plan, kind: kind as "job" } });
  const context = { type: "context", master: "yarn" };
  const passed = [{ type: "test-start", id: "a" }, context, context].map(
    (event) => JSON.parse(filter.take(JSON.stringify(event), String).passed) as object,
  );
  expect(passed.slice(1)).toMatchObject([context, { type }]);
});

test.each([
  [{ master: "local[2]" }, /has no cluster to run the driver on/],
  [{ master: "sc://host.invalid" }, /has no cluster to run the driver on/],
  [{ master: "yarn", debugPort: 5005 }, /debugger cannot reach/],
  [{ master: "yarn", updateSnapshots: true }, /own copy of the project/],
  [{ master: "yarn", checkpoints: "strict" }, /name a shared store/],
])("cluster mode is refused with %j", async (flags, message) => {
  const { master, settings } = await specFor({ deployMode: "cluster", ...flags });
  expect(() => checkDeployMode(master, settings)).toThrow(message);
});

test("a distant master with no shared file system needs a staging store", async () => {
  const { master, settings } = await specFor({ master: "spark://far.invalid:7077" });
  await expect(stagingPlace({}, master, settings, {})).rejects.toThrow(/--staging-store/);
});

test("a standalone worker's command line gets no secret, and the node no variable but ours", async () => {
  const conf = ["spark.hadoop.fs.s3a.secret.key=hidden", "spark.driverEnv.ASKED=for"];
  const { submitted, launch } = await bundleFor({ master: "spark://far.invalid:7077", conf });
  expect(submitted).toEqual({ "spark.driver.memory": "1g" });
  expect(JSON.parse(launch)).toMatchObject({
    conf: { "spark.hadoop.fs.s3a.secret.key": "hidden", "spark.dtc.project": "/run/project" },
    env: { HARNESS_STORE_KEY: "signing-key", ASKED: "for" },
  });
  expect(launch).not.toContain("stays-here");
});

test("the project travels without its history, environments and build output", async () => {
  const names = ["a.txt", "data/target/b", ".git/c", "env/pyvenv.cfg", "pom.xml", "target/d"];
  const { files } = await bundleFor(
    { master: "yarn" },
    Object.fromEntries(names.map((n) => [n, ""])),
  );
  expect(Object.keys(files).filter((name) => name.startsWith("project/"))).toEqual([
    "project/a.txt",
    "project/data/target/b",
    "project/pom.xml",
  ]);
});

test.each([
  ["/a b/x:/a b", "/run/p/x:/run/p"],
  ["-Dx=/a b/lib/y.jar", "-Dx=/run/lib/y.jar"],
  ["file:///a%20b/x", "file:///run/p/x"],
  ["/a bc /z/a b hdfs://host/a b", "/a bc /z/a b hdfs://host/a b"],
])("on a node, %s is %s", (text, expected) => {
  const mounts = new Mounts("/run");
  mounts.name("/a b", "p");
  mounts.name("/a b/lib", "lib");
  expect(mounts.view(text)).toBe(expected);
});

describe("YARN", () => {
  const yarn = { url: "yarn", embedded: false };
  const folderWith = (settings: Record<string, string>) => {
    const properties = Object.entries(settings).map(
      ([name, value]) =>
        `<property><name>yarn.resourcemanager.${name}</name><value>${value}</value></property>`,
    );
    return makeProject({
      "yarn-site.xml": `<configuration>${properties.join("")}</configuration>`,
    });
  };

  test("needs a folder of settings", async () => {
    await expect(probeMaster(yarn, {})).rejects.toThrow(/needs HADOOP_CONF_DIR or YARN_CONF_DIR/);
  });

  test("is named with its address if it does not answer", async () => {
    const address = `127.0.0.1:${await freePort()}`;
    const env = { YARN_CONF_DIR: await folderWith({ address }) };
    await expect(probeMaster(yarn, env)).rejects.toThrow(`${address}, does not answer`);
  });

  test("may have several resource managers", async () => {
    const pair = {
      "ha.enabled": "true",
      "ha.rm-ids": "a, b",
      "hostname.a": "a",
      "address.b": "b:1",
    };
    const env = { HADOOP_CONF_DIR: await folderWith(pair) };
    expect(await resourceManagers(env, {})).toEqual(["a:8032", "b:1"]);
  });
});

describe("Kubernetes", () => {
  const conf = ["spark.kubernetes.container.image=mine", "spark.hadoop.my.password=hidden"];

  test("in client mode, spark-submit gets the master and the settings", async () => {
    const scratch = await makeProject();
    const spec = await specFor({ master: K8S, conf });
    const driverHost = await probeMaster(spec.master, {});
    const { args } = await prepareSubmission({ ...spec, driverHost }, scratch);
    expect(args.slice(0, 2)).toEqual(["--master", "k8s://https://api.invalid:6443"]);
    const properties = fs.readFileSync(path.join(scratch, "spark.properties"), "utf8");
    expect(properties).toContain("spark.kubernetes.container.image=mine\n");
    expect(properties).not.toContain("spark.driver.host");
  });

  test("in cluster mode, it gets them without the secrets", async () => {
    const { submitted, launch } = await bundleFor({ master: K8S, conf });
    expect(submitted).toMatchObject({
      "spark.kubernetes.container.image": "mine",
      "spark.kubernetes.driver.pod.name": "run",
    });
    expect(JSON.stringify(submitted)).not.toContain("hidden");
    expect(launch).toContain("hidden");
  });
});
