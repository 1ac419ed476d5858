import { readRequest, runBench, type BenchOptions } from "../features/bench/index.js";
import { submitJob } from "../features/run/job.js";
import { runTests } from "../features/run/tests.js";
import type { Given } from "../project/settings/flag-values.js";
import { resolveSettings } from "../project/settings/index.js";
import { ExitCode } from "../protocol/errors.js";
import { passedThrough } from "./arguments.js";
import { interruptible } from "./interrupt.js";
import { printJson } from "./output.js";

/** Hands the bench the runs of `submit` and `test`, since features may not import each other. */
export async function bench(argv: Given): Promise<void> {
  const request = readRequest(argv, passedThrough(argv));
  // For the paper's programs these two are filters, and may be lists.
  const flags = request.paper ? { ...argv, format: undefined, hash: undefined } : argv;
  const settings = await resolveSettings(flags);
  const tests = { paths: [], patterns: [], frameworkArgs: request.frameworkArgs };
  const options: Omit<BenchOptions, "signal"> = {
    settings,
    env: process.env,
    runner: { job: submitJob, tests: (launch) => runTests(launch, tests) },
    out: argv.json ? process.stderr : process.stdout,
    args: process.argv.slice(2),
  };
  const result = await interruptible((signal) => runBench({ ...options, signal }, request));
  if (argv.json) printJson(result);
  process.exitCode = result.status === "passed" ? ExitCode.passed : ExitCode.failed;
}
