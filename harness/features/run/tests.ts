import path from "node:path";

import type { JvmProgram } from "../../driver/spec.js";
import { wrongFolderWarnings } from "../../project/layout.js";
import { fileAgent } from "../../project/shim/runner.js";
import { messageOf, usageError } from "../../protocol/errors.js";
import { isFailure, isSuiteLevel, type RunRecord, type TestResult } from "../../protocol/record.js";
import { badSetting, noTestMatches } from "../../protocol/usage.js";
import { History } from "./history.js";
import { jvmTestPrograms } from "./programs/jvm.js";
import { pythonProgram } from "./programs/python.js";
import { PYTEST, type Part } from "./quick/part.js";
import { QuickRun } from "./quick/quick-run.js";
import type { Watching } from "./quick/watch.js";
import { Run, type RunOptions } from "./run.js";
import { jvmArguments } from "./selection/jvm-arguments.js";
import {
  candidates,
  matches,
  patternSource,
  widest,
  type Container,
} from "./selection/patterns.js";
import { pythonTestFiles, scopeOf, type Scope } from "./selection/scope.js";
import { deal, looksLikeSuite, shardOf } from "./selection/shares.js";

export interface TestRequest {
  /** Files and folders to keep to. None means the whole project. */
  paths: string[];
  /** Test ids to keep to. None means all. */
  patterns: string[];
  frameworkArgs: string[];
  /** Leave out the tests whose last pass still holds. */
  quick?: boolean;
  /** Say in the record why each test ran or was left out. */
  explain?: boolean;
  /** Present if the run is one of a watch's. */
  watch?: Watching;
}

const WHAT_COUNTS =
  "JVM suites go in src/test/scala or src/test/java, and pytest tests in test_*.py files.";

export function runTests(options: RunOptions, request: TestRequest): Promise<RunRecord> {
  const run = new Run(options);
  const { shard } = run.settings;
  let quick: QuickRun | undefined;
  return run.perform(
    async () => {
      const scope = scopeOf(run.settings, request.paths);
      const doubts = request.paths.length > 0 ? [] : wrongFolderWarnings(run.settings.project);
      for (const doubt of doubts) run.setup.warn(doubt);
      quick = new QuickRun(run, request, scope.hasJvm);
      await new TestRun(run, request, scope, quick).perform();
    },
    (record) => ({
      ...record,
      shard,
      durationMs: Math.round(record.durationMs - (request.watch?.startedAt ?? 0)),
      tests: record.tests.map(underOwnSuite),
      explanations: request.explain ? quick?.explanations() : undefined,
    }),
  );
}

/** An id in the record starts with the test's own suite, even if that is nested in another. */
function underOwnSuite(test: TestResult): TestResult {
  return test.parent ? { ...test, id: test.id.slice(`${test.parent}::`.length) } : test;
}

/** Turns a request into batches, runs them, and checks that they held what was asked for. */
class TestRun {
  private containers: Container[] = [];
  /** The containers that the patterns name, if they all name some. */
  private narrowed?: Container[];
  private filters: string[] = [];
  private otherShardsHaveSuites = false;

  constructor(
    private readonly run: Run,
    private readonly request: TestRequest,
    private readonly scope: Scope,
    private readonly quick: QuickRun,
  ) {}

  async perform(): Promise<void> {
    const { run, scope } = this;
    const { project, debugPort, workers } = run.settings;
    const { patterns } = this.request;
    if (!scope.hasPython && !scope.hasJvm) throw this.noTests(patterns);
    if (debugPort && workers > 1) {
      throw badSetting("Drivers cannot share a debug port. Pass --workers 1.");
    }
    if (run.settings.updateSnapshots) run.warn("Snapshots are being written, not checked.");
    await run.prepare();
    const programs = scope.hasJvm ? await jvmTestPrograms(run.setup, run.settings) : [];
    const suites = programs.flatMap(({ classes }) => classes.filter((c) => scope.holds(c.file)));
    const pythonFiles = pythonTestFiles(scope, project);
    this.containers = [...suites, ...pythonFiles];
    this.narrowed = patterns.length > 0 ? candidates(patterns, this.containers) : undefined;
    const filter = patterns.map((pattern) => patternSource(pattern, this.containers)).join("|");
    this.filters = filter ? [filter] : [];

    const parts = [...(await this.jvmParts(programs)), ...(await this.pytests(pythonFiles))];
    let isWhole = false;
    try {
      await this.quick.perform(parts);
      isWhole = !run.wasListing;
    } finally {
      await this.remember(isWhole).catch((error: unknown) =>
        run.warn(`The test history was not saved: ${messageOf(error)}`),
      );
    }
    this.checkSomethingRan();
  }

  private chosen(all: Container[]): string[] {
    return all.filter((one) => this.narrowed?.includes(one) ?? true).map(({ name }) => name);
  }

