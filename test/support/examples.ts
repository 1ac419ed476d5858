import fs from "node:fs";
import path from "node:path";

import { expect } from "@jest/globals";

import type { Checkpoint, RunRecord } from "../../harness/protocol/record.js";
import { makeProject, runJson } from "./harness.js";

export type Example = "scala" | "pyspark";

/** Computed without Spark, and published with the data. */
export const KNOWN = {
  words:
    "586448 words, 17601 distinct; top: the 34725, and 22307, to 16755, of 15008, a 10584, " +
    "he 10007, in 9036, that 8206, his 7984, was 7360",
  triangles: "608389 triangles among 7115 nodes",
  ranks:
    "top ranks: 4037: 0.00460719, 15: 0.00367990, 6634: 0.00358276, 2625: 0.00328383, " +
    "2398: 0.00260861",
};

/** What each project's tests print for War and Peace and wiki-Vote. */
export const KNOWN_LINES: Record<Example, string[]> = {
  scala: [
    `RDD, TEXT_FILE: ${KNOWN.words}`,
    `Dataset, TEXT_FILE: ${KNOWN.words}`,
    `EDGE_FILE: ${KNOWN.triangles}`,
    `EDGE_FILE: ${KNOWN.ranks}`,
  ],
  pyspark: [`RDD, TEXT_FILE: ${KNOWN.words}`, `DataFrame, TEXT_FILE: ${KNOWN.words}`],
};

export interface ExampleRun {
  report: RunRecord;
  checkpoints: Checkpoint[];
  /** All that the tests or the job printed. */
  output: string;
  /** From Spark's own event log: the RDDs that the stages of the user's jobs started from. */
  sources: string[];
  /** From the same log: the executors that ran tasks. */
  executors: string[];
}

interface SparkEvent {
  Event: string;
  Properties?: Record<string, string>;
  "Stage Info"?: { "RDD Info": { Name: string; "Parent IDs": number[] }[] };
  "Task Info"?: { "Executor ID": string };
}

export function realInputs(shared: string): { TEXT_FILE: string; EDGE_FILE: string } {
  return {
    TEXT_FILE: path.join(shared, "data/text/war-and-peace.txt.gz"),
    EDGE_FILE: path.join(shared, "data/graphs/wiki-vote.tsv.gz"),
  };
}

/** Runs a command that must pass, with Spark's event log on. */
export async function runExample(
  cwd: string,
  [command = "", ...args]: string[],
  env: Record<string, string | undefined> = {},
  through: string[] = [],
): Promise<ExampleRun> {
  const logs = await makeProject();
  const settings = ["enabled=true", `dir=${logs}`, "compress=false", "rolling.enabled=false"];
  const conf = settings.flatMap((setting) => ["--conf", `spark.eventLog.${setting}`]);
  const { exitCode, stderr, report } = await runJson([command, ...conf, ...args], {
    cwd,
    through,
    env: { TEXT_FILE: undefined, EDGE_FILE: undefined, PYTEST_ADDOPTS: "-s", ...env },
  });
  if (exitCode !== 0) throw new Error(`harness ${command} exited with ${exitCode}:\n${stderr}`);

  const events = fs
    .readdirSync(logs)
    .filter((name) => !name.startsWith("."))
    .flatMap((name) => fs.readFileSync(path.join(logs, name), "utf8").trim().split("\n"))
    .map((line) => JSON.parse(line) as SparkEvent);
  const sources = events
    .filter(({ Event }) => Event === "SparkListenerStageSubmitted")
    .filter(({ Properties }) => !/^dtc:/.test(Properties?.["spark.job.description"] ?? ""))
    .flatMap((event) => event["Stage Info"]?.["RDD Info"] ?? [])
    .flatMap((rdd) => (rdd["Parent IDs"].length === 0 ? [rdd.Name] : []));
  return {
    report,
    checkpoints: [...report.tests.flatMap((test) => test.checkpoints), ...report.checkpoints],
    output: stderr + fs.readFileSync(path.resolve(cwd, report.log ?? ""), "utf8"),
    sources: [...new Set(sources)].sort(),
    executors: [...new Set(events.flatMap((event) => event["Task Info"]?.["Executor ID"] ?? []))],
  };
}

export function expectComputed(run: ExampleRun, count: number, lines: string[]): void {
  expect(run.checkpoints).toMatchObject(Array(count).fill({ outcome: "miss" }));
  expect(run.sources.filter((name) => name !== "StoredRdd")).not.toEqual([]);
  for (const line of lines) expect(run.output).toContain(line);
}

export function expectRestored(run: ExampleRun, first: ExampleRun, lines: string[]): void {
  expect(run.checkpoints).toMatchObject(
    first.checkpoints.map(({ key }) => ({ key, outcome: "hit" })),
  );
  expect(run.sources).toEqual(["StoredRdd"]);
  for (const line of lines) expect(run.output).toContain(line);
}
