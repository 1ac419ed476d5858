import { readFileSync, rmSync } from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import { jarsOf } from "../support/frameworks.js";
import { writeFiles } from "../support/harness.js";
import { EditedScala, suite } from "../support/warm/jvm.js";
import { faultsOf, type WarmRun } from "../support/warm/python.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
let project: EditedScala;

/** A suite with no Spark context, to start sooner. It imports what `suite` does, for equal jars. */
function plain(name: string, body: string): Record<string, string> {
  return {
    [`src/test/scala/${name}.scala`]: `import sparkdtc._
import Notes._
class ${name} extends org.scalatest.funsuite.AnyFunSuite { test("it") { ${body} } }`,
  };
}

async function pass(files: Record<string, string>, name = "OneSuite"): Promise<WarmRun> {
  const done = await project.run(files, [name]);
  expect(faultsOf(done)).toEqual([]);
  return done;
}

const one = (body: string): Record<string, string> => plain("OneSuite", body);
const startsOf = ({ report }: WarmRun) => report.drivers?.map(({ start }) => start);
const remove = (file: string): void => rmSync(path.join(project.options.cwd, file));

beforeAll(async () => {
  project = await EditedScala.make({ env }, {});
  const [config = ""] = await jarsOf(["com.typesafe:config:1.4.3"]);
  await writeFiles(project.options.cwd, { "lib/config.jar": readFileSync(config) });
});

describe("a kept context", () => {
  test("does not keep the old copy of a file that the builder adds", async () => {
    const look = `tell("seen", scala.io.Source.fromFile(org.apache.spark.SparkFiles.get("a.txt")).mkString)`;
    const files = suite("OneSuite", look, `.config("spark.files", "a.txt")`);
    for (const version of ["1", "2"]) {
      expect((await pass({ ...files, "a.txt": version })).notes.seen).toBe(version);
    }
  });

  test("leaves the files of its tables when it is stopped", async () => {
    const body = `spark.range(1).write.format("json").saveAsTable("orders")
    val files = new java.io.File(new java.net.URI(spark.table("orders").inputFiles.head))
    spark.stop()
    assert(files.exists)`;
    const runs = [await pass(suite("OneSuite", body)), await pass({})];
    expect(runs[1]?.notes).toEqual(runs[0]?.notes);
  });
});