  private async jvmParts(programs: JvmProgram[]): Promise<Part[]> {
    const { run, request } = this;
    const { project, shard, workers } = run.settings;
    const all = programs.flatMap(({ name: module, classes }) =>
      this.chosen(classes.filter(({ file }) => this.scope.holds(file))).map((name) => ({
        module,
        name,
      })),
    );
    const own = new Set(shardOf(all, shard));
    this.otherShardsHaveSuites = all.some((one) => !own.has(one) && looksLikeSuite(one));
    const times = await new History(project).suiteTimes();

    return programs.flatMap((program): Part[] => {
      const { name: module, frameworks } = program;
      const containers = [...own].filter((one) => one.module === module).map(({ name }) => name);
      if (containers.length === 0) return [];
      const options = jvmArguments(request.frameworkArgs, program.jars, frameworks, programs);
      const filters = [...this.filters, ...options.filters];
      const trace = this.quick.traces(program);
      const work = { frameworks, ...options, kind: "tests" as const, filters, trace };
      const batches: Part["batches"] = (names, done) =>
        deal(names, workers, times).map((targets) => {
          return { program, module, work: { ...work, targets, done } };
        });
      const allContainers = program.classes.map(({ name }) => name);
      return [{ program, module, isTraced: trace, containers, allContainers, filters, batches }];
    });
  }

  private async pytests(pythonFiles: Container[]): Promise<Part[]> {
    const { run, scope, filters } = this;
    const { project, shard, workers } = run.settings;
    const named =
      this.narrowed &&
      widest(this.chosen(pythonFiles), this.request.patterns).map((name) =>
        path.join(project, name),
      );
    if (!scope.hasPython || named?.length === 0) return [];
    if (scope.isPythonAside && named === undefined) {
      const folder = path.dirname(pythonFiles[0]?.file ?? "");
      run.warn(
        `Python tests that use no Spark are left out. To run them, name their path: ${folder}`,
      );
      return [];
    }
    const needs = { files: scope.files, pytest: true };
    const plain = await pythonProgram(run.setup, run.settings, needs);
    const trace = this.quick.traces(plain);
    const program = trace ? { ...plain, javaOptions: fileAgent(plain) } : plain;
    const [targets, args] = [named ?? scope.pythonPaths, this.request.frameworkArgs];
    const work = { kind: "tests" as const, targets, args, filters, trace };
    const batches: Part["batches"] = (_, done) =>
      Array.from({ length: workers }, (_, worker) => {
        const all = [shard ?? [], { index: worker + 1, count: workers }].flat();
        return { program, work: { ...work, done, shares: all.filter(({ count }) => count > 1) } };
      });
    const narrowing = shard || scope.pythonPaths.length > 0 ? [shard, targets] : undefined;
    const containers = [PYTEST];
    const choice = { containers, allContainers: containers, filters, narrowing };
    return [{ program, module: "", isTraced: trace, ...choice, batches }];
  }

  private async remember(isWhole: boolean): Promise<void> {
    const { run, request } = this;
    const { project, shard, modules, integration, buildArgs, failFast } = run.settings;
    const { tests, outcomes } = run.results;
    const isObjectedTo = run.results.objection() ?? outcomes.some(({ objection }) => objection);
    await this.quick.remember({
      isSound: isWhole && !isObjectedTo && !run.setup.signal.aborted,
      isComplete:
        isWhole &&
        outcomes.every((outcome) => outcome.unaccounted().length === 0) &&
        !(failFast && run.results.anyFailed()),
    });
    const isCutShort =
      run.results.outcomes.some((outcome) => outcome.unaccounted().length > 0) ||
      tests.some((test) => isFailure(test) && (failFast || isSuiteLevel(test.id)));
    if (!isWhole || isCutShort || request.quick || tests.length === 0) return;
    const selection = [request, shard, modules, integration, buildArgs];
    const warning = await new History(project).record(selection, tests);
    // A new test moves the borders of all shards, and any one of them may shrink.
    if (warning && shard === undefined) run.warn(warning);
  }

  private namesWholeSuites(): boolean {
    const { patterns } = this.request;
    const named = this.narrowed !== undefined && !patterns.some((one) => one.includes("::"));
    return patterns.length === 0 || named;
  }

  private checkSomethingRan(): void {
    const { run, containers } = this;
    const { results } = run;
    const { patterns, frameworkArgs } = this.request;
    if (results.anyFailed() || results.objection() || run.wasListing || results.unaffected) return;
    const ids = results.tests.map(({ id }) => id);
    const unmatched = patterns.filter((pattern) => !ids.some(matches(pattern, containers)));
    if (run.settings.shard === undefined || run.settings.shard.count === 1) {
      if (ids.length === 0 || unmatched.length > 0) throw this.noTests(unmatched);
    } else if (ids.length > 0) {
      for (const pattern of unmatched.filter((one) => !candidates([one], containers))) {
        run.warn(`"${pattern}" names no suite or file, and no test of this shard.`);
      }
    } else {
      // An empty shard passes only if another surely has tests, or a typo would pass them all.
      const isBySuite = frameworkArgs.length === 0 && this.namesWholeSuites();
      const collected = results.outcomes.some(({ first }) => first.collected);
      if (!collected && !(isBySuite && this.otherShardsHaveSuites)) throw this.noTests(patterns);
      run.warn("This shard has no tests: there are more shards than suites or tests.");
    }
  }

  private noTests(unmatched: string[]): Error {
    const { paths, frameworkArgs } = this.request;
    const { project, shard } = this.run.settings;
    const inShard = shard ? ` of shard ${shard.index}/${shard.count}` : "";
    if (unmatched.length > 0) return noTestMatches(unmatched, inShard);
    const place = paths.length > 0 ? paths.join(", ") : project;
    const next =
      frameworkArgs.length > 0
        ? "The arguments after -- may leave them all out: check those."
        : `${WHAT_COUNTS} Run "harness init" for an example, or name another folder with --project.`;
    return usageError("NO_TESTS", `No tests${inShard} were found in ${place}. ${next}`);
  }
}
