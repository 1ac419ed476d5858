import { readFile } from "node:fs/promises";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { makeProject, runJson } from "../support/harness.js";
import { resultOf } from "../support/records.js";

const CASES = new URL("python-round-trips/round_trips.py", import.meta.url);

/** Each case compares its checkpointed rows with plain Spark's, under a job described "plain". */
const RESTORED = [
  "R01 R03 repeated rows in uneven and empty partitions",
  "R02 R05 a sorted RDD in a block",
  "R04 no rows",
  "R04 no partitions",
  "R05 a hash partitioner",
  "R05 a custom partitioner",
  "R17 built-in types, Row and numpy",
  "R17 a class of the test module",
  "R17 classes defined inside the test",
  "R17 a class captured by a block",
  "R19 later steps that depend on the layout",
  "R20 R24 columns, self-joins, explain and cache",
  "the java format",
  "lines of text",
  "zipped pairs",
  "every kind of shuffle",
  "a broadcast changed after it was made",
  "a command of over a megabyte",
  "an unseeded sample that is frozen",
  "every kind of UDF",
  "the RDD of a DataFrame",
  "a block over a DataFrame and a Column",
  "an action on another thread",
  "a restarted context",
];

const BYPASSED = {
  "an accumulator": "accumulator",
  "a pipe": "RDD.pipe",
  "a block that returns a number": "of type int",
};

/** By Spark's own job records. */
function readsParallelizedRows(result: RunRecord["tests"][number]): boolean {
  return result.jobs
    .filter((job) => job.description !== "plain")
    .flatMap((job) => job.stages.flatMap((stage) => stage.rdds))
    .some((rdd) => rdd.startsWith("readRDDFromFile"));
}

describe("PySpark results, stored by one process and restored by the next", () => {
  const runs: RunRecord[] = [];

  beforeAll(async () => {
    const cwd = await makeProject({
      "test_round_trips.py": await readFile(CASES),
      "lines.txt": "one\n\nthree é\n",
    });
    runs.push((await runJson(["test"], { cwd })).report);
    runs.push((await runJson(["test"], { cwd })).report);
  }, 600_000);

  function resultsOf(title: string) {
    const name = `test_${title.toLowerCase().replace(/\W+/g, "_")}`;
    return runs.map((run) => {
      const result = resultOf(run, name);
      expect(result.message ?? result.status).toBe("passed");
      return result;
    });
  }

  test("every case is checked here", () => {
    expect(runs[0]?.tests).toHaveLength(RESTORED.length + Object.keys(BYPASSED).length);
  });

  test.each(RESTORED)("restores %s", (title) => {
    const results = resultsOf(title);
    const outcomes = results.map(({ checkpoints }) =>
      checkpoints.map(({ outcome, reason }) => (outcome === "bypass" ? reason : outcome)),
    );
    expect(outcomes.map((run) => [...new Set(run)])).toEqual([["miss"], ["hit"]]);
    expect(results.map(readsParallelizedRows)[1]).toBe(false);
  });

  test.each(Object.entries(BYPASSED))("bypasses %s", (title, cause) => {
    for (const result of resultsOf(title)) {
      expect(result.checkpoints).toMatchObject([
        { outcome: "bypass", reason: expect.stringContaining(cause) },
      ]);
    }
  });

  test("reads the source on a miss and not on a hit", () => {
    const results = resultsOf("R05 a hash partitioner");
    expect(results.map(readsParallelizedRows)).toEqual([true, false]);
  });

  test("reports a checkpoint under its variable, with rows rather than batches", () => {
    for (const result of resultsOf("R01 R03 repeated rows in uneven and empty partitions")) {
      expect(result.checkpoints).toMatchObject([{ name: "marked", rows: 9 }]);
    }
  });
});
