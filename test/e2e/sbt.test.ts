import { rmSync } from "node:fs";
import path from "node:path";

import { beforeAll, expect, test } from "@jest/globals";

import { ownContent, replaceIn, runIn, type BuildRun } from "../support/builds.js";
import { copyFixture } from "../support/fixtures.js";
import { writeFiles } from "../support/harness.js";
import { resultOf, statuses } from "../support/records.js";

let project: string;
let before: Record<string, string>;
let run: BuildRun;
beforeAll(async () => {
  project = await copyFixture("builds/sbt");
  before = ownContent(project);
  run = await runIn(project, ["test-on-cluster"]);
});

test("N28 runs what sbt test would, with the options of the fork or of sbt itself", () => {
  expect(statuses(run.report)).toEqual({
    "shop.PricesSuite::adds tax": "passed",
    "shop.PricesSuite::runs as if inside sbt": "passed",
    "shop.TotalsSuite::sums with tax": "passed",
    "shop.TotalsSuite::has the options of the fork": "passed",
  });
  expect(run.exitCode).toBe(0);
});

test("N27 names the suites that are left out, and the flags that include them", () => {
  expect(run.report.warnings).toEqual([
    expect.stringMatching(/prices\/src\/it .*TillSuite.*--integration/),
    expect.stringMatching(/NightlySuite.*--module nightly/),
  ]);
});

test("edits no file of the project", () => {
  expect(ownContent(project)).toEqual(before);
});

test("does not start sbt when nothing has changed", async () => {
  const again = await runIn(project, ["test", "prices"]);
  expect([run.didBuild, again.didBuild, again.report.tests.length]).toEqual([true, false, 2]);
});

test("runs one module from inside it, with src/it, after a source was renamed", async () => {
  const module = path.join(project, "prices");
  rmSync(path.join(module, "src/test/scala/shop/PricesSuite.scala"));
  await writeFiles(module, {
    "src/test/scala/Renamed.scala": `class RenamedSuite extends org.scalatest.funsuite.AnyFunSuite {
  test("fails")(assert(shop.Prices.withTax(1) == 2))
}`,
  });
  const { report } = await runIn(module, ["test", "--integration"]);
  expect(statuses(report)).toEqual({
    "RenamedSuite::fails": "failed",
    "shop.TillSuite::rings up": "passed",
  });
  expect(resultOf(report, "fails").location).toEqual({
    file: "src/test/scala/Renamed.scala",
    line: 2,
  });
});

test("shows a compile error's file and line", async () => {
  replaceIn(
    path.join(project, "nightly/src/test/scala/NightlySuite.scala"),
    "isDirectory",
    "isOpen",
  );
  const { exitCode, report } = await runIn(project, ["test", "--module", "nightly"]);
  expect([exitCode, report.error?.code]).toEqual([1, "COMPILE_ERROR"]);
  expect(report.error?.message).toMatch(
    /^nightly\/src\/test\/scala\/NightlySuite.scala:2:.*isOpen/m,
  );
});
