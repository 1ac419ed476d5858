import fs from "node:fs";
import os from "node:os";
import path from "node:path";

import { afterAll, beforeAll } from "@jest/globals";

import { findOnPath } from "../../../harness/project/tools.js";
import type { ClusterDocument } from "../../../harness/protocol/cluster.js";
import { runHarness, runJson } from "../harness.js";

export type StoreKind = keyof ClusterDocument["stores"];

/** CI must install Ceph. Elsewhere its tests run only if it is there. */
export const HAS_CEPH = Boolean(process.env.CI ?? findOnPath("radosgw", process.env));
export const REMOTE_KINDS: StoreKind[] = HAS_CEPH ? ["hdfs", "s3"] : ["hdfs"];

/** Nothing of the developer's own may send a test to AWS, or to another Hadoop. */
export function withoutClouds(): Record<string, string | undefined> {
  const own = Object.keys(process.env).filter((name) => /^(AWS|HADOOP)_/.test(name));
  return {
    ...Object.fromEntries(own.map((name) => [name, undefined])),
    AWS_EC2_METADATA_DISABLED: "true",
  };
}

/** A cluster with a folder and ports of its own, driven through the command. */
export class TestCluster {
  private readonly parent = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "harness-")));
  // Hadoop, Spark and Ceph each trip over one of these. Only Linux has the way round the "%".
  readonly folder = path.join(this.parent, process.platform === "linux" ? "my clustér,%20" : "c");
  readonly env = {
    ...withoutClouds(),
    HARNESS_CLUSTER_DIR: this.folder,
    // Executors inherit this from their worker.
    JAVA_TOOL_OPTIONS: "-XX:TieredStopAtLevel=1",
  };

  async run(...args: string[]) {
    return runJson<ClusterDocument & { error?: { code: string; message: string } }>(
      ["cluster", ...args],
      { cwd: this.parent, env: this.env },
    );
  }

  async up(...flags: string[]): Promise<ClusterDocument> {
    const size = ["--worker-cores", "1", "--startup-timeout", "500"];
    const ceph = HAS_CEPH ? ["--ceph"] : [];
    const { exitCode, stderr, report } = await this.run(
      "up",
      "--native",
      ...size,
      ...ceph,
      ...flags,
    );
    if (exitCode !== 0) throw new Error(`cluster up: ${stderr}\n${JSON.stringify(report)}`);
    return report;
  }

  async remove(): Promise<void> {
    await runHarness(["cluster", "down"], { env: this.env });
    if (!process.env.HARNESS_TEST_KEEP) fs.rmSync(this.parent, { recursive: true, force: true });
  }
}

/** A cluster that is up for all tests of the calling file or `describe`. */
export function sharedCluster(
  onUp: (status: ClusterDocument) => unknown,
  ...flags: string[]
): TestCluster {
  const cluster = new TestCluster();
  beforeAll(async () => void onUp(await cluster.up(...flags)), 1_200_000);
  afterAll(() => cluster.remove());
  return cluster;
}

export function pidOf(cluster: ClusterDocument, service: string): number {
  const pid = cluster.services.find(({ name }) => name === service)?.pid;
  if (pid === undefined) throw new Error(`The cluster has no running ${service}.`);
  return pid;
}
