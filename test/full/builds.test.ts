import { cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";
import { execa } from "execa";

import { resolveJars } from "../../harness/project/toolchain/maven.js";
import { findOnPath } from "../../harness/project/tools.js";
import { LIGHT_TOOLS, replaceIn, runIn } from "../support/builds.js";
import { copyFixture } from "../support/fixtures.js";
import { makeProject, REPOSITORY } from "../support/harness.js";
import { statuses } from "../support/records.js";
import { quietSetup } from "../support/setup.js";
import { startStandalone } from "../support/clusters/standalone.js";
import { warmEnv } from "../support/warm/env.js";

const warm = warmEnv();

/** The jars that the fixtures' suites say their context ships. */
function shippedIn(log = ""): string[] {
  const names = /shipped: (.*)/.exec(readFileSync(log, "utf8"))?.[1]?.split(" ") ?? [];
  return names.map((name) => name.replace(/^\d+-/, ""));
}

function expectOnlyWhatAClusterLacks(shipped: string[]): void {
  expect(shipped).toEqual(expect.arrayContaining(["project.jar", "config-1.4.2.jar"]));
  const sparks = /^(spark-|scala-library|hadoop-|log4j-|rocksdbjni|jackson-|parquet-)/;
  expect(shipped.filter((name) => sparks.test(name))).toEqual([]);
}

test("a Maven build runs on a standalone cluster", async () => {
  const cluster = await startStandalone();
  try {
    const project = await copyFixture("builds/maven");
    const { exitCode, report } = await runIn(project, [
      "test",
      "--module",
      "jobs",
      "--master",
      cluster.master,
    ]);
    expect(report.tests.map(({ status }) => status)).toEqual(["passed", "passed", "passed"]);
    expect([exitCode, report.spark?.master]).toEqual([0, cluster.master]);
    expectOnlyWhatAClusterLacks(shippedIn(report.log));
  } finally {
    await cluster.stop();
  }
});

describe("without an installed sbt", () => {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const env = { PATH: folders.filter((PATH) => !findOnPath("sbt", { PATH })).join(path.delimiter) };

  test("N28 the Spark 3.5 that a property picks runs on a local cluster, and so does a job", async () => {
    const project = path.join(await copyFixture("builds/sbt"), "modules", "spark jobs");
    const flags = ["--build-arg=-Dspark3=true", "--master", "local-cluster[1,1,1024]"];
    const { report } = await runIn(project, ["test", ...flags], env);
    expect(report.tests.map(({ status }) => status)).toEqual(["passed", "passed"]);
    expect(report.spark?.version).toBe("3.5.7");
    expectOnlyWhatAClusterLacks(shippedIn(report.log));

    const job = await runIn(
      project,
      ["submit", "shop.Totals", "--build-arg=-Dspark3=true", "--", "cents = 100"],
      env,
    );
    expect([job.exitCode, job.stderr]).toEqual([0, expect.stringContaining("total 110")]);
    expect(job.report.checkpoints.map(({ outcome }) => outcome)).toEqual(["miss"]);
  });

  test("a Scala 3 build runs, and gains no build.properties", async () => {
    const project = await makeProject({
      "build.sbt": `scalaVersion := "3.3.6"
libraryDependencies += "org.scalameta" %% "munit" % "1.0.0" % Test`,
      "src/test/scala/Sums.scala": `class SumSuite extends munit.FunSuite:
  test("adds")(assertEquals(1 + 1, 2))`,
    });
    const { report } = await runIn(project, ["test"], env);
    expect(statuses(report)).toEqual({ "SumSuite::adds": "passed" });
    expect(existsSync(path.join(project, "project", "build.properties"))).toBe(false);
  });
});

test("a module without Spark runs, with the JDK closed to it, when a warm driver is wanted", async () => {
  const project = await makeProject({
    "build.sbt": `scalaVersion := "2.13.18"
libraryDependencies += "org.scalameta" %% "munit" % "1.0.0" % Test`,
    "src/test/scala/Jdk.scala": `class JdkSuite extends munit.FunSuite {
  test("is closed")(assert(!classOf[String].getDeclaredField("value").trySetAccessible()))
}`,
  });
  const { report } = await runIn(project, ["test"], warm);
  expect(statuses(report)).toEqual({ "JdkSuite::is closed": "passed" });
  expect(report.drivers).toMatchObject([{ start: "cold", reason: "the module has no Spark" }]);
});

test("the sbt plugin's tasks run the command, which starts no second sbt", async () => {
  const project = await copyFixture("builds/sbt");
  rmSync(path.join(project, "modules"), { recursive: true });
  cpSync(path.join(REPOSITORY, "sbt-plugin/src/main/scala"), path.join(project, "project"), {
    recursive: true,
  });
  const command = [process.execPath, path.join(REPOSITORY, "bin", "harness.js")].map((one) =>
    JSON.stringify(one),
  );
  replaceIn(
    path.join(project, "build.sbt"),
    "val isSpark3",
    `Global / harnessCommand := Seq(${command.join()})\nval isSpark3`,
  );
  replaceIn(path.join(project, "build.sbt"), "aggregate(prices, jobs)", "aggregate(prices)");

  const setup = quietSetup();
  const [launcher = ""] = await resolveJars(setup, "org.scala-sbt:sbt-launch:1.11.7", ["*"]);
  const sbt = (origin: string, tasks: string[]) =>
    execa(
      "java",
      [
        ...LIGHT_TOOLS.SBT_OPTS.split(" "),
        "-Xmx1g",
        `-Dshop.origin=${origin}`,
        "-Dsbt.log.noformat=true",
        "-jar",
        launcher,
        ...tasks,
      ],
      {
        cwd: project,
        env: warm,
        reject: false,
        stdin: "ignore",
      },
    );

  const passing = await sbt("jvmopts", [
    'testOnlyOnCluster "adds tax"',
    "testOnCluster",
    "testQuickOnCluster",
  ]);
  expect([passing.exitCode, passing.stdout.match(/\d+ passed/g)]).toEqual([
    0,
    ["1 passed", "2 passed"],
  ]);
  expect(passing.stdout).not.toContain("Building with sbt");

  const failing = await sbt("elsewhere", ["testOnCluster"]);
  expect([failing.exitCode, failing.stdout]).toEqual([
    1,
    expect.stringContaining("TestsFailedException"),
  ]);

  const direct = await runIn(project, ["test"]);
  expect([direct.exitCode, direct.didBuild]).toEqual([0, true]);
});

test("N16 a Maven build with ScalaTest for another Scala is stopped, naming the jar", async () => {
  const project = await copyFixture("builds/maven");
  replaceIn(path.join(project, "jobs", "pom.xml"), "scalatest_${scala.binary}", "scalatest_2.12");
  const { exitCode, report } = await runIn(project, ["test"]);
  expect([exitCode, report.error?.code]).toEqual([3, "VERSION_MISMATCH"]);
  expect(report.error?.message).toMatch(/scalatest_2.12-3.2.19.jar.*2\.12.*2\.13\.18/);
});

describe("N27 a src/it that no build compiles", () => {
  test.each([
    [
      "a plain folder",
      () =>
        makeProject({
          "src/main/scala/Prices.scala":
            "package shop\nobject Prices { def withTax(n: Long) = n * 11 / 10 }",
        }),
    ],
    ["a Maven module", async () => path.join(await copyFixture("builds/maven"), "jobs")],
  ])("is named, then run by --integration, in %s", async (_, make) => {
    const project = await make();
    cpSync(
      path.join(REPOSITORY, "test/fixtures/builds/sbt/prices/src/it"),
      path.join(project, "src/it"),
      { recursive: true },
    );
    const without = await runIn(project, ["test", "src/it"]);
    expect(without.report.warnings).toContainEqual(
      expect.stringMatching(/src\/it .*TillSuite.*--integration/),
    );
    const { report } = await runIn(project, ["test", "src/it", "--integration"]);
    expect(statuses(report)).toEqual({ "shop.TillSuite::rings up": "passed" });
  });
});
