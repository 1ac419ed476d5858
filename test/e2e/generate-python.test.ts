import fs from "node:fs";
import path from "node:path";

import { beforeAll, expect, test } from "@jest/globals";

import type { Generated } from "../../harness/protocol/generated.js";
import { replaceIn } from "../support/builds.js";
import { copyExample } from "../support/fixtures.js";
import { generated, tally, testsThatFail } from "../support/generate/command.js";
import { runHarness, writeFiles } from "../support/harness.js";
import { warmEnv } from "../support/warm/env.js";

const TARGET = "subjects.rdds:commute_type";
const env = warmEnv();
let cwd: string;
let report: Generated;

beforeAll(async () => {
  cwd = await copyExample("pyspark-generate", "subjects");
  report = await generated([TARGET], { cwd, env });
});

test("CommuteType has the paper's 11 paths, in a project with no tests yet", () => {
  expect(tally(report)).toEqual({ covered: 11 });
  expect(report.unmodelled).toEqual([]);
  const lines = fs.readFileSync(path.join(cwd, "subjects/rdds.py"), "utf8").split("\n");
  const division = report.crashes.find(({ type }) => type === "ZeroDivisionError");
  expect(lines[division!.line! - 1]).toContain("int(fields[3]) // int(fields[4])");
});

test("real rows are counted by path, and the fewest are picked", async () => {
  const trips = [...Array<string>(50).fill("1,a,x,90,1"), "2,a,x,20,1", "3,b,x,9,1", "4,a,x,9,0"];
  await writeFiles(cwd, { "trips.txt": trips.join("\n"), "places.txt": "a,Palms\nb,Venice" });
  const data = ["--minimize", "trips=trips.txt", "--minimize", "places=places.txt"];
  const { paths, rows, rowsRead } = await generated([TARGET, ...data], { cwd, env });
  expect(rowsRead).toEqual({ trips: 53, places: 2 });
  expect(paths.flatMap(({ count }) => count || []).sort()).toEqual([1, 1, 1, 1, 50]);
  expect(rows).toBe(6);
});

test("the written tests pass, but for those that reach a changed boundary", async () => {
  replaceIn(path.join(cwd, "subjects/rdds.py"), "speed > 15", "speed >= 15");
  const failed = await testsThatFail([], { cwd, env });
  expect(failed.filter((one) => !one.includes("public"))).toEqual([]);
  expect(failed.length).toBeGreaterThan(0);
});

test("a name that is no function is a wrong call", async () => {
  const { exitCode, stderr } = await runHarness(["generate", `${TARGET}s`], { cwd, env });
  expect(stderr).toContain("Did you mean commute_type?");
  expect(exitCode).toBe(2);
});
