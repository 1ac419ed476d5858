import fs from "node:fs";

import { describe, expect, test } from "@jest/globals";
import { execa } from "execa";
import { z } from "zod";

import { planDown, type Situation } from "../../harness/features/cluster/down.js";
import {
  checkClusterSuits,
  clusterShare,
  runningCluster,
} from "../../harness/project/cluster/own.js";
import { markOf } from "../../harness/project/cluster/processes.js";
import { USUAL_PORTS, writeState } from "../../harness/project/cluster/state.js";
import { hadoopSettings } from "../../harness/project/hadoop/settings.js";
import { storeSupport } from "../../harness/project/hadoop/support.js";
import { isAlive } from "../../harness/project/processes.js";
import { clusterSchema } from "../../harness/protocol/cluster.js";
import { namenodesOf } from "../../harness/store/backends/namenodes.js";
import { connectStore } from "../../harness/store/index.js";
import { makeProject, runHarness } from "../support/harness.js";
import { shippedSchema } from "../support/records.js";
import { quietSetup } from "../support/setup.js";

const SPARK = { home: "/spark", version: "4.1.2", scalaVersion: "2.13.17" };

/** A cluster's folder whose master is a process that only sleeps. */
async function withMaster(
  isMarked: boolean,
  use: (env: { HARNESS_CLUSTER_DIR: string }, pid: number) => Promise<void>,
): Promise<void> {
  const folder = await makeProject({ ".harness-cluster": "" });
  const env = isMarked ? markOf(folder, "master") : markOf(`${folder}-other`, "master");
  const sleeper = execa(process.execPath, ["-e", "console.log(1); setTimeout(() => {}, 6e5)"], {
    env,
    reject: false,
  });
  await new Promise((resolve) => sleeper.stdout.once("data", resolve));
  const workers = { count: 1, cores: 1, memoryMb: 1024 };
  const pids = { master: sleeper.pid! };
  writeState(folder, {
    formatVersion: 1,
    spark: SPARK,
    ports: USUAL_PORTS,
    workers,
    ceph: false,
    pids,
  });
  await use({ HARNESS_CLUSTER_DIR: folder }, sleeper.pid!).finally(() => sleeper.kill());
}

test("the shipped schema of cluster --json is current", () => {
  const current = z.toJSONSchema(clusterSchema, { io: "input", target: "draft-7" });
  expect(shippedSchema("cluster")).toEqual(JSON.parse(JSON.stringify(current)));
});

describe("a cluster's processes", () => {
  test("do not include one that merely has a recorded pid", async () => {
    await withMaster(false, async (env, pid) => {
      expect(runningCluster(env)).toBeUndefined();
      expect((await runHarness(["cluster", "down"], { env })).exitCode).toBe(0);
      expect(isAlive(pid)).toBe(true);
    });
  });

  test("are stopped even when the cluster's folder is gone", async () => {
    await withMaster(true, async (env, pid) => {
      expect(runningCluster(env)?.master).toBe("spark://127.0.0.1:7077");
      fs.rmSync(env.HARNESS_CLUSTER_DIR, { recursive: true });
      await runHarness(["cluster", "down"], { env });
      expect(isAlive(pid)).toBe(false);
    });
  });

  test("give each driver a core or more, unless the user sizes the application", async () => {
    await withMaster(true, async (env) => {
      const share = (conf = {}) => clusterShare(env, "spark://127.0.0.1:7077", 3, conf);
      expect(share()).toMatchObject({ "spark.cores.max": "1" });
      expect(share({ "spark.executor.cores": "2" })).toEqual({});
    });
  });

  test("take only a driver of their own Spark", async () => {
    await withMaster(true, async (env) => {
      const other = { version: "3.5.6", scalaVersion: "2.12.18" };
      expect(() => checkClusterSuits(env, "spark://127.0.0.1:7077", other)).toThrow(
        /uses Spark 3.5.6 \(Scala 2.12\).* runs Spark 4.1.2 \(Scala 2.13\)/,
      );
      checkClusterSuits(env, "spark://127.0.0.1:7077", { ...SPARK, scalaVersion: "2.13.1" });
      checkClusterSuits(env, "spark://127.0.0.1:7078", other);
    });
  });
});

