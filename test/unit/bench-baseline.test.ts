import { truncate, writeFile } from "node:fs/promises";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";

import { findBaselines } from "../../harness/features/bench/result/baseline.js";
import { compare } from "../../harness/features/bench/result/comparison.js";
import { spreadOf } from "../../harness/features/bench/result/statistics.js";
import {
  readBenchHistory,
  readBenchResult,
  saveBenchResult,
} from "../../harness/project/bench-history.js";
import type { Ratio } from "../../harness/protocol/bench.js";
import { MAX_BYTES } from "../../harness/protocol/limits.js";
import { result } from "../support/bench/samples.js";
import { makeProject, writeFiles } from "../support/harness.js";

describe("a baseline", () => {
  const ratio = (measure: string, better: Ratio["better"], samples: number[]): Ratio => {
    return { id: "r", measure, title: "", program: "", better, value: spreadOf(samples) };
  };
  const run = (...ratios: Ratio[]) => ({ id: "whole", ratios, series: [] });

  test.each([
    ["later-run", "higher", [50], [45], "same"],
    ["later-run", "higher", [50], [35], "worse"],
    ["later-run", "higher", [30, 50, 70], [25, 35, 45], "same"],
    ["later-run", "higher", [50], [70], "better"],
    ["first-run", "lower", [1], [1.4], "worse"],
    ["first-run", "lower", [1, 1.05, 1.1], [2, 2, 6], "worse"],
    ["later-run", "higher", [59, 60, 61], [2, 10, 110], "worse"],
    ["storage", "higher", [25], [24], "worse"],
  ] as const)("%s (%s is better) from %j to %j is %s", (measure, better, before, now, verdict) => {
    const [one, other] = [before, now].map((samples) => run(ratio(measure, better, [...samples])));
    expect(compare([one!], other!)).toMatchObject([{ verdict }]);
  });

  test("a ratio that the newest run lacks is compared with the run before", () => {
    const [slow, fast] = [[10], [60]].map((samples) => ratio("later-run", "higher", samples));
    const earlier = [{ ...run(), id: "filtered" }, run(fast!), { ...run(slow!), id: "oldest" }];
    expect(compare(earlier, run(slow!))).toMatchObject([{ verdict: "worse", against: "whole" }]);
  });

  test("another format that takes thrice as long to restore is worse", async () => {
    const good = await result();
    const [plain, ours] = good.series.filter(({ size }) => size === 1);
    const taking = (ms: number) => {
      const variant = { ...ours!, id: "java", headline: false, laterMs: spreadOf([ms]) };
      return { ...run(), series: [plain!, variant] };
    };
    const changed = (ms: number) =>
      compare([taking(100)], taking(ms)).filter(({ verdict }) => verdict !== "same");
    expect(changed(150)).toEqual([]);
    expect(changed(300)).toMatchObject([{ id: "later-run/java", verdict: "worse" }]);
  });

  test("a project's checkpoint that stops hitting is worse, whatever the times", () => {
    const ms = spreadOf([1]);
    const hitting = (hits: number) => {
      const counts = { hits, misses: 1 - hits, bypasses: 0, reasons: [] };
      const tests = [{ id: "t", plainMs: ms, firstMs: ms, laterMs: ms, ...counts }];
      return { ...run(), project: { name: "p", tests } };
    };
    expect(compare([hitting(1)], hitting(1))).toMatchObject([{ verdict: "same" }]);
    expect(compare([hitting(1)], hitting(0))).toMatchObject([{ verdict: "worse" }]);
  });

  test("last is the like runs that passed, newest first, whatever else the history holds", async () => {
    const [project, good] = [await makeProject(), await result()];
    const all = [{}, {}, { status: "failed" }, { setup: "other" }, { preset: "quick" }] as const;
    for (const [at, more] of all.entries()) {
      await saveBenchResult(project, { ...good, id: String(at), ...more });
    }
    await writeFiles(project, { ".harness/bench/history/9.json": "{" });
    const warnings: string[] = [];
    const find = (name: string) => findBaselines(project, name, good, (why) => warnings.push(why));
    expect((await find("last")).map(({ id }) => id)).toEqual(["1", "0"]);
    expect(warnings).toEqual([expect.stringMatching(/9.json is not JSON/)]);
    await expect(find("lsat")).rejects.toThrow(/does not exist.* or last/);
    expect(await readBenchHistory(project)).toHaveLength(5);
    await expect(find("3")).rejects.toThrow(/measured something else/);
    await expect(find("9")).rejects.toThrow(/is not JSON/);
  });

  test("a result saved as UTF-16 is read; a folder and an outsized file are refused", async () => {
    const [project, good] = [await makeProject(), await result()];
    const [wide, large] = [path.join(project, "wide.json"), path.join(project, "large.json")];
    await writeFile(wide, `\uFEFF${JSON.stringify(good)}`, "utf16le");
    await writeFile(large, "");
    await truncate(large, MAX_BYTES.benchResult + 1);
    expect((await readBenchResult(wide)).id).toBe(good.id);
    await expect(readBenchResult(large)).rejects.toThrow(/is larger than 32 MB/);
    await expect(readBenchResult(project)).rejects.toThrow(/is not a file/);
  });
});
