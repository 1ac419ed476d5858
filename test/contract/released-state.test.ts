import { readFileSync } from "node:fs";
import path from "node:path";

import { beforeAll, expect, test } from "@jest/globals";

import { findBaselines } from "../../harness/features/bench/result/baseline.js";
import { compare } from "../../harness/features/bench/result/comparison.js";
import { actions } from "../../harness/features/checkpoints/index.js";
import { verifyCheckpoints } from "../../harness/features/checkpoints/verify.js";
import { readEquivalents } from "../../harness/features/mutate/equivalents.js";
import { memoryFile } from "../../harness/features/mutate/memory.js";
import { writeReport } from "../../harness/features/report/index.js";
import { History } from "../../harness/features/run/history.js";
import { readLedger } from "../../harness/features/run/quick/ledger.js";
import { readBenchHistory } from "../../harness/project/bench-history.js";
import { contentDigest, filesUnder } from "../../harness/project/disk/files.js";
import { keptRunFiles } from "../../harness/report/kept-runs.js";
import { openStore } from "../../harness/store/index.js";
import { schemaErrors } from "../support/records.js";
import { RELEASED, releasedProject } from "../support/released.js";

let project: string;
beforeAll(async () => {
  project = await releasedProject();
});

async function page(file?: string, kind?: "bench"): Promise<string> {
  const request = { project, file, kind, force: false, mask: (text: string) => text };
  const { html = "", warnings } = await writeReport(request);
  expect(warnings).toEqual([]);
  return readFileSync(html, "utf8");
}

test("the files are still those that the release wrote", () => {
  const state = path.join(RELEASED, "state");
  expect(contentDigest([], state, filesUnder(state))).toBe("80f9901ecbd2786b8516");
});

test("every entry of the store is listed, and is whole", async () => {
  const listed = (await actions.list({ project })).document.entries;
  expect(listed.map(({ name, kind, format }) => `${name} ${kind} ${format}`).sort()).toEqual([
    "counts-avro rdd avro",
    "counts-java rdd java",
    "counts-kryo rdd kryo",
    "counts-parquet rdd parquet",
    "pickles python-rdd kryo",
    "signed dataset parquet",
    "totals-avro dataset avro",
    "totals-parquet dataset parquet",
  ]);
  const verified = (await actions.verify({ project })).document.entries;
  expect(verified.map(({ state }) => state)).toEqual(Array(8).fill("whole"));
  expect((await actions.gc({ project, dryRun: true })).document.removed).toEqual([]);
});

test("with the key, only the signed entry is trusted", async () => {
  const store = openStore(path.join(project, ".harness/checkpoints"), "vector-key");
  const { entries } = (await verifyCheckpoints(store, [])).document;
  expect(entries.filter(({ state }) => state !== "untrusted")).toMatchObject([
    { name: "signed", state: "whole", signed: true },
  ]);
});

const COUNTS = expect.arrayContaining([
  ["tea", 2],
  ["café", 1],
]);

test.each<[string, unknown]>([
  ["counts-avro", COUNTS],
  ["counts-parquet", COUNTS],
  ["totals-avro", [["tea", "350"]]],
  ["totals-parquet", [["tea", "350"]]],
  ["signed", [["0"], ["1"], ["2"]]],
])("the entry %s shows its rows", async (entry, rows) => {
  expect((await actions.show({ project, entry })).document.rows).toEqual(rows);
});

test("one entry is explained against another", async () => {
  const request = { project, entry: "totals-avro", against: "totals-parquet" };
  expect((await actions.explain(request)).lines.join("\n")).toMatch(/format.*parquet.*avro/);
});

test("every kept run follows today's schema, and has a page", async () => {
  const pages: string[] = [];
  for (const file of keptRunFiles(project).reverse()) {
    expect(schemaErrors(JSON.parse(readFileSync(file, "utf8")))).toEqual([]);
    pages.push(await page(file));
  }
  expect(pages.map((html) => /<title>(.*?)</.exec(html)?.[1])).toEqual([
    "shop: 7 tests passed",
    "shop: 1 test passed",
    "shop: 2 of 2 tests failed",
    "shop: 2 tests passed",
  ]);
  expect(pages[2]).toContain("Rows differ: 1 actual, 1 expected");
  expect(pages[2]).toContain("so this step did not run");
});

test("the benchmark has a page, and serves as a baseline", async () => {
  expect(await page(undefined, "bench")).toContain("Word count, RDD");
  const [result] = await readBenchHistory(project);
  const baselines = await findBaselines(project, "last", result!, () => undefined);
  expect(compare(baselines, result!)[0]).toMatchObject({ against: result!.id, verdict: "same" });
});

test("the times of suites, and what each test used, are remembered", async () => {
  expect((await new History(project).suiteTimes()).get("shop.FormatsSuite")).toBe(7034);
  const tests = new Map([...readLedger(project).books.values()].flatMap(({ tests }) => [...tests]));
  expect(tests.get("test_orders.py::test_signed")?.verdict).toBe("skipped");
  const totals = tests.get("test_orders.py::test_totals[avro]");
  expect(totals?.verdict).toBe("passed");
  expect(totals?.facts.flat()).toContainEqual(expect.stringMatching(/^code function:totals:/));
});

test("the verdicts on mutants, and the one marked equivalent, are remembered", async () => {
  expect((await memoryFile(project).read()).mutants).toMatchObject({
    "UTD-2d4ea323": { status: "Killed", killedBy: ["test_orders.py::test_totals[avro]"] },
    "GroupingKey-51b636f7": { status: "Survived" },
  });
  expect((await readEquivalents(project)).equivalent).toMatchObject({
    "GroupingKey-51b636f7": { reason: "Only one item has a price" },
  });
});
