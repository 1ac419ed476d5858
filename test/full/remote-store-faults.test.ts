import fs from "node:fs";

import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";

import { s3Keys } from "../../harness/project/cluster/state.js";
import type { ClusterDocument } from "../../harness/protocol/cluster.js";
import type { RunRecord } from "../../harness/protocol/record.js";
import { HAS_CEPH, REMOTE_KINDS, TestCluster } from "../support/clusters/native.js";
import { DAMAGES, SIGNING_KEY } from "../support/store/damages.js";
import { outcomesOf } from "../support/store/faults.js";
import { copyFixture } from "../support/fixtures.js";
import { runJson } from "../support/harness.js";
import { Stage, WRONG_SECRET } from "../support/store/stage.js";

type Row = [title: string, scene: string, outcomes: (string | RegExp)[]];

const HOUR = 3_600_000;
const cluster = new TestCluster();
let status: ClusterDocument;
let stage: Stage;
let address: string;

beforeAll(async () => {
  status = await cluster.up();
  stage = new Stage(cluster, status);
  address = await stage.open();
}, HOUR);
afterAll(async () => {
  stage?.close();
  await cluster.remove();
});

/** From a checkout of its own, as a user whom HDFS's permissions bind. */
async function run(suite: string, more = {}, flags: string[] = []): Promise<RunRecord> {
  const env = {
    ...cluster.env,
    HADOOP_USER_NAME: "tester",
    HARNESS_STORE_KEY: SIGNING_KEY,
    STAGE: address,
    KINDS: REMOTE_KINDS.join(),
    DAMAGES: Object.keys(DAMAGES).join("\n"),
    ...more,
  };
  const args = [
    ...["test-only-on-cluster", suite, "--startup-timeout", "400", ...stage.flags, ...flags],
    ...["--store", stage.storeOf(`${REMOTE_KINDS.at(-1)} unused`)],
    ...["--conf", "spark.default.parallelism=2"],
  ];
  return (await runJson(args, { cwd: await copyFixture("remote-store-faults"), env })).report;
}

function testRows(report: () => RunRecord, kind: string, rows: Row[]): void {
  test.each(rows)("%s", (_, scene, expected) => {
    const outcomes = outcomesOf(report(), `${kind} ${scene}`);
    expect(outcomes).toEqual(expected.map((it) => expect.stringMatching(it)));
  });
}

function testSecrets(report: () => RunRecord): void {
  test("F11 no report, log or command shows a secret", () => {
    const shown = [JSON.stringify(report()), fs.readFileSync(report().log!), ...stage.printed];
    const secrets = [WRONG_SECRET, SIGNING_KEY, s3Keys(status.folder)?.secret ?? WRONG_SECRET];
    expect(secrets.filter((secret) => shown.some((text) => text.includes(secret)))).toEqual([]);
  });
}

function warningsOf(report: RunRecord, scene: string): string[] {
  return report.warnings.filter((warning) => warning.startsWith(`Checkpoint ${scene} `));
}

describe("while the services are well", () => {
  let twins: RunRecord[];
  let report: RunRecord;
  beforeAll(async () => {
    const flags = ["--fail-fast", "--conf", "spark.cores.max=1"];
    const ends = HAS_CEPH ? REMOTE_KINDS : ["hdfs", ""];
    twins = await Promise.all(ends.map((DIES_ON) => run("TwinSuite", { DIES_ON }, flags)));
    report = await run("DataFaultSuite");
  }, HOUR);

  describe.each(REMOTE_KINDS)("on %s", (kind) => {
    test("F05 two drivers write one key at once, both get their rows, and a third hits", () => {
      const outcomes = [...twins, report].map((one) => outcomesOf(one, `${kind} F05`));
      expect(outcomes).toEqual([["miss"], ["miss"], ["hit"]]);
    });

    test("F01 a killed driver's write is invisible, blocks nobody, and is cleared by gc", () => {
      expect(twins[REMOTE_KINDS.indexOf(kind)]?.tests.at(-1)?.message).toContain("SIGKILL");
      expect(outcomesOf(report, `${kind} F01`)).toEqual(["miss", "hit"]);
    });

    test.each(Object.entries(DAMAGES))(
      "%s is a miss with a warning, then a hit",
      (name, damage) => {
        expect(outcomesOf(report, `${kind} ${name}`)).toEqual(["miss", "hit", "miss", "hit"]);
        expect(warningsOf(report, `${kind} ${name}`)).toEqual([
          expect.stringMatching(damage.cause),
        ]);
      },
    );

    testRows(() => report, kind, [
      ["F06 a clear between two actions recomputes", "F06 between two actions", ["miss", "miss"]],
      ["F06 a clear during a read never gives fewer rows", "F06 during a read", ["miss", "miss"]],
      ["F07 gc and clear spare a live write", "F07 gc and clear", ["miss", "hit"]],
      ["F07 a write that lost a part is not published", "F07 a part removed", [/^bypass.*missing/]],
      ["F08 a full quota is a bypass", "F08", ["miss", /^bypass.* is full .*quota/i, "hit"]],
      ["F09 a read-only store still hits", "F09", ["miss", /^bypass.* is read-only/, "hit"]],
      ["F10 retried tasks publish one attempt each", "F10 retried tasks", ["miss", "hit"]],
      [
        "F11 denied access harms nothing",
        "F11 access denied",
        ["miss", /^bypass.*(denied|403)/i, "hit"],
      ],
      ["F12 a newer entry is left alone", "F12", ["miss", /^bypass.*version 2.* version 1/]],
      ["F13 an input edited during the write is a bypass", "F13", [/^bypass.*changed/, "miss"]],
      ["F14 a cancelled job publishes nothing", "F14 cancelled", ["miss"]],
      ["F14 take publishes the whole result", "F14 take", ["miss", "hit"]],
    ]);
  });

  testRows(() => report, "hdfs", [
    [
      "F03 a part that rots on the datanode is replaced",
      "F03 rot under part-00001",
      ["miss", "miss", "hit"],
    ],
    [
      "F03 a manifest that rots there is replaced",
      "F03 rot under manifest",
      ["miss", "miss", "hit"],
    ],
  ]);
  if (HAS_CEPH) {
    testRows(() => report, "s3", [
      ["F11 a wrong key is a bypass", "F11 a wrong key", [/^bypass.*403/]],
    ]);
  }
  testSecrets(() => report);
});

describe("when services stop", () => {
  let report: RunRecord;
  beforeAll(async () => {
    // S3A's default stream may still hold the whole part from its checksum, and miss the outage.
    report = await run("OutageSuite", {}, ["--conf", "fs.s3a.input.stream.type=classic"]);
  }, HOUR);

  describe.each(REMOTE_KINDS)("on %s", (kind) => {
    const unread = /^bypass.*cannot be read/;
    testRows(() => report, kind, [
      ...["SIGSTOP", "SIGKILL"].flatMap((signal): Row[] => [
        [
          `F11 ${signal} in a read fails it clearly, and the next is a bypass`,
          `F11 ${signal} in a read`,
          ["miss", "hit", unread],
        ],
        [`F11 nothing is deleted after ${signal}`, `F11 ${signal} in a read, afterwards`, ["hit"]],
      ]),
      ["F11 a store that is down is a bypass", "F11 down from the start", [unread, unread, unread]],
      ["F10 a worker killed during a write loses no row", "F10 a killed worker", ["miss", "hit"]],
    ]);

    test("F10 the killed worker gives no warning", () => {
      expect(warningsOf(report, `${kind} F10 a killed worker`)).toEqual([]);
    });
  });

  testSecrets(() => report);
});
