import { readFile, rm } from "node:fs/promises";
import path from "node:path";

import type { Drivers } from "../../../harness/protocol/drivers.js";
import { makeProject, runJson, writeFiles, type RunOptions } from "../harness.js";
import type { WarmRun } from "./python.js";

/** `tell(name, value)` tells the test of the harness, and `identify(spark)` notes what it ran on. */
const NOTES = `import java.nio.file.{Files, Paths, StandardOpenOption}
object Notes {
  def tell(name: String, value: Any): Unit = Files.writeString(
    Paths.get("notes.txt"), s"$name=$value\\n", StandardOpenOption.CREATE, StandardOpenOption.APPEND)
  def identify(spark: org.apache.spark.sql.SparkSession): Unit = {
    tell("jvm", ProcessHandle.current.pid)
    tell("context", spark.sparkContext.applicationId)
  }
}`;

/** A Scala project that is edited and run again and again. */
export class EditedScala {
  private constructor(
    readonly options: RunOptions & { cwd: string },
    readonly args: string[],
  ) {}

  static async make(
    options: RunOptions,
    files: Record<string, string>,
    flags: string[] = [],
  ): Promise<EditedScala> {
    const cwd = await makeProject({ "src/test/scala/Notes.scala": NOTES, ...files });
    return new EditedScala({ ...options, cwd }, flags);
  }

  /** Runs the suites that `args` name first, or else all. */
  async run(edits: Record<string, string> = {}, args: string[] = []): Promise<WarmRun> {
    const file = path.join(this.options.cwd, "notes.txt");
    await rm(file, { force: true });
    await writeFiles(this.options.cwd, edits);
    const command = /^\w/.test(args[0] ?? "") ? "test-only-on-cluster" : "test-on-cluster";
    const { report, stderr } = await runJson([command, ...args, ...this.args], this.options);
    const lines = (await readFile(file, "utf8").catch(() => "")).split("\n").slice(0, -1);
    const notes = Object.fromEntries(lines.map((line) => line.split("=") as [string, string]));
    return { report, stderr, notes };
  }

  async drivers(action: "status" | "stop" = "status"): Promise<Drivers["drivers"]> {
    const { report } = await runJson<Drivers>(["driver", action], this.options);
    return report.drivers.filter(({ role }) => role === "driver");
  }
}

/** A suite of one test, with a session of its own. */
export function suite(name: string, body: string, settings = ""): Record<string, string> {
  return {
    [`src/test/scala/${name}.scala`]: `import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.functions._
import sparkdtc._
import Notes._
class ${name} extends org.scalatest.funsuite.AnyFunSuite {
  test("it") {
    val spark = SparkSession.builder().master("local[2]")
      .config("spark.sql.shuffle.partitions", "1")${settings}.getOrCreate()
    val sc = spark.sparkContext
    identify(spark)
    ${body}
  }
}`,
  };
}

/** Each version has other code, another resource, and a case class of another shape. */
export function app(version: number): Record<string, string> {
  const fields = Array.from({ length: version }, (_, index) => `, pad${index}: Int = 0`).join("");
  return {
    "src/main/resources/version.txt": String(version),
    "src/main/scala/App.scala": `case class Item(id: Long${fields})
object App {
  val Version: Int = "${version}".toInt
  def closure: Int => Int = _ + ${version}
  def resource: Int = scala.io.Source.fromResource("version.txt").mkString.toInt
}`,
  };
}

export const CODE_SUITE = suite(
  "CodeSuite",
  `import spark.implicits._
    val one = sc.parallelize(Seq(0), 1)
    val sent = sc.broadcast(Item(0))
    tell("versions", Seq(
      App.Version,
      one.map(App.closure).first(),
      one.map(_ => App.Version).first(),
      one.map(_ => App.resource).first(),
      one.map(_ => sent.value.productArity - 1).first(),
      one.map(Item(_)).repartition(1).first().productArity - 1,
      spark.range(1).select(udf(() => App.Version).apply()).as[Int].head(),
      spark.range(1).map(Item(_)).head().productArity - 1,
      one.map(App.closure).dtCheckpoint().collect().head
    ).mkString)`,
);

export const versions = (version: number): string => String(version).repeat(9);

const LEAKS = `assert(spark.conf.get("spark.sql.caseSensitive") == "false")
    assert(spark.catalog.currentDatabase == "default" && !spark.catalog.databaseExists("other"))
    assert(!Seq("seen", "global_temp.everywhere", "kept").exists(spark.catalog.tableExists))
    assert(!spark.catalog.functionExists("left_behind"))
    assert(sc.getPersistentRDDs.isEmpty && spark.streams.active.isEmpty)
    spark.conf.set("spark.sql.caseSensitive", "true")
    val rows = spark.range(2).cache()
    rows.createTempView("seen")
    rows.createGlobalTempView("everywhere")
    rows.write.format("json").saveAsTable("kept")
    spark.udf.register("left_behind", () => 1)
    spark.readStream.format("rate").load().writeStream.format("noop").queryName("ticks").start()
    spark.sql("CREATE DATABASE IF NOT EXISTS other")
    spark.catalog.setCurrentDatabase("other")`;

/** Each finds nothing, and then leaves everything. The last also leaves what only a run's end resets. */
export const LEAK_SUITES = {
  ...suite("LeakSuite", LEAKS),
  ...suite(
    "LeakTooSuite",
    `${LEAKS}
    assert(sc.hadoopConfiguration.get("left") == null && !sys.props.contains("left"))
    assert(sc.getCheckpointDir.isEmpty && java.util.TimeZone.getDefault.getID != "Asia/Kathmandu")
    sc.hadoopConfiguration.set("left", "behind")
    sys.props("left") = "behind"
    sc.setCheckpointDir("checkpoints")
    java.util.TimeZone.setDefault(java.util.TimeZone.getTimeZone("Asia/Kathmandu"))`,
  ),
};
