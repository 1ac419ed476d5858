import { copyFile, cp, mkdir, rm } from "node:fs/promises";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import { sparkLine } from "../scenarios/provision.js";
import { LIGHT_TOOLS } from "../support/builds.js";
import { copyFixture } from "../support/fixtures.js";
import { jarsOf } from "../support/frameworks.js";
import { makeProject, runJson, writeFiles } from "../support/harness.js";
import { add, move, quickRun, replace, testCases, type Case } from "../support/quick/runs.js";
import { warmEnv } from "../support/warm/env.js";

const MAIN = "src/main/scala/shop/Prices.scala";
const SUITES = "src/test/scala/shop/Suites.scala";
const STATE = "src/test/scala/shop/StateSuite.scala";
const JUNIT = "src/test/java/shop/TaxTest.java";
const SPARK_35 = (await sparkLine("3.5")).HARNESS_PYTHON;

const within = (suite: string, ...names: string[]) => names.map((name) => `${suite}::${name}`);
const job = (...names: string[]) => within("JobSuite", ...names);
const plain = (...names: string[]) => within("PlainSuite", ...names);
const state = (...names: string[]) => within("StateSuite", ...names);

const ON_EXECUTORS: Case[] = [
  ["a comment that moves every line", replace(SUITES, "package", "\n".repeat(130) + "package"), []],
  ["a method that a closure calls", replace(MAIN, "n * 2", "n * 4"), job("closure"), "breaks"],
  ["a method that a UDF calls", replace(MAIN, "n * 3", "n * 5"), job("udf"), "breaks"],
  [
    "a new override",
    replace(MAIN, "def name:", "override def fee(amount: Int): Int = 0\n  def name:"),
    job("override"),
    "breaks",
  ],
  [
    "a case class that never runs",
    replace(MAIN, "count: Int", "count: Long"),
    job("encoder"),
    "breaks",
  ],
  [
    "a method that a checkpoint spared",
    replace(MAIN, "n / 2", "n / 4"),
    job("checkpoint"),
    "breaks",
  ],
  [
    "a UDF whose rows an earlier test cached",
    replace(MAIN, "n + 10", "n + 11"),
    within("SharedSuite", "fills the cache", "reads the cache"),
    "breaks",
  ],
  ["a new file in a folder", add("data/orders/b.csv", "3\n"), job("folder"), "breaks"],
  ["a method reference in JUnit", replace(JUNIT, "+ 19", "+ 7"), ["TaxTest::onExecutor"], "breaks"],
  [
    "a file that a task opens",
    replace("data/word.txt", "yes", "no"),
    ["TaskSuite::opens a file"],
    "breaks",
  ],
];

const ON_DRIVER: Case[] = [
  ["a method that nothing calls", replace(MAIN, "def double", "def idle = 1\n  def double"), []],
  [
    "a test's body, which renumbers later lambdas",
    replace(SUITES, "map(n => n + 1)", "map(n => n + 1).filter(n => n > 0)"),
    plain("first body"),
  ],
  [
    "a file behind an object's val",
    replace("data/limit.txt", "5", "6"),
    plain("val", "val again"),
    "breaks",
  ],
  [
    "a resource behind a lazy val",
    replace("src/main/resources/rate.txt", "7", "8"),
    plain("lazy val", "lazy val again"),
    "breaks",
  ],
  [
    "a renamed resource",
    move("src/main/resources/rate.txt", "src/main/resources/rates.txt"),
    plain("lazy val", "lazy val again"),
    "breaks",
  ],
  [
    "a method behind a memo",
    replace(MAIN, "n * n", "n * n * n"),
    plain("memo", "memo again"),
    "breaks",
  ],
  ["a SQL file", replace("data/query.sql", "40", "41"), job("sql file"), "breaks"],
  ["a deleted SQL file", move("data/query.sql", "query.sql"), job("sql file"), "breaks"],
  ["a renamed source file", move(MAIN, "src/main/scala/shop/Costs.scala"), []],
  [
    "a view that a test leaves",
    replace(STATE, "range(3)", "range(1, 4)"),
    state("makes a view", "reads the view"),
  ],
  [
    "a note that a test leaves",
    replace(STATE, '"a" * 2', '"a" + "a"'),
    state("writes a note", "reads the note"),
  ],
  ["a test with an object of its own", replace(STATE, "+= 11", "+= 13"), state("counts")],
  [
    "the test that first needs a lazy session",
    replace(STATE, "count() == 7", "count() > 6"),
    within("SettingSuite", "makes the session"),
  ],
  [
    "a builder that now changes the live session",
    replace(STATE, "builder().get", 'builder().config("spark.sql.shuffle.partitions", "5").get'),
    within("SettingSuite", "makes the session", "builds again", "reads a setting"),
    within("SettingSuite", "reads a setting"),
  ],
  [
    "a test that now sets a property through sys.props",
    replace(STATE, 'assert("unset".nonEmpty)', 'sys.props("shop.env") = "prod"'),
    within("PropertySuite", "may set one", "reads through Scala", "reads through Java"),
    within("PropertySuite", "reads through Scala", "reads through Java"),
  ],
  [
    "afterAll",
    replace(STATE, "left behind", "still there"),
    state(
      "makes a view",
      "reads the view",
      "writes a note",
      "reads the note",
      "counts",
      "counts afresh",
    ),
  ],
  [
    "a new JUnit test",
    replace(JUNIT, "@Before", "@Test public void added() {}\n  @Before"),
    within("TaxTest", "added", "onDriver", "onExecutor"),
  ],
  [
    "a new ScalaTest test",
    replace(STATE, 'test("opens', 'test("added")(succeed)\n  test("opens'),
    within("TaskSuite", "added", "opens a file"),
  ],
];

