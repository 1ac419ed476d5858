import { existsSync } from "node:fs";
import path from "node:path";

import { beforeAll, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { copyFixture } from "../support/fixtures.js";
import { runJson } from "../support/harness.js";
import { resultOf } from "../support/records.js";

let cwd: string;
let report: RunRecord;

beforeAll(async () => {
  cwd = await copyFixture("frameworks/sessions");
  ({ report } = await runJson(["test", "--time-zone", "Asia/Tokyo"], { cwd }));
});

test.each([
  ["N02 a suite with equal settings reuses the context, in a clean session", "B_Same"],
  ["N03 a suite gets the serialiser that it asks for", "C_Kryo"],
  ["N03 a suite gets the extensions that it asks for", "D_Extension"],
  ["N01 a suite may build a context though an earlier suite left one", "E_SecondContext"],
  ["N03 a session that an object holds is not stopped to make room", "G_Kryo"],
  ["N01 a later suite gets a live session from an object whose session was stopped", "I_Shared"],
  ["N03 a suite gets the static SQL settings that it asks for", "L_Static"],
  ["a test that meets a session which was stopped to make room starts over", "M_Unseen"],
  ["SparkSuite keeps its defaults after a suite with its own master", "O_Supplied"],
  ["a suite with its own master does not inherit those defaults", "P_OwnMaster"],
])("%s", (_, suite) => {
  const tests = report.tests.filter(({ id }) => id.startsWith(`cases.${suite}`));
  expect(new Set(tests.map(({ status, message }) => message ?? status))).toEqual(
    new Set(["passed"]),
  );
});

test("names each suite that forced a new context or driver, and each setting that was lost", () => {
  expect(report.warnings).toEqual(
    [
      /^cases.C_Kryo needs .*\(spark.serializer\).* a new Spark context/,
      /^Sessions.scala:46 asks for spark.rdd.compress, but cases.C_Kryo/,
      /^cases.D_Extension needs .*\(withExtensions\)/,
      /^cases.E_SecondContext builds a second Spark context/,
      /^cases.G_Kryo needs .* cases.Shared holds .* a new driver/,
      /^cases.H_Stops stopped the Spark session that cases.Shared shares/,
      /ran out of memory/,
      /^cases.L_Static needs .*\(spark.sql.globalTempDatabase\)/,
      /^cases.M_Unseen uses a Spark session that was stopped/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test("keeps the project's own master on an embedded run", () => {
  expect(resultOf(report, "finds it alive").master).toBe("local[2]");
});

test("N18 records the zone, the locale and ANSI mode", () => {
  expect(report.spark).toMatchObject({
    timeZone: "Asia/Tokyo",
    locale: expect.any(String),
    ansi: true,
  });
});

test("N10 blames the test that ran out of memory, and no other", () => {
  expect(report.tests.filter(({ status }) => status !== "passed")).toMatchObject([
    { id: "cases.J_Memory::fills the heap", message: expect.stringMatching(/heap is \d+ MB/) },
    { id: "cases.N_Drops::misses it" },
  ]);
  expect(resultOf(report, "cases.J_Memory::after").status).toBe("passed");
});

test("a test that its own suite has harmed gets no second chance", () => {
  expect(resultOf(report, "misses it").message).toContain("TABLE_OR_VIEW_NOT_FOUND");
});

test("runs shutdown hooks, as a coverage agent needs", () => {
  expect(existsSync(path.join(cwd, "hook-ran"))).toBe(true);
});
