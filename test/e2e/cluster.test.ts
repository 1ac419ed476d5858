import fs from "node:fs";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";
import { execa } from "execa";

import type { ClusterDocument } from "../../harness/protocol/cluster.js";
import { connectStore } from "../../harness/store/index.js";
import {
  HAS_CEPH,
  pidOf,
  REMOTE_KINDS,
  sharedCluster,
  TestCluster,
} from "../support/clusters/native.js";
import { makeProject, runHarness, runJson } from "../support/harness.js";
import { schemaErrors } from "../support/records.js";
import { fill } from "../support/store/remote.js";
import { freePort } from "../support/clusters/standalone.js";
import { describeStoreAccess } from "../support/store/access.js";
import { describeStores } from "../support/store/contract.js";

// One cluster serves the whole file, so its tests run in the order of a cluster's life.
let status: ClusterDocument;
const cluster = sharedCluster((up) => (status = up));

const onLinux = process.platform === "linux" ? test : test.skip;
const PROJECT = {
  "test_a.py": `import sparkdtc
def test_squares(sc):
    assert sc.range(100, numSlices=2).map(lambda n: n * n).dtCheckpoint().sum() == 328350
`,
  "test_files.py": `from pathlib import Path
def test_relative_paths_and_temporary_folders(sc, tmp_path):
    read = sc.range(1, numSlices=1).map(lambda _: Path("fixtures/a.txt").read_text())
    read.saveAsTextFile(str(tmp_path / "out"))
    assert sc.textFile(f"{tmp_path}/out,fixtures/a.txt").collect() == ["a", "a"]
`,
  "fixtures/a.txt": "a",
};

/** Found without the cluster's own marks: each service leads a session, which its children join. */
async function survivors({ services }: ClusterDocument): Promise<string[]> {
  const { stdout } = await execa("ps", ["-A", "-o", "pid=,sess=,stat=,args="]);
  const pids = services.map(({ pid }) => String(pid));
  return stdout.split("\n").filter((line) => {
    const [pid = "", session = "", state = ""] = line.trim().split(/ +/);
    return (pids.includes(pid) || pids.includes(session)) && !state.startsWith("Z");
  });
}

async function runOnHdfs() {
  const options = { cwd: await makeProject(PROJECT), env: cluster.env };
  const flags = ["--store", status.stores.hdfs!, "--startup-timeout", "400"];
  return (await runJson(["test", ...flags], options)).report;
}

describe("a cluster that is up", () => {
  test("gives its master, workers, stores and capacity as the schema says", () => {
    expect(schemaErrors(status, "cluster")).toEqual([]);
    expect(status).toMatchObject({ status: "up", cores: 2, workers: [{ cores: 1 }, { cores: 1 }] });
    expect(status.master).toMatch(/^spark:\/\/127\.0\.0\.1:\d+$/);
    expect(Object.keys(status.stores)).toEqual(REMOTE_KINDS);
    expect(status.hdfsCapacity?.freeBytes).toBeGreaterThan(0);
  });

  test("shows links that lead to pages", async () => {
    const { stdout } = await runHarness(["cluster", "status"], { env: cluster.env });
    expect(stdout).toMatch(/2 workers, 2 cores[^]*used, .* free/);
    for (const link of [status.ui.spark, status.ui.hdfs, status.workers[0]?.ui]) {
      expect(stdout).toContain(link);
      expect(await (await fetch(link!)).text()).toMatch(/<title>\s*(Spark|Namenode)/);
    }
  });

  onLinux("listens on loopback only", () => {
    const sockets = status.services.flatMap(({ pid }) =>
      fs.readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
        try {
          return /^socket:\[(\d+)/.exec(fs.readlinkSync(`/proc/${pid}/fd/${fd}`))?.[1] ?? [];
        } catch {
          return [];
        }
      }),
    );
    const addresses = ["/proc/net/tcp", "/proc/net/tcp6"]
      .flatMap((file) => (fs.existsSync(file) ? fs.readFileSync(file, "utf8").split("\n") : []))
      .map((line) => line.trim().split(/ +/))
      .filter((fields) => fields[3] === "0A" && sockets.includes(fields[9] ?? ""))
      .map((fields) => fields[1]?.split(":")[0]);
    expect(new Set(addresses)).toEqual(new Set(["0100007F"]));
  });

  test("is left alone by a second up", async () => {
    expect((await cluster.run("up", "--native")).report.services).toEqual(status.services);
  });

  test("is left alone by another cluster that fails to start, names its log and cleans up", async () => {
    const other = new TestCluster();
    try {
      const taken = `master=${new URL(status.master!).port}`;
      expect((await other.run("up", "--native", "--port", taken)).report.error?.code).toBe(
        "PORT_TAKEN",
      );

      const SPARK_HOME = await makeProject({
        "jars/spark-core_2.13-4.0.0.jar": "",
        "jars/scala-compiler-2.13.16.jar": "",
        "bin/spark-submit": "",
      });
      fs.chmodSync(path.join(SPARK_HOME, "bin/spark-submit"), 0o755);
      const failed = await runHarness(["cluster", "up", "--native"], {
        env: { ...other.env, SPARK_HOME },
      });
      expect(failed.stderr).toContain(`${other.folder}/logs/master.log`);
      expect(failed.stderr).toMatch(/master ended with exit code[^]*spark-class/);
      expect(failed.exitCode).toBe(3);
      expect((await other.run("status")).report.status).toBe("down");
    } finally {
      await other.remove();
    }
    expect((await cluster.run("status")).report.services).toEqual(status.services);
  });

  test("takes a run that names no master, which stores its checkpoint on HDFS", async () => {
    expect(await runOnHdfs()).toMatchObject({
      status: "passed",
      tests: [
        { master: status.master, checkpoints: [{ outcome: "miss" }] },
        { master: status.master },
      ],
      warnings: [],
    });
  });
});

