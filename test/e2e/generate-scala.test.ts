import fs from "node:fs";
import path from "node:path";

import { beforeAll, expect, test } from "@jest/globals";

import { endings, generate, type GenerateReport } from "../support/generate/command.js";
import { makeProject, runJson, writeFiles } from "../support/harness.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const FILE = "src/main/scala/shop/Prices.scala";
const SOURCE = `package shop

import org.apache.spark.rdd.RDD

object Prices {
  def perUnit(lines: RDD[String], least: Int = 10): RDD[(String, Int)] =
    lines
      .map(_.split(";"))
      .map(fields => (fields(0), 100 / fields(1).toInt))
      .filter(_._2 >= least)
      .reduceByKey(_ + _)
}
`;

let cwd: string;
let made: GenerateReport;

beforeAll(async () => {
  cwd = await makeProject({ [FILE]: SOURCE });
  made = await generate(["shop.Prices.perUnit"], { cwd, env });
});

test("a project with no tests gets rows for every path, and its crashes by line", () => {
  const crashes = [
    "ArithmeticException",
    "ArrayIndexOutOfBoundsException",
    "NumberFormatException",
  ];
  expect(endings(made)).toEqual([...crashes, "dropped", "kept"]);
  expect(made.crashes.map(({ file, line }) => `${file}:${line}`)).toEqual(
    crashes.map(() => `${FILE}:9`),
  );
});

test("real rows are counted by path, and a few of them take the same paths", async () => {
  const lines = Array.from({ length: 500 }, (_, at) => `item ${at % 7};${at % 50}`);
  fs.writeFileSync(path.join(cwd, "a,[b].txt"), lines.join("\n"));
  const report = await generate(["Prices.perUnit", "--minimize", "a,[b].txt"], { cwd, env });
  const covered = report.paths.filter(({ status }) => status === "covered");
  expect(covered.map(({ count }) => count).sort()).toEqual([10, 100, 390]);
  expect(endings(report, "missed")).toHaveLength(2);
  expect(report.minimized!.lines).toHaveLength(3);
  expect(lines).toEqual(expect.arrayContaining(report.minimized!.lines!));
});

test("a wrong name is answered with the right ones", async () => {
  const { error } = await generate(["shop.Prices.unit"], { cwd, env });
  expect(error?.message).toBe("shop.Prices has no method unit. Name one of these: perUnit.");
});

test("the suite fails once a boundary has moved, but not in its tests of crashes", async () => {
  await writeFiles(cwd, { [FILE]: SOURCE.replace(">= least", "> least") });
  const { tests } = (await runJson(["test"], { cwd, env })).report;
  const failed = tests.filter(({ status }) => status !== "passed").map(({ id }) => id);
  expect(tests).toHaveLength(made.tests);
  expect(failed).not.toEqual([]);
  expect(failed.filter((id) => id.includes("throws"))).toEqual([]);
});
