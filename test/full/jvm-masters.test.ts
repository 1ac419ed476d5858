import { afterAll, beforeAll, expect, test } from "@jest/globals";

import { copyFixture } from "../support/fixtures.js";
import { runJson } from "../support/harness.js";
import { startStandalone, type Standalone } from "../support/clusters/standalone.js";

let cluster: Standalone;
beforeAll(async () => {
  cluster = await startStandalone();
});
afterAll(() => cluster?.stop());

test("N22 every context goes to the cluster, but for tests and suites marked to stay", async () => {
  const cwd = await copyFixture("frameworks/cluster");
  const args = ["test", "--master", cluster.master, "--conf", "spark.executor.memory=512m"];
  const { exitCode, report } = await runJson(args, { cwd });
  expect(report.tests.map(({ id, message, master }) => [id, message ?? master])).toEqual([
    ["cases.A_Mixed::moves", cluster.master],
    ["cases.A_Mixed::stays", "local[2]"],
    ["cases.B_Kept::stays", "local[*]"],
    ["cases.C_Bare::moves", cluster.master],
  ]);
  const sites = report.warnings?.flatMap((text) => /^\S+ asks for \S+/.exec(text) ?? []);
  expect(sites).toEqual(["Masters.scala:8 asks for local[2]", "Masters.scala:23 asks for local"]);
  expect(exitCode).toBe(0);
});
