import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { copyFixture } from "../support/fixtures.js";
import { runJson } from "../support/harness.js";
import { outcomesOf, resultOf } from "../support/records.js";

/** The outcomes on an empty store. In the next process, each miss must be a hit. */
const FIRST_RUN = {
  "an RDD's second action sees an edited input": ["miss", "miss"],
  "an RDD's second action sees a changed variable": ["miss", "miss"],
  "a planned query's second collect sees an edited input": ["miss", "miss"],
  "rows from an older shuffle are not stored under the new input": ["bypass", "miss"],
  "rows from an older cache are not stored under the new input": ["bypass", "miss"],
  "a cache filled before the mark is no obstacle": ["miss"],
  "a cache made after the mark fills from the checkpoint": ["miss"],
  "explain before the action leaves the mark at work": ["miss"],
  "a Dataset derived before the mark does not use it": [],
  "local rows stay local, so later row ids are the same": ["miss"],
  "a query's RDD is keyed by its plan": ["miss", "miss"],
  "an RDD with no partitions is reported, though it starts no job": ["miss"],
  "a write reads the checkpoint": ["miss"],
  "a lineage of 500 steps overflows no stack": ["miss"],
  "a plan of 200 steps overflows no stack": ["miss"],
  "a block that reads a view bypasses": ["bypass"],
  "a block's glob is expanded again on each look-up": ["miss", "miss"],
  "a limit that is not collected needs the sort before the mark": ["bypass", "miss"],
  "dropping malformed records depends on the columns used after the mark": ["bypass", "miss"],
  "a block that shows an input's file names bypasses": ["bypass", "bypass"],
  "a block's Column counts by the side of the join that it names": ["miss", "miss"],
  "a secret setting counts without being shown": ["miss", "miss"],
  "every hash notices an edited input": Array<string>(8).fill("miss"),
  "a mark after a block is keyed by the block": ["miss", "miss"],
};

describe("a mark in a running program", () => {
  let first: RunRecord;
  let second: RunRecord;
  let manifests: string;
  beforeAll(async () => {
    const cwd = await copyFixture("marks");
    first = (await runJson(["test"], { cwd })).report;
    second = (await runJson(["test"], { cwd })).report;
    const store = path.join(cwd, ".harness", "checkpoints");
    manifests = readdirSync(store, { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith("manifest.json"))
      .map((name) => readFileSync(path.join(store, name), "utf8"))
      .join();
  });

  test.each(Object.entries(FIRST_RUN))("%s", (name, outcomes) => {
    expect([first, second].map((run) => resultOf(run, name).message)).toEqual([
      undefined,
      undefined,
    ]);
    expect(outcomesOf(first, name)).toEqual(outcomes);
    expect(outcomesOf(second, name)).toEqual(outcomes.map((was) => (was === "miss" ? "hit" : was)));
  });

  test("a block does not store rows from an older cache", () => {
    const name = "a block does not store rows from an older cache";
    expect(outcomesOf(first, name)).toEqual(["bypass", "miss"]);
    expect([first.status, second.status]).toEqual(["passed", "passed"]);
  });

  test("no manifest holds the value of a secret setting", () => {
    expect(manifests).toContain("spark.shop.api.key");
    expect(manifests).not.toMatch(/first1value|other2value/);
  });

  if (!process.env.HARNESS_TEST_FULL) return;
  test("the same holds in plain Spark", async () => {
    const cwd = await copyFixture("marks");
    const { report } = await runJson(["test", "--checkpoints", "off"], { cwd });
    expect(report.summary).toMatchObject({ passed: first.tests.length, hits: 0, misses: 0 });
  });
});
