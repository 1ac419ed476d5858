import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import { expect, test } from "@jest/globals";

import { outcomesIn, runBench } from "../support/bench/command.js";
import { makeProject } from "../support/harness.js";

test("a word count is measured across a restart, in a store that keeps what it had", async () => {
  const cwd = await makeProject({ "store/entries/mine": "kept" });
  const only = ["--program", "wordcount-rdd", "--scenario", "restart", "--mechanism", "dtc"];
  const secret = ["--conf", "spark.my.password=hunter2hunter2"];
  const flags = [...only, ...secret, "--store", "store", "--csv", "out.csv"];
  const { exitCode, stderr, report } = await runBench(flags, { cwd });
  expect([exitCode, report.error]).toEqual([0, undefined]);
  expect(stderr).toMatch(/\d+%, about .* left/);
  expect(JSON.stringify(report) + stderr).not.toContain("hunter2");

  expect(outcomesIn(report)).toEqual(["mhhhhhhhhh"]);
  const { cases, storedBytes, restartMs } = report.series[0]!;
  expect(cases.filter(({ phases }) => phases.startupMs > 0).map((c) => c.number)).toEqual([6]);
  expect(restartMs?.median).toBeCloseTo(cases[5]!.ms.median + cases[5]!.phases.startupMs, 1);
  expect(Object.values(cases[0]!.phases).map(Math.sign)).toEqual([0, 1, 1, 1, 1, 1]);
  expect(storedBytes.median).toBeGreaterThan(20_000);
  expect(Object.keys(report.versions)).toEqual(expect.arrayContaining(["spark", "java"]));

  const listed = (folder: string): string[] =>
    readdirSync(path.join(cwd, folder), { recursive: true, encoding: "utf8" }).sort();
  expect(listed("store")).toEqual(["entries", "entries/mine"]);
  expect(listed(".harness/bench/history")).toEqual([`${report.id}.csv`, `${report.id}.json`]);
  expect(readFileSync(path.join(cwd, "out.csv"), "utf8").match(/,case,wordcount/g)).toHaveLength(
    10,
  );
});
