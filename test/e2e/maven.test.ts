import { readFileSync, rmSync, statSync, utimesSync } from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import { filesUnder } from "../../harness/project/disk/files.js";
import { installedMaven } from "../../harness/project/toolchain/maven.js";
import { ownContent, replaceIn, runIn, type BuildRun } from "../support/builds.js";
import { copyFixture } from "../support/fixtures.js";
import { writeFiles } from "../support/harness.js";
import { outcomesOf, resultOf, statuses } from "../support/records.js";
import { quietSetup } from "../support/setup.js";

const PRICES = {
  "shop.PricesTest::addsTax": "passed",
  "shop.PricesTest$RoundingTest::roundsDown": "passed",
  "shop.PricesTest::knowsTheRate": "passed",
  "shop.PricesTest::findsItsResource": "passed",
  "shop.PricesTest::hasTheOptionsOfTheBuild": "passed",
};

describe("a build of a Java module and a Spark module", () => {
  let project: string;
  let before: Record<string, string>;
  let run: BuildRun;
  beforeAll(async () => {
    project = await copyFixture("builds/maven");
    before = ownContent(project);
    run = await runIn(project, ["test-on-cluster"]);
  });

  test("N28 runs what its plugins would, with their options", () => {
    expect(statuses(run.report)).toEqual({
      ...PRICES,
      "shop.TotalsSuite::sums with tax": "passed",
      "shop.TotalsSuite::marks a result": "passed",
      "shop.TotalsSuite::has the options of the build": "passed",
    });
    expect(run.exitCode).toBe(0);
  });

  test("supplies the library that the tests import and the pom does not declare", () => {
    expect(outcomesOf(run.report, "marks a result")).toEqual(["miss"]);
  });

  test("N27 names the integration suites that are left out", () => {
    expect(run.report.warnings).toContainEqual(expect.stringMatching(/TillIT.*--integration/));
  });

  test("edits no file of the project", () => {
    expect(ownContent(project)).toEqual(before);
  });

  test("chooses tests by path, and does not start Maven when nothing has changed", async () => {
    const again = await runIn(project, ["test", "prices/src/test/java/shop/PricesTest.java"]);
    expect([run.didBuild, again.didBuild, statuses(again.report)]).toEqual([true, false, PRICES]);
  });
});

describe("from inside the Java module", () => {
  let module: string;
  const file = (name: string): string => path.join(module, name);
  beforeAll(async () => {
    module = path.join(await copyFixture("builds/maven"), "prices");
  });

  test("N28 passes profiles and properties on, through the project's wrapper", async () => {
    const setup = quietSetup();
    const wrapper = `echo used > wrapper.log; exec '${await installedMaven(setup)}' "$@"`;
    await writeFiles(file(".."), { mvnw: wrapper });
    const args = ["--build-arg=-Psouth", "--build-arg=-Dexpected.region=south", "--integration"];
    const { report } = await runIn(module, ["test", ...args]);
    expect(statuses(report)).toEqual({
      ...PRICES,
      "shop.TillIT::ringsUp": "passed",
      "shop.PricesTest::isSlow": "passed",
    });
    expect(report.spark).toBeUndefined();
    expect(readFileSync(file("../wrapper.log"), "utf8")).toBe("used\n");
  });

  test("N28 accepts the class path of a build that it does not know", async () => {
    const repository = path.join(process.env.HOME ?? "", ".m2", "repository", "org");
    const jars = ["junit", "opentest4j"]
      .flatMap((group) => filesUnder(path.join(repository, group)))
      .filter((one) => /-(5\.11\.4|1\.11\.4|1\.3\.0)\.jar$/.test(one));
    const classPath = ["target/test-classes", "target/classes", "target/none", ...jars].join(":");
    const run = await runIn(module, ["test-only-on-cluster", "addsTax", "--class-path", classPath]);
    expect(run.didBuild).toBe(false);
    expect(statuses(run.report)).toEqual({ "shop.PricesTest::addsTax": "passed" });
  });

  test("submits a job, whose build leaves no old constant in the tests' classes", async () => {
    replaceIn(file("src/main/java/shop/Prices.java"), "110", "120");
    const { exitCode, stderr } = await runIn(module, ["submit", "shop.Quote", "--", "300"]);
    expect([exitCode, stderr]).toEqual([0, expect.stringContaining("quote 360")]);
    expect(resultOf((await runIn(module, ["test"])).report, "knowsTheRate").status).toBe("failed");
  });

  test("sees an edit that keeps the file's time, and a deleted resource", async () => {
    const source = file("src/main/java/shop/Prices.java");
    const { mtime } = statSync(source);
    replaceIn(source, "120", "110");
    utimesSync(source, mtime, mtime);
    rmSync(file("src/test/resources/rate.txt"));
    const { report } = await runIn(module, ["test"]);
    expect(resultOf(report, "addsTax").status).toBe("passed");
    expect(resultOf(report, "findsItsResource")).toMatchObject({
      status: "failed",
      location: { file: "src/test/java/shop/PricesTest.java", line: 23 },
    });
  });

  test("leaves no class of a deleted source, and shows the compile error's line", async () => {
    // With no source left, Maven's compiler does not so much as look at the old classes.
    rmSync(file("src/main"), { recursive: true });
    const { exitCode, report } = await runIn(module, ["test"]);
    expect([exitCode, report.error?.code]).toEqual([1, "COMPILE_ERROR"]);
    expect(report.error?.message).toMatch(/^src\/test\/java\/shop\/PricesTest.java:13:\d+: /m);
  });

  test("names a dependency that cannot be resolved", async () => {
    replaceIn(file("pom.xml"), "5.11.4", "0.0.404");
    const { exitCode, report } = await runIn(module, ["test", "--offline"]);
    expect([exitCode, report.error?.code]).toEqual([3, "DEPENDENCY_NOT_RESOLVED"]);
    expect(report.error?.message).toMatch(/prefetch.*junit-jupiter:jar:0.0.404/s);
  });

  test("lists the modules when --module names none of them", async () => {
    const { exitCode, report } = await runIn(file(".."), ["test", "--module", "tills"]);
    expect([exitCode, report.error?.code]).toEqual([2, "NO_SUCH_MODULE"]);
    expect(report.error?.message).toMatch(/tills.*shop-prices, shop-jobs/);
  });

  test("shows where a pom is broken", async () => {
    replaceIn(file("pom.xml"), "</dependencies>", "</dependency>");
    const { exitCode, report } = await runIn(module, ["test"]);
    expect([exitCode, report.error?.code]).toEqual([3, "BUILD_FAILED"]);
    expect(report.error?.message).toMatch(/pom.xml.*line \d+/);
  });
});