function quickRuns(args: string[], cases: Case[], doubted: string[] = []) {
  const warm = warmEnv();
  let project = "";
  const quick = (more: string[] = [], env: Record<string, string> = {}) =>
    quickRun([...args, ...more], { cwd: project, env: { ...warm, ...env } });

  beforeAll(async () => {
    project = await copyFixture("quick-jvm");
    await mkdir(path.join(project, "lib"));
    for (const jar of await jarsOf(["junit:junit:4.13.2"])) {
      await copyFile(jar, path.join(project, "lib", path.basename(jar)));
    }
    // So that the traced run finds the checkpoint, and never calls its function.
    await runJson(["test", ...args], { cwd: project, env: warm });
    await rm(path.join(project, ".harness", "history"), { recursive: true });
    const first = await quick();
    expect(first.failed).toEqual([]);
    expect(first.ran).toHaveLength(34);
    expect(first.report.summary?.hits).toBe(1);
  });

  testCases(cases, () => project, quick, doubted);
  return quick;
}

describe("quick runs of JVM tests in one JVM", () => {
  const quick = quickRuns([], [...ON_EXECUTORS, ...ON_DRIVER]);

  test("a cold driver runs the test that reads a changed variable", async () => {
    const { ran, failed } = await quick(["--no-warm"], { SHOP_MODE: "closed" });
    expect([ran, failed]).toEqual([plain("variable"), plain("variable")]);
  });
});

describe("quick runs of a build with a module outside its folder", () => {
  const env = { ...warmEnv(), ...LIGHT_TOOLS };
  let top = "";
  const quick = () => quickRun(["--module", "shop-prices"], { cwd: path.join(top, "app"), env });
  async function settle(): Promise<void> {
    expect((await quick()).failed).toEqual([]);
    expect((await quick()).ran).toEqual([]);
  }

  beforeAll(async () => {
    top = await makeProject();
    await cp(await copyFixture("builds/maven"), path.join(top, "app"), { recursive: true });
    await move("app/prices", "prices")(top);
    await replace("app/pom.xml", "<module>prices", "<module>../prices")(top);
    await replace(
      "prices/pom.xml",
      "</parent>",
      "<relativePath>../app</relativePath></parent>",
    )(top);
  });

  test("see an edit there", async () => {
    await settle();
    const undo = await replace("prices/src/main/java/shop/Prices.java", "110", "120")(top);
    expect((await quick().finally(undo)).failed).not.toEqual([]);
  });

  test("see a new source there", async () => {
    await settle();
    await writeFiles(top, { "prices/src/main/java/shop/Draft.java": "class {" });
    const { report } = await runJson(["test-quick-on-cluster", "--module", "shop-prices"], {
      cwd: path.join(top, "app"),
      env,
    });
    expect(report.error).toMatchObject({ code: "COMPILE_ERROR" });
  });
});

describe("quick runs of JVM tests with executors of their own", () => {
  quickRuns(["--master", "local-cluster[1,1,1024]"], ON_EXECUTORS, ["TaskSuite::opens a file"]);
});

describe("quick runs on Spark 3.5 and Scala 2.12", () => {
  quickRuns(["--python", SPARK_35], [...ON_EXECUTORS, ...ON_DRIVER]);
});