describeStores(cluster, () => status);
describeStoreAccess(() => status);

describe("later in a cluster's life", () => {
  test("a dead datanode shows, and up replaces only that and scales the workers", async () => {
    process.kill(pidOf(status, "datanode"), "SIGKILL");
    const degraded = await cluster.run("status");
    expect(degraded).toMatchObject({ exitCode: 3, report: { status: "degraded" } });
    expect(degraded.report.stores.hdfs).toBeUndefined();

    const before = status;
    status = await cluster.up("--workers", "1");
    expect(status).toMatchObject({ status: "up", workers: [{}], stores: before.stores });
    for (const name of ["master", "worker-1", "namenode"]) {
      expect(pidOf(status, name)).toBe(pidOf(before, name));
    }
  });

  test("down leaves no process, and the stores say that they cannot be reached", async () => {
    for (const kind of REMOTE_KINDS) await fill(status.stores[kind]!, { kept: kind }, status);
    expect(await survivors(status)).not.toEqual([]);
    expect((await cluster.run("down")).report.status).toBe("down");
    expect(await survivors(status)).toEqual([]);
    for (const store of Object.values(status.stores)) {
      const flags = ["gc", "--store", store];
      expect(await runHarness(["checkpoints", ...flags], { env: cluster.env })).toMatchObject({
        exitCode: 3,
        stderr: expect.stringContaining("ECONNREFUSED 127.0.0.1"),
      });
    }
  });

  test("the data is there after up, and another checkout hits", async () => {
    const before = status;
    // The monitor keeps its address among its data.
    const moved = HAS_CEPH ? ["--port", `ceph-mon=${await freePort()}`] : [];
    status = await cluster.up("--workers", "1", ...moved);
    expect([status.master, status.stores]).toEqual([before.master, before.stores]);
    for (const kind of REMOTE_KINDS) {
      const store = await connectStore({ store: status.stores[kind]!, conf: {} }, cluster.env);
      expect((await store.read("kept", 0, 10))?.toString()).toBe(kind);
    }
    expect((await runOnHdfs()).tests).toMatchObject([
      { checkpoints: [{ outcome: "hit" }] },
      { status: "passed" },
    ]);
  });

  test("down deletes the data when asked to", async () => {
    expect(fs.existsSync(path.join(cluster.folder, "data"))).toBe(true);
    await cluster.run("down", "--delete-data");
    expect(await survivors(status)).toEqual([]);
    expect(fs.readdirSync(cluster.folder)).toEqual([".harness-cluster"]);
  });
});
