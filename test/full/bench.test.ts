import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { describe, expect, test } from "@jest/globals";

import type { ClusterDocument } from "../../harness/protocol/cluster.js";
import { connectStore } from "../../harness/store/index.js";
import { benchArgs, outcomesIn, runBench } from "../support/bench/command.js";
import { REMOTE_KINDS, sharedCluster } from "../support/clusters/native.js";
import { describeWithData, makeProject, runJson, startHarness } from "../support/harness.js";

const TEN = "mhhhhhhhhh";
const PLAIN = ["--scenario", "consecutive", "--size", "1"];
const PI = ["--program", "pi", "--scale", "0.05"];

describeWithData("real inputs", (data) => {
  test("every program gives one answer under every mechanism", async () => {
    const text = ["--text", path.join(data, "data/text/moby-dick.txt.gz")];
    const edges = ["--edges", path.join(data, "data/graphs/as20graph.txt")];
    const flags = [...PLAIN, ...text, ...edges, "--scale", "1"];
    const { report } = await runBench(flags, { cwd: await makeProject() });
    expect(report.error).toBeUndefined();
    expect(outcomesIn(report)).toEqual(Array(9).fill(TEN));
    expect(report.series[0]?.inputBytes).toBe(1_276_201 - "\xEF\xBB\xBF".length);
    expect(report.ratios.filter(({ measure }) => measure === "storage")).toHaveLength(6);
  }, 1_200_000);
});

test("an interrupted run resumes, and fails against a baseline that was far better", async () => {
  const cwd = await makeProject();
  const flags = [...PI, "--repeats", "2"];
  const running = startHarness(benchArgs(flags), { cwd });
  const journal = path.join(cwd, ".harness/bench/unfinished.json");
  const hasTrials = (): boolean =>
    existsSync(journal) && readFileSync(journal, "utf8").includes('"samples"');
  while (running.exitCode === null && !hasTrials()) await sleep(100);
  running.kill("SIGINT");
  expect(await running).toMatchObject({ exitCode: 130 });

  const resumed = await runBench(flags, { cwd });
  expect(resumed.stderr).toContain("Resuming after 3 trials");
  expect(resumed.report.series.map(({ firstMs }) => firstMs.samples.length)).toEqual([2, 2, 2]);
  expect(readdirSync(path.dirname(journal)).sort()).toEqual(["history", "programs"]);

  const value = { median: 1e6, min: 1e6, max: 1e6, samples: [1e6] };
  const ratios = resumed.report.ratios
    .filter((r) => r.measure === "storage")
    .map((r) => ({ ...r, value }));
  writeFileSync(path.join(cwd, "old.json"), JSON.stringify({ ...resumed.report, ratios }));
  const { exitCode, report } = await runBench([...PI, "--baseline", "old.json"], { cwd });
  expect([exitCode, report.status]).toEqual([1, "failed"]);
  expect(report.baseline?.comparisons).toMatchObject([{ id: "storage/pi", verdict: "worse" }]);
});

describe("a project", () => {
  const project = (body: string): Promise<string> =>
    makeProject({
      "test_it.py": `import random\nimport sparkdtc\nfrom pyspark.sql import functions as F\n\n${body}`,
    });

  test("has each test's times and outcomes, and its own store stays absent", async () => {
    const cwd = await project(
      "def test_kept(spark):\n    assert spark.range(99).dtCheckpoint().count() == 99\n\n" +
        "def test_clock(spark):\n" +
        "    assert spark.range(1).select(F.now()).dtCheckpoint(name='now').count() == 1\n",
    );
    const { report } = await runBench(["--project", "."], { cwd });
    expect(report.project?.tests).toMatchObject([
      { id: "test_it.py::test_kept", hits: 1, bypasses: 0, reasons: [] },
      { id: "test_it.py::test_clock", hits: 0, bypasses: 1 },
    ]);
    expect(report.warnings).toContainEqual(expect.stringMatching(/now saves nothing/));
    expect(report.ratios.map(({ id }) => id)).toEqual(["first-run/project", "later-run/project"]);
    expect(existsSync(path.join(cwd, ".harness/checkpoints"))).toBe(false);
  });

  test("whose stored rows are not what it computes has no result", async () => {
    const cwd = await project(
      "def test_unseen(spark):\n" +
        "    open('n.txt', 'w').write(str(random.random()))\n" +
        "    rows = spark.sparkContext.parallelize([1], 1).map(lambda _: open('n.txt').read())\n" +
        "    assert rows.dtCheckpoint(version='1').count() == 1\n",
    );
    const { exitCode, report } = await runBench(["--project", "."], { cwd });
    expect([exitCode, report.error?.code]).toEqual([1, "BENCH_MISMATCH"]);
    expect(existsSync(path.join(cwd, ".harness/bench/history"))).toBe(false);
  });
});

