import type { RunOptions } from "../features/run/run.js";
import { resolveSettings, type Flags } from "../project/settings/index.js";
import { ExitCode, messageOf } from "../protocol/errors.js";
import type { RunRecord } from "../protocol/record.js";
import { secretMask, type Mask } from "../protocol/secrets.js";
import { githubReporter } from "../report/github.js";
import { writeJunit } from "../report/junit.js";
import { isWorthKeeping, keepRun } from "../report/kept-runs.js";
import { allOf } from "../report/reporter.js";
import { writeSteps } from "../report/step-file.js";
import { terminalReporter } from "../report/terminal.js";
import { interruptible } from "./interrupt.js";
import { printJson } from "./output.js";

/** What every command that starts a driver does around its feature. */
export async function runCommand(
  argv: Flags & { json?: boolean },
  feature: (options: RunOptions) => Promise<RunRecord>,
  print: (record: RunRecord) => void = printJson,
): Promise<void> {
  const { env } = process;
  const settings = await resolveSettings(argv);
  const out = argv.json ? process.stderr : process.stdout;
  const mask = secretMask(env, settings.conf);
  const annotates = settings.annotations ?? env.GITHUB_ACTIONS === "true";
  const reporter = allOf(
    terminalReporter({ out, err: process.stderr, env, mask, stepsLevel: settings.stepsLevel }),
    ...(annotates ? [githubReporter(out, env.GITHUB_WORKSPACE || process.cwd())] : []),
  );
  let record = await interruptible((signal) => feature({ settings, env, signal, reporter }));
  if (settings.junit !== undefined) record = withJunit(settings.junit, record);
  if (settings.stepsFile !== undefined) withStepsFile(settings.stepsFile, record);
  await keep(settings.project, record, argv, mask);
  if (argv.json) print(record);
  process.exitCode = record.exitCode;
}

/** Only the command's name and job are noted: its other words may hold secrets of any shape. */
async function keep(project: string, record: RunRecord, argv: Flags, mask: Mask): Promise<void> {
  const { _: [name] = [], job } = argv as { _?: string[]; job?: string };
  if (!isWorthKeeping(record, job !== undefined)) return;
  try {
    await keepRun(project, record, mask(["harness", name, job].filter(Boolean).join(" ")));
  } catch (cause) {
    process.stderr.write(`warning: "harness report" will not have this run: ${messageOf(cause)}\n`);
  }
}

/** A fault in logging never fails a run. */
function withStepsFile(file: string, record: RunRecord): void {
  try {
    writeSteps(file, record);
  } catch (cause) {
    const message = `Cannot write the steps: ${messageOf(cause)}. Give --steps-file another file.`;
    process.stderr.write(`warning: ${message}\n`);
    record.warnings.push(message);
  }
}

/** A report that cannot be written fails a passing run, but keeps the results. */
function withJunit(file: string, record: RunRecord): RunRecord {
  try {
    writeJunit(file, record);
    return record;
  } catch (cause) {
    const message = `Cannot write the JUnit report: ${messageOf(cause)}. Give --junit another file.`;
    process.stderr.write(`error: ${message}\n`);
    if (record.status !== "passed") return { ...record, warnings: [...record.warnings, message] };
    const error = { code: "JUNIT_NOT_WRITTEN", message };
    return { ...record, status: "error", exitCode: ExitCode.environment, error };
  }
}
