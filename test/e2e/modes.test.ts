import { readFile } from "node:fs/promises";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import { copyFixture } from "../support/fixtures.js";
import { runJson, writeFiles } from "../support/harness.js";
import { outcomesOf, resultOf } from "../support/records.js";

const UNKEYABLE = "unkeyable, error swallowed";

async function runAllModes() {
  const cwd = await copyFixture("modes", { "outside.txt": "first" });
  const run = async (mode: string) => ({
    ...(await runJson(["test", "--checkpoints", mode], { cwd })),
    draws: await readFile(path.join(cwd, "draws.txt"), "utf8"),
  });
  const on = await run("on");
  const off = await run("off");
  const strict = await run("strict");
  await writeFiles(cwd, { "outside.txt": "second" });
  const verify = await run("verify");
  const refresh = await run("refresh");
  return { on, off, strict, verify, refresh };
}

describe("--checkpoints", () => {
  let runs: Awaited<ReturnType<typeof runAllModes>>;
  beforeAll(async () => {
    runs = await runAllModes();
  });

  test("on stores, shares within the run, and lets a bypass pass", () => {
    const { exitCode, report } = runs.on;
    expect(exitCode).toBe(0);
    expect(outcomesOf(report, "plain")).toEqual(["miss"]);
    expect(outcomesOf(report, "plain again")).toEqual(["hit"]);
    expect(outcomesOf(report, UNKEYABLE)).toEqual(["bypass"]);
  });

  test("off ignores marks and entries", () => {
    expect(runs.off.exitCode).toBe(0);
    expect(runs.off.report.tests.flatMap(({ checkpoints }) => checkpoints)).toEqual([]);
    expect(runs.off.draws).not.toBe(runs.on.draws);
  });

  test("strict fails the test that bypasses, though it swallows the error, and no other", () => {
    const { exitCode, report } = runs.strict;
    expect(exitCode).toBe(1);
    expect(report.summary).toMatchObject({ passed: 4, failed: 1 });
    expect(resultOf(report, UNKEYABLE).message).toMatch(/strict.*nanoTime/s);
  });

  test("verify recomputes a hit and passes it when the rows agree", () => {
    const result = resultOf(runs.verify.report, "plain");
    expect(result.status).toBe("passed");
    expect(result.checkpoints).toMatchObject([{ outcome: "hit", savedMs: 0 }]);
    expect(JSON.stringify(result.jobs)).toContain("parallelize");
  });

  test("verify fails when an input that the key cannot see has changed", () => {
    expect(runs.verify.exitCode).toBe(1);
    const result = resultOf(runs.verify.report, "vouched");
    expect(result.status).toBe("failed");
    expect(result.message).toContain("some rows differ");
  });

  test("refresh recomputes each key once", () => {
    expect(outcomesOf(runs.refresh.report, "plain")).toEqual(["miss"]);
    expect(outcomesOf(runs.refresh.report, "plain again")).toEqual(["hit"]);
  });

  test("a frozen draw is replayed, under verify too", () => {
    expect(runs.strict.draws).toBe(runs.on.draws);
    expect(runs.verify.draws).toBe(runs.on.draws);
    expect(resultOf(runs.strict.report, "frozen").checkpoints[0]).toMatchObject({
      outcome: "hit",
      frozen: true,
    });
  });

  test("refresh draws again, and what was derived from the old draw is not reused", () => {
    expect(runs.refresh.draws).not.toBe(runs.on.draws);
    const [derived, drawn] = runs.refresh.draws.split("\n");
    expect(derived).toBe(drawn);
  });
});
