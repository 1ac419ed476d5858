import { readFile, writeFile } from "node:fs/promises";

import { makeProject, runHarness } from "../support/harness.js";
import { sourcesByTag } from "./job-records.js";
import type { Checkpoint, Evaluation, Take, Takes } from "./judge.js";
import { languageOf, type Case, type Language } from "./scenario.js";
import { takesOf, testNameOf, type TakeName } from "./takes.js";
import { Workspace } from "./workspace.js";

export interface Launch {
  args?: string[];
  env?: Record<string, string>;
}

export interface BatchOptions {
  /** Runs every case a third time, unchanged, to show that what missed then hits. */
  again?: boolean;
  /** More arguments and variables for the command in one run. */
  launch?: (run: TakeName) => Launch;
}

interface ReportedTest {
  id: string;
  status: string;
  message?: string;
  checkpoints: Checkpoint[];
}

interface Observation {
  marked: Evaluation;
  plain: Evaluation;
  probes: Record<string, string>;
}

/** Runs the cases through the command, one project for each language. The result is by slug. */
export async function runCases(
  cases: Case[],
  options: BatchOptions = {},
): Promise<Map<string, Takes>> {
  const results = new Map<string, Takes>(cases.map(({ slug }) => [slug, {}]));
  const lanes = (["scala", "python"] as const).map(async (language) => {
    const own = cases.filter(({ api }) => languageOf(api) === language);
    if (own.length > 0) await runProject(language, own, options, results);
  });
  // A failure waits for the other language, so that no driver outlives the test.
  await Promise.allSettled(lanes);
  await Promise.all(lanes);
  return results;
}

async function runProject(
  language: Language,
  cases: Case[],
  options: BatchOptions,
  results: Map<string, Takes>,
) {
  const workspace = new Workspace(await makeProject(), language);
  for (const run of ["before", "after", "again"] as const) {
    const running = cases.filter((scenario) => takesPart(scenario, run, options));
    if (running.length === 0) continue;
    const tests = await runOnce(workspace, running, run, options);
    const sources = await sourcesByTag(workspace.folder("event-logs"));
    for (const scenario of running) {
      for (const [take] of takesOf(scenario, run)) {
        const found = await readTake(workspace, testNameOf(scenario, take), tests, sources);
        results.set(scenario.slug, { ...results.get(scenario.slug), [take]: found });
      }
    }
    // With HARNESS_TEST_KEEP, this is what to read when a case fails.
    await writeFile(workspace.folder("takes.json"), JSON.stringify(Object.fromEntries(results)));
  }
}

function takesPart(scenario: Case, run: TakeName, options: BatchOptions): boolean {
  if (takesOf(scenario, run).length === 0) return false;
  return run !== "again" || Boolean(options.again) || Boolean(scenario.reverted);
}

async function runOnce(workspace: Workspace, cases: Case[], run: TakeName, options: BatchOptions) {
  const env = await workspace.prepare(cases, run);
  const launch = options.launch?.(run);
  const settings = Object.entries(settingsOf(workspace, run));
  const { exitCode, stdout, stderr } = await runHarness(
    [
      ...["test", "--json", "--no-warm", "--timeout", "300", "--store", workspace.store],
      ...["--master", run === "before" ? "local[2]" : "local[3]"],
      ...settings.flatMap(([key, value]) => ["--conf", `${key}=${value}`]),
      ...(launch?.args ?? []),
    ],
    { cwd: workspace.project, env: { ...env, ...launch?.env } },
  );
  await writeFile(workspace.folder(`report-${run}.json`), stdout);
  const { tests = [] } = JSON.parse(stdout || "{}") as { tests?: ReportedTest[] };
  if (tests.length === 0) {
    throw new Error(`The "${run}" run had no tests and exit code ${exitCode}:\n${stderr}`);
  }
  return tests;
}

/** Like the master's core count, the last five differ between runs and must not count. */
function settingsOf(workspace: Workspace, run: TakeName): Record<string, string> {
  const first = run === "before";
  return {
    "spark.eventLog.enabled": "true",
    "spark.eventLog.compress": "false",
    "spark.eventLog.rolling.enabled": "false",
    "spark.eventLog.dir": workspace.folder("event-logs"),
    "spark.sql.shuffle.partitions": "2",
    "spark.ui.port": first ? "4141" : "4242",
    "spark.app.name": `scenarios-${run}`,
    "spark.log.level": first ? "WARN" : "ERROR",
    "spark.local.dir": workspace.folder(`local-${run}`),
    "spark.sql.warehouse.dir": workspace.folder(`warehouse-${run}`),
  };
}

/** Gives the test's failure instead if it did not get as far as an observation. */
async function readTake(
  workspace: Workspace,
  name: string,
  tests: ReportedTest[],
  sources: Map<string, Set<string>>,
): Promise<Take | string> {
  const test = tests.find(({ id }) => id.endsWith(`::${name}`) || id.endsWith(`::test_${name}`));
  if (test === undefined) return "the test is not in the report";
  if (test.status !== "passed") return `the test ended as ${test.status}: ${test.message}`;
  const file = workspace.folder(`observations/${name}.json`);
  const observation = JSON.parse(await readFile(file, "utf8")) as Observation;
  const sourcesOf = (phase: string) => [...(sources.get(`scenario:${name}:${phase}`) ?? [])];
  return {
    ...observation,
    checkpoints: test.checkpoints,
    sources: { marked: sourcesOf("marked"), plain: sourcesOf("plain") },
  };
}
