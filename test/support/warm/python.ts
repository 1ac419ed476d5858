import { readFile, rm } from "node:fs/promises";
import path from "node:path";

import type { RunRecord } from "../../../harness/protocol/record.js";
import { makeProject, runJson, writeFiles, type RunOptions } from "../harness.js";
import { problemsIn } from "../records.js";

export interface WarmRun {
  report: RunRecord;
  stderr: string;
  /** What the tests gave to `note`. */
  notes: Record<string, unknown>;
}

/** `note(**facts)` tells the test of the harness, and `identify(spark)` notes what it ran on. */
const NOTES = `import json, os
def note(**facts):
    known = json.load(open("notes.json")) if os.path.exists("notes.json") else {}
    with open("notes.json", "w") as file:
        json.dump({**known, **facts}, file)
def identify(spark):
    sc = spark.sparkContext
    note(jvm=sc._jvm.java.lang.ProcessHandle.current().pid(), context=sc.applicationId)
`;

/** A PySpark project that is edited and run again and again. */
export class EditedProject {
  private constructor(
    readonly folder: string,
    private readonly options: RunOptions,
    private readonly flags: string[],
  ) {}

  static async make(
    options: RunOptions,
    files: Record<string, string>,
    flags: string[] = [],
  ): Promise<EditedProject> {
    return new EditedProject(await makeProject({ "notes.py": NOTES, ...files }), options, flags);
  }

  async run(edits: Record<string, string> = {}, args: string[] = []): Promise<WarmRun> {
    const file = path.join(this.folder, "notes.json");
    await rm(file, { force: true });
    await writeFiles(this.folder, edits);
    const options = { ...this.options, cwd: this.folder };
    const { report, stderr } = await runJson(["test-on-cluster", ...this.flags, ...args], options);
    const notes = JSON.parse(await readFile(file, "utf8").catch(() => "{}")) as WarmRun["notes"];
    return { report, stderr, notes };
  }
}

/** Empty only if tests ran, and all passed. */
export function faultsOf({ report }: WarmRun): string[] {
  return report.tests.length > 0 || report.error ? problemsIn(report) : ["No test ran."];
}

export function session(settings = "", before = ""): string {
  return `import os, pytest
from pyspark.sql import SparkSession
${before}
@pytest.fixture(scope="session")
def spark():
    spark = SparkSession.builder.master("local[2]").config("spark.sql.shuffle.partitions", "1")${settings}.getOrCreate()
    yield spark
    spark.stop()
`;
}

/** Versions of one size, so that only the time could tell bytecode of one from another's. */
export function app(version: number): string {
  return `VERSION = ${version}\ndef version(_): return VERSION\n`;
}

export const CODE_TESTS = `import os, sys
import sparkdtc
from pyspark.sql.functions import udf
import app
from notes import identify, note

def by_import(_):
    import app
    return app.VERSION

def stain(_):
    found = hasattr(sys, "stain") and sys.stain
    sys.stain = app.VERSION
    return found in (False, app.VERSION)

def test_versions(spark):
    identify(spark)
    one = spark.sparkContext.parallelize([0], 1)
    sent = spark.sparkContext.broadcast(app.VERSION)
    total = spark.sparkContext.accumulator(0)
    one.foreach(lambda _: total.add(app.VERSION))
    note(versions=[
        app.VERSION,
        one.map(app.version).first(),
        one.map(by_import).first(),
        one.map(lambda _: sent.value).first(),
        total.value,
        spark.range(1).select(udf(app.version, "int")("id")).first()[0],
    ])

def test_workers_are_unused(spark):
    assert all(spark.sparkContext.parallelize(range(4), 4).map(stain).collect())

def test_marked(spark):
    note(marked=spark.sparkContext.parallelize([0], 1).map(app.version).dtCheckpoint().collect())
`;

/** It finds nothing, and then leaves everything. */
export const LEAK_TESTS = `import os

def test_leaks(spark):
    sc, catalog = spark.sparkContext, spark.catalog
    assert spark.conf.get("spark.sql.caseSensitive") == "false"
    assert [one.name for one in catalog.listDatabases()] == ["default"]
    assert catalog.currentDatabase() == "default"
    assert not any(map(catalog.tableExists, ["seen", "global_temp.everywhere", "kept"]))
    assert not catalog.functionExists("left_behind")
    assert sc._jsc.getPersistentRDDs().isEmpty() and not spark.streams.active
    assert sc._jsc.hadoopConfiguration().get("left") is None
    assert sc._jvm.System.getProperty("left") is None
    assert (sc.getCheckpointDir(), sc.getLocalProperty("left"), os.getenv("LEFT")) == (None,) * 3

    spark.conf.set("spark.sql.caseSensitive", "true")
    rows = spark.range(2).cache()
    rows.createTempView("seen")
    rows.createGlobalTempView("everywhere")
    rows.write.saveAsTable("kept")
    spark.udf.register("left_behind", lambda: 1)
    spark.sql("CREATE DATABASE other")
    catalog.setCurrentDatabase("other")
    sc._jsc.hadoopConfiguration().set("left", "behind")
    sc._jvm.System.setProperty("left", "behind")
    sc.setCheckpointDir("checkpoints")
    sc.setLocalProperty("left", "behind")
    os.environ["LEFT"] = "behind"
`;
