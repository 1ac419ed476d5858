import { existsSync, realpathSync } from "node:fs";
import path from "node:path";

import type { Program } from "../../driver/spec.js";
import { ownFiles } from "../../project/layout.js";
import { usageError } from "../../protocol/errors.js";
import type { RunRecord } from "../../protocol/record.js";
import { runBatches } from "./lanes/schedule.js";
import { jvmJobProgram } from "./programs/jvm.js";
import { pythonProgram } from "./programs/python.js";
import { Run, type RunOptions } from "./run.js";

export interface JobRequest {
  /** A Python script, or the full name of a class with a main method. */
  target: string;
  args: string[];
}

const CLASS_NAME = /^[\p{L}_$][\p{L}\p{N}_$]*(\.[\p{L}_$][\p{L}\p{N}_$]*)*$/u;

export function submitJob(options: RunOptions, request: JobRequest): Promise<RunRecord> {
  const run = new Run(options);
  const submit = request.target.endsWith(".py") ? submitScript : submitClass;
  return run.perform(() => submit(run, request), asJobRecord);
}

async function submitScript(run: Run, { target, args }: JobRequest): Promise<void> {
  const { project } = run.settings;
  const script = [path.resolve(target), path.resolve(project, target)].find(existsSync);
  if (script === undefined) {
    throw usageError(
      "NO_SUCH_PATH",
      `There is no script ${target}. Give its path from the working directory or from the project.`,
    );
  }
  await run.prepare();
  const needs = { files: ownFiles(project), pytest: false };
  const program = await pythonProgram(run.setup, run.settings, needs);
  await runJob(run, program, realpathSync(script), args);
}

async function submitClass(run: Run, { target, args }: JobRequest): Promise<void> {
  if (!CLASS_NAME.test(target) || /\.(scala|java|jar)$/.test(target)) {
    throw usageError(
      "NO_SUCH_MAIN",
      `"${target}" is neither a .py script nor a class. Give a class by its full name, such as example.Main.`,
    );
  }
  await run.prepare();
  const program = await jvmJobProgram(run.setup, run.settings, target);
  await runJob(run, program, target, args);
}

function runJob(run: Run, program: Program, target: string, args: string[]): Promise<void> {
  return runBatches(run, [
    { program, work: { kind: "job", targets: [target], args, filters: [] } },
  ]);
}

/** A driver reports a job as one test. The record has its parts at the top instead. */
function asJobRecord(record: RunRecord): RunRecord {
  const [job] = record.tests;
  if (job === undefined) return record;
  const failure = {
    code: "JOB_FAILED",
    message: `${job.id} failed: ${job.message}`,
    location: job.location,
    trace: job.trace,
  };
  return {
    ...record,
    spark: record.spark && { ...record.spark, master: job.master ?? record.spark.master },
    error: record.error ?? (job.status === "passed" ? undefined : failure),
    tests: [],
    checkpoints: [...job.checkpoints, ...record.checkpoints],
    jobs: [...job.jobs, ...(record.jobs ?? [])],
    steps: record.steps ? [...(job.steps ?? []), ...record.steps] : job.steps,
    summary: record.summary && { ...record.summary, passed: 0, failed: 0, errors: 0 },
  };
}