describe("with the cluster", () => {
  let status: ClusterDocument;
  const cluster = sharedCluster((up) => (status = up));

  test.each(REMOTE_KINDS)("bytes are measured on %s, and removed again", async (kind) => {
    const store = `${status.stores[kind]}-bench`;
    const flags = ["--program", "wordcount-dataset", ...PLAIN, "--store", store];
    const { report } = await runBench(flags, { cwd: await makeProject(), env: cluster.env });
    expect(report).toMatchObject({ master: status.master, store: { kind } });
    expect(report.series.map(({ storedBytes }) => Math.sign(storedBytes.median))).toEqual([
      0, 1, 1, 1,
    ]);
    const opened = await connectStore({ store, conf: {} }, cluster.env);
    expect(await opened.list("")).toEqual([]);
  });

  test.each(REMOTE_KINDS)("a new JVM's first case hits on %s", async (kind) => {
    const only = ["--program", "wordcount-rdd", "--scenario", "restart", "--mechanism", "dtc"];
    const flags = [...only, "--master", "local[*]", "--store", `${status.stores[kind]}-restart`];
    const { report } = await runBench(flags, { cwd: await makeProject(), env: cluster.env });
    expect([report.error, outcomesIn(report)]).toEqual([undefined, [TEN]]);
  });

  test.each(REMOTE_KINDS)(
    "an input on %s is hashed once, and again after a hidden edit",
    async (kind) => {
      const cwd = await makeProject({ "test_it.py": REMOTE_INPUT });
      const store = `${status.stores[kind]}-inputs`;
      // With more replicas than datanodes, HDFS refuses to append.
      const flags = ["--master", "local[2]", "--store", store, "--conf", "dfs.replication=1"];
      const env = { ...cluster.env, INPUT: `${store}/input.txt` };
      const { report } = await runJson(["test", ...flags], {
        cwd,
        env,
      });
      const seen = report.tests.map(({ status: verdict, message, checkpoints, jobs }) => [
        message ?? verdict,
        checkpoints[0]?.outcome,
        jobs.filter(({ description }) => description === "dtc: hash input files").length,
      ]);
      expect(seen).toEqual([
        ["passed", "miss", 1],
        ["passed", "hit", 0],
        ["passed", "miss", 1],
      ]);
    },
  );
});

/** Over 16 MB, so that hashing shows as a job. On HDFS the edit keeps id, length and mtime. */
const REMOTE_INPUT = `import os
import time

import sparkdtc

URI = os.environ["INPUT"]
HEAD = (b"x" * 999 + b"\\n") * 17_000


def hadoop(spark):
    path = spark._jvm.org.apache.hadoop.fs.Path(URI)
    return path.getFileSystem(spark._jsc.hadoopConfiguration()), path


def write(out, content):
    out.write(bytearray(content))
    out.close()
    time.sleep(3)  # A file that changed within 2 s is always read again.


def least(spark):
    return spark.read.text(URI).distinct().dtCheckpoint().agg({"value": "min"}).collect()[0][0]


def test_first(spark):
    files, path = hadoop(spark)
    write(files.create(path), HEAD + b"a\\n")
    assert least(spark) == "a"


def test_again(spark):
    assert least(spark) == "a"


def test_edited(spark):
    files, path = hadoop(spark)
    if URI.startswith("hdfs:"):
        modified = files.getFileStatus(path).getModificationTime()
        files.truncate(path, len(HEAD))
        while not files.isFileClosed(path):
            time.sleep(0.2)
        write(files.append(path), b"b\\n")
        files.setTimes(path, modified, -1)
    else:
        write(files.create(path), HEAD + b"b\\n")
    assert least(spark) == "b"
`;
