import { afterAll, beforeAll, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { outcomesOf, runFaults } from "../support/store/faults.js";
import { copyFixture } from "../support/fixtures.js";
import { writeFiles } from "../support/harness.js";
import { startStandalone, type Standalone } from "../support/clusters/standalone.js";

let cluster: Standalone | undefined;
let report: RunRecord;

beforeAll(async () => {
  const project = await copyFixture("store-faults");
  await writeFiles(project, { "damages.txt": "" });
  cluster = await startStandalone();
  const flags = ["--master", cluster.master];
  report = await runFaults(project, ["faults.ClusterSuite"], { flags });
}, 1_200_000);

afterAll(() => cluster?.stop());

test("F10 a lost executor's attempt is not published, and no row is lost or doubled", () => {
  expect(outcomesOf(report, "F10")).toEqual(["miss", "hit"]);
});

(process.platform === "linux" ? test : test.skip)(
  "F15 a store that is local to each machine is a bypass (needs /proc)",
  () => {
    expect(outcomesOf(report, "F15")).toEqual([
      expect.stringMatching(/^bypass: .*is not shared with the executors/),
    ]);
  },
);
