import { beforeAll, describe, expect, test } from "@jest/globals";

import type { ClusterDocument } from "../../harness/protocol/cluster.js";
import type { RunRecord } from "../../harness/protocol/record.js";
import { connectStore } from "../../harness/store/index.js";
import { REMOTE_KINDS, sharedCluster } from "../support/clusters/native.js";
import { copyFixture } from "../support/fixtures.js";
import { runJson } from "../support/harness.js";
import { testUploads } from "../support/store/uploads.js";

let status: ClusterDocument;
const cluster = sharedCluster((up) => (status = up));

let folders = Date.now();

describe.each(REMOTE_KINDS)("uploads to %s", (kind) => {
  testUploads(() =>
    connectStore({ store: `${status.stores[kind]}-${++folders}/a b`, conf: {} }, cluster.env),
  );
});

describe.each(REMOTE_KINDS)("two checkouts on the cluster's workers and %s", (kind) => {
  const runs: { report: RunRecord; stderr: string }[] = [];

  /** Of the Scala test, then of the Python one. */
  function outcomes(run: number, name: string): string[][] {
    const tests = runs[run]!.report.tests.filter(({ id }) => id.endsWith(name));
    return tests.map(({ checkpoints }) =>
      checkpoints.map(({ outcome, reason }) => (outcome === "bypass" ? reason : outcome)),
    );
  }

  beforeAll(async () => {
    const store = `${status.stores[kind]}-${++folders}`;
    // On HDFS the data goes where it does by default.
    const DATA_STORE = kind === "hdfs" ? new URL("/harness/data", store).href : `${store}-data`;
    const flags = kind === "hdfs" ? [] : ["--data-store", DATA_STORE];
    while (runs.length < 2) {
      const options = {
        cwd: await copyFixture("declared-data"),
        env: { ...cluster.env, DATA_STORE },
      };
      runs.push(
        await runJson(["test", "--store", store, "--startup-timeout", "400", ...flags], options),
      );
    }
  }, 2_400_000);

  test("tests find the data by name and by variable, in the driver and in tasks", () => {
    for (const { report } of runs) {
      expect(report.tests.filter((one) => one.status !== "passed")).toEqual([]);
      expect([report.status, report.tests.length]).toEqual(["passed", 10]);
      expect(report.spark?.master).toBe(status.master);
    }
  });

  test("only the first uploads", () => {
    const uploads = runs.map(({ stderr }) => /Uploading orders to .*: 100%/.test(stderr));
    expect(uploads).toEqual([true, false]);
  });

  test.each(["project_file", "folder"])("%s misses in one and hits in the other", (name) => {
    expect(outcomes(0, name)).toEqual([["miss"], ["miss"]]);
    expect(outcomes(1, name)).toEqual([["hit"], ["hit"]]);
  });

  test("code that looks a name up itself is a bypass, since its key would miss an edit", () => {
    const bypass = expect.stringContaining("environment");
    expect(outcomes(1, "inside_keyed_code")).toEqual(Array(2).fill([bypass, bypass]));
  });
});