test.each<[string[], number, RegExp]>([
  [["up", "--spark-version", "latest"], 2, /--spark-version must look like 3/],
  [["up", "--native", "--rebuild"], 2, /--rebuild is for the image/],
  [["up", "--port", "ceph-mon=3300"], 2, /NAME=PORT.* datanode, /],
  [["up", "--native", "--workers", "0"], 2, /--workers must be a whole number from 1/],
  [["up", "--native", "--worker-memory", "512m"], 2, /--worker-memory must be 1g or more/],
  [["up", "--native", "--port", "mastr=7077"], 2, /NAME=PORT.*The names are master, /],
  [["up", "--native"], 3, /holds files that are not a cluster's/],
  [["down", "--delete-data"], 0, /^$/],
])(
  "cluster %j in a folder of the user's exits with %d and deletes nothing",
  async (args, exitCode, message) => {
    const folder = await makeProject({ "data/mine.txt": "" });
    const outcome = await runHarness(["cluster", ...args], {
      env: { HARNESS_CLUSTER_DIR: folder },
    });
    expect(outcome).toMatchObject({ exitCode, stderr: expect.stringMatching(message) });
    expect(fs.readdirSync(folder, { recursive: true })).toEqual(["data", "data/mine.txt"]);
  },
);

test("cluster up without Docker points to --native", async () => {
  const env = { HARNESS_CLUSTER_DIR: await makeProject(), PATH: await makeProject() };
  expect(await runHarness(["cluster", "up"], { env })).toMatchObject({
    exitCode: 3,
    stderr: expect.stringMatching(/Docker is not on PATH.*--native/),
  });
});

test.each<[string, string, Record<string, string>, string[]]>([
  ["nothing is set", "nn:8020", {}, ["http://nn:9870"]],
  [
    "it listens everywhere",
    "nn",
    { "dfs.namenode.http-address": "0.0.0.0:50070" },
    ["http://nn:50070"],
  ],
  ["only HTTPS is served", "nn", { "dfs.http.policy": "HTTPS_ONLY" }, ["https://nn:9871"]],
  [
    "the settings are another cluster's",
    "nn:8020",
    { "fs.defaultFS": "hdfs://prod", "dfs.namenode.http-address": "prod:9870" },
    ["http://nn:9870"],
  ],
])("a namenode's web address is found when %s", (_, authority, settings, expected) => {
  expect(namenodesOf(authority, settings)).toEqual(expected);
});

describe("the settings for a store", () => {
  test.each(["s3a://id:hunter2@bucket/x", "s3a://id:hun/ter2@bucket/x", "hdfs://me:hunter2@nn/x"])(
    "cannot be in the URI, as in %s, and are not repeated",
    async (store) => {
      await expect(connectStore({ store, conf: {} }, {})).rejects.toThrow(/^(?![^]*hun).*--store/);
    },
  );

  test("name a broken site file and its line, but not its text", async () => {
    const HADOOP_CONF_DIR = await makeProject({
      "core-site.xml": "<configuration>\n<hunter2></x>",
    });
    await expect(hadoopSettings({ HADOOP_CONF_DIR }, {}, "")).rejects.toThrow(
      /^(?![^]*hunter2).*core-site.xml \(bad XML at line 2\)/,
    );
  });

  test("tell a driver of AWS's variables and profile, for the store's bucket alone", async () => {
    const env = {
      HOME: await makeProject(),
      AWS_PROFILE: "p",
      AWS_ENDPOINT_URL_S3: "http://127.0.0.1:1",
    };
    const spark = {
      version: "4.1.2",
      jars: ["hadoop-client-api-3.4.2.jar", "hadoop-aws-3.4.2.jar"],
    };
    const setup = quietSetup(env);
    const conf = { "fs.s3a.path.style.access": "true" };
    const use = { stores: ["/folder", "s3a://b/x"], conf, master: "local[*]", spark };
    expect(await storeSupport(setup, use)).toEqual({
      conf: {
        "spark.executorEnv.AWS_PROFILE": "p",
        "spark.hadoop.fs.s3a.path.style.access": "true",
        "spark.hadoop.fs.s3a.bucket.b.endpoint": "http://127.0.0.1:1",
        "spark.hadoop.fs.s3a.bucket.b.aws.credentials.provider":
          "software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider",
      },
      jars: [],
      shipped: [],
    });
  });

  test("shorten HDFS's wait on closing a file, unless the user has set it", async () => {
    const env = { HOME: await makeProject() };
    const setup = quietSetup(env);
    const use = {
      stores: ["hdfs://n:1/x"],
      master: "local",
      spark: { version: "4.1.2", jars: [] },
    };
    const wait = "spark.hadoop.dfs.client.block.write.locateFollowingBlock";
    expect((await storeSupport(setup, { ...use, conf: {} })).conf).toEqual({
      [`${wait}.initial.delay.ms`]: "5",
      [`${wait}.retries`]: "12",
    });
    const conf = { [`${wait}.retries`]: "3" };
    expect((await storeSupport(setup, { ...use, conf })).conf).toEqual(conf);
  });
});

test.each<[string, Partial<Situation>, boolean, boolean]>([
  ["both kinds' while none runs", {}, true, true],
  ["only the volumes of running containers", { containers: "running" }, true, false],
  [
    "only a running native cluster's folder",
    { isNativeRunning: true, containers: "stopped" },
    false,
    true,
  ],
  ["only the folder with --native", { isNativeNamed: true, containers: "running" }, false, true],
  ["nothing unless asked", { deletes: false, containers: "running" }, false, false],
])("of the data, cluster down deletes %s", (_, situation, deletesVolumes, deletesFolder) => {
  const usual = { deletes: true, isNativeNamed: false, isNativeRunning: false };
  expect(planDown({ ...usual, containers: "none", ...situation })).toMatchObject({
    deletesVolumes,
    deletesFolder,
  });
});
