import { beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { copyFixture } from "../support/fixtures.js";
import { runJson, writeFiles } from "../support/harness.js";
import { outcomesOf, resultOf, stagesOf } from "../support/records.js";

const WORDS = Array.from({ length: 500_000 }, (_, line) => `${line % 100}\n`).join("");

const PYTHON_TESTS = `
import time
from pathlib import Path

def slowly(rows):
    time.sleep(2)
    return rows

def test_large_rdd(sc):
    least = int(Path("least.txt").read_text())
    counts = sc.textFile("words.txt", 1).mapPartitions(slowly).map(lambda w: (w, 1))
    kept = counts.reduceByKey(lambda a, b: a + b).filter(lambda pair: int(pair[0]) >= least)
    assert kept.count() == 100 - least
`;

const LARGE = ["large RDD", "large Dataset", "test_large_rdd"];

describe("--inject", () => {
  let first: RunRecord;
  let edited: RunRecord;
  beforeAll(async () => {
    const files = { "words.txt": WORDS, "least.txt": "10", "test_inject.py": PYTHON_TESTS };
    const cwd = await copyFixture("inject", files);
    first = (await runJson(["test", "--inject"], { cwd })).report;
    await writeFiles(cwd, { "least.txt": "20" });
    edited = (await runJson(["test", "--inject"], { cwd })).report;
  });

  test("every test gives Spark's own answer", () => {
    expect([first.summary?.passed, edited.summary?.passed]).toEqual([6, 6]);
  });

  test.each(LARGE)("%s: the shuffle is stored, and says where", (name) => {
    expect(resultOf(first, name).checkpoints[0]).toMatchObject({
      outcome: "miss",
      injected: true,
      name: expect.stringMatching(/^(reduceByKey|Aggregate|partitionBy) at \w+\.(scala|py):\d+$/),
    });
  });

  test.each(LARGE)("%s: a change to the last step reuses the shuffle", (name) => {
    expect(resultOf(edited, name).checkpoints[0]).toMatchObject({ outcome: "hit", injected: true });
    const [read] = stagesOf(first, name);
    expect(read).not.toBeUndefined();
    expect(stagesOf(edited, name)).not.toContainEqual(read);
  });

  test("slow work on a small input is stored after its test", () => {
    expect(outcomesOf(first, "small but slow")).toEqual(["miss"]);
    expect(outcomesOf(edited, "small but slow")).toEqual(["hit"]);
  });

  test("tiny work is left alone", () => {
    expect([first, edited].flatMap((run) => outcomesOf(run, "tiny"))).toEqual([]);
  });

  test("work with an effect is not stored, and runs once", () => {
    expect(resultOf(edited, "large, with an effect").checkpoints).toMatchObject([
      { outcome: "bypass", reason: expect.stringContaining("accumulator") },
    ]);
  });
});