describe("what ends a warm driver", () => {
  const executor = "java.util.concurrent.Executors.newScheduledThreadPool(1)";
  const stream = `readStream.format("rate").load().writeStream`;
  const driver = "org.apache.spark.sql.execution.datasources.jdbc.DriverRegistry";
  const JDBC = `import java.sql._
class FakeDriver extends Driver {
  def connect(url: String, info: java.util.Properties): Connection = null
  def acceptsURL(url: String) = false
  def getPropertyInfo(url: String, info: java.util.Properties): scala.Array[DriverPropertyInfo] = null
  def getMajorVersion = 1
  def getMinorVersion = 0
  def jdbcCompliant = false
  def getParentLogger: java.util.logging.Logger = null
}`;

  test.each([
    [
      "a stream of another session",
      // One that runs a batch may die of the stopped context, which leaves nothing to restart for.
      suite(
        "OneSuite",
        `val rarely = org.apache.spark.sql.streaming.Trigger.ProcessingTime("1000 days")
    val query = spark.newSession().${stream}.format("noop").trigger(rarely).start()
    while (query.status.message != "Waiting for next trigger") query.awaitTermination(20)`,
      ),
      /left a stream running/,
    ],
    [
      "a stream that does not stop",
      suite(
        "OneSuite",
        `val begun = new java.util.concurrent.CountDownLatch(1)
    spark.${stream}.foreachBatch { (_: org.apache.spark.sql.DataFrame, _: Long) =>
      begun.countDown(); new java.util.concurrent.Semaphore(0).acquireUninterruptibly() }.start()
    begun.await()`,
      ),
      /could not be cleared/,
    ],
    [
      "a pool's scheduled task",
      one(`${executor}.scheduleAtFixedRate(() => (), 1, 1, java.util.concurrent.TimeUnit.HOURS)`),
      /a task of OneSuite scheduled/,
    ],
    [
      "a timer's task",
      one("new java.util.Timer().schedule(new java.util.TimerTask { def run() = () }, 3600000L)"),
      /a task of OneSuite scheduled/,
    ],
    ["a process", one(`new ProcessBuilder("sleep", "300").start()`), /left a process running/],
    [
      "a changed variable",
      one(`val field = System.getenv.getClass.getDeclaredField("m")
    field.setAccessible(true)
    field.get(System.getenv).asInstanceOf[java.util.Map[String, String]].put("LEFT", "behind")`),
      /changed the environment's variables/,
    ],
    [
      "the project's JDBC driver",
      { ...one(`${driver}.register("FakeDriver")`), "src/main/scala/FakeDriver.scala": JDBC },
      /registered FakeDriver/,
    ],
  ])("%s", async (_, files, reason) => {
    await pass(files);
    expect((await pass(one(""))).report.drivers?.[0]?.reason).toMatch(reason);
  });

  (process.platform === "linux" ? test : test.skip)("a process that lost its parent", async () => {
    await pass(one(`new ProcessBuilder("sh", "-c", "sleep 300 &").start().waitFor()`));
    expect((await pass(one(""))).report.drivers?.[0]?.reason).toMatch(/left a process running/);
  });

  test("an edit of a file that a JVM option names", async () => {
    const flags = ["OneSuite", "--java-option=@jvm.opts"];
    const look = one(`tell("flavour", sys.props("flavour"))`);
    for (const flavour of ["mild", "hot"]) {
      const { notes } = await project.run({ ...look, "jvm.opts": `-Dflavour=${flavour}` }, flags);
      expect(notes.flavour).toBe(flavour);
    }
  });
});

describe("what a cold driver decides", () => {
  test("a test that fails for what an earlier one left stays failed", async () => {
    const register = `java.lang.management.ManagementFactory.getPlatformMBeanServer.registerMBean(
      new javax.management.timer.Timer, new javax.management.ObjectName("shop:type=Once"))`;
    const suites = { ...plain("FirstSuite", register), ...plain("SecondSuite", register) };
    const done = await project.run(suites, ["FirstSuite", "SecondSuite"]);
    expect(startsOf(done)?.at(-1)).toBe("cold");
    expect(done.report.tests.map(({ status }) => status)).toEqual(["passed", "failed"]);
  });

  test("Typesafe Config sees each run's own system properties", async () => {
    const look = `tell("set", com.typesafe.config.ConfigFactory.load().hasPath("flavour"))`;
    const set = `sys.props("flavour") = "hot"; ${look}`;
    const runs = [await pass(one(set)), await pass(one(look)), await pass(one(set))];
    expect(runs.map(({ notes }) => notes.set)).toEqual(["true", "false", "true"]);
    expect(runs.slice(1).map(startsOf)).toEqual([["reused"], ["reused", "cold"]]);
  });

  test("a project that overrides a library's class", async () => {
    const file = "src/main/scala/BitField.scala";
    const done = await pass({
      ...one(""),
      [file]: "package org.apache.commons.lang3\nclass BitField",
    });
    remove(file);
    expect(done.report.drivers?.at(-1)).toEqual({
      start: "cold",
      reason: "the project overrides a library's class org.apache.commons.lang3.BitField",
    });
  });

  test("a suite that only loads beside its library", async () => {
    const file = "src/test/scala/InnerSuite.scala";
    const source = `package com.typesafe.config.impl
class InnerSuite extends org.scalatest.funsuite.AnyFunSuite with Unmergeable {
  def unmergedValues(): java.util.Collection[AbstractConfigValue] = null
  test("it") {}
}`;
    const done = await pass({ [file]: source }, "com.typesafe.config.impl.InnerSuite");
    remove(file);
    expect(startsOf(done)?.at(-1)).toBe("cold");
  });
});
