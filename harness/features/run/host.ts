import path from "node:path";

import type { Program } from "../../driver/spec.js";
import type {
  JvmSuite,
  Snapshot,
  Suite,
  TestHost,
  Trial,
  TrialOptions,
} from "../../driver/test-host.js";
import type { Settings } from "../../project/settings/index.js";
import { steadyVariables } from "../../project/settings/variables.js";
import { throwIfInterrupted, type Setup } from "../../project/tools.js";
import { ExitCode, HarnessError, toHarnessError } from "../../protocol/errors.js";
import { Lane } from "./lanes/lane.js";
import { jvmJobProgram, jvmTestPrograms } from "./programs/jvm.js";
import { entryFor } from "./programs/module.js";
import { pythonProgram } from "./programs/python.js";
import { digestOf, Files } from "./quick/files.js";
import { groundOf } from "./quick/ground.js";
import { Run, type RunOptions } from "./run.js";
import { jvmArguments } from "./selection/jvm-arguments.js";
import { candidates, patternSource, widest, type Container } from "./selection/patterns.js";
import { pythonTestFiles, scopeOf, type Scope } from "./selection/scope.js";
import { Outcome, Results } from "./verdicts/results.js";

export interface HostOptions extends RunOptions {
  /** The command. Its drivers start otherwise than those of ordinary runs, so it gets its own. */
  purpose: string;
}

/** Lends `use` the running of tests. Nothing of it enters the history of `harness test`. */
export async function withTestHost<T>(
  options: HostOptions,
  frameworkArgs: string[],
  use: (host: TestHost) => Promise<T>,
): Promise<T> {
  const host = new Host(options, frameworkArgs);
  try {
    await host.open();
    return await use(host);
  } catch (thrown) {
    throwIfInterrupted(options.signal);
    const { code, message, exitCode } = toHarnessError(thrown);
    throw new HarnessError(code, host.mask(message), exitCode);
  } finally {
    await host.close();
  }
}

class Host implements TestHost {
  readonly setup: Setup;
  readonly settings: Settings;
  private readonly shared: Run;
  private readonly scope: Scope;
  private readonly purpose: string;
  private tap: TrialOptions["tap"];
  private hasRun = false;

  constructor(
    options: HostOptions,
    private readonly frameworkArgs: string[],
  ) {
    this.shared = new Run({ ...options, tap: (event) => this.tap?.(event) });
    this.setup = this.shared.setup;
    this.settings = options.settings;
    this.purpose = options.purpose;
    this.scope = scopeOf(this.settings, []);
  }

  open(): Promise<void> {
    const { url, embedded } = this.shared.master;
    this.shared.report({ type: "begin", project: this.settings.project, master: url, embedded });
    return this.shared.prepare();
  }

  async close(): Promise<void> {
    if (this.hasRun) (await this.shared.openLog().catch(() => undefined))?.close();
  }

  pythonProgram(): Promise<Program> {
    return pythonProgram(this.setup, this.settings, { files: this.scope.files, pytest: true });
  }

  async pythonSuite(): Promise<Suite | undefined> {
    const { hasPython, isPythonAside } = this.scope;
    if (!hasPython || isPythonAside) return undefined;
    const program = await this.pythonProgram();
    const work = { kind: "tests" as const, targets: [], args: this.frameworkArgs, filters: [] };
    return { program, work, module: "" };
  }

  async jvmSuites(): Promise<JvmSuite[]> {
    const programs = this.scope.hasJvm ? await jvmTestPrograms(this.setup, this.settings) : [];
    return programs.map((program) => {
      const { jars, frameworks, classes, name: module } = program;
      const options = jvmArguments(this.frameworkArgs, jars, frameworks, programs);
      const targets = classes.map(({ name }) => name);
      return { program, work: { frameworks, ...options, kind: "tests", targets }, module };
    });
  }

  async jvmProgram(className: string): Promise<Program> {
    const program = await jvmJobProgram(this.setup, this.settings, className);
    return { ...program, entry: entryFor("tests") };
  }

  matching(suites: Suite[], patterns: string[]): Suite[] {
    if (patterns.length === 0) return suites;
    const { project } = this.settings;
    const pythonFiles = pythonTestFiles(this.scope, project);
    const held = (suite: Suite | JvmSuite): Container[] =>
      "classes" in suite.program ? suite.program.classes : pythonFiles;
    const containers = suites.flatMap(held);
    const named = candidates(patterns, containers) ?? containers;
    const filter = patterns.map((pattern) => patternSource(pattern, containers)).join("|");
    return suites.flatMap((suite) => {
      const names = held(suite).flatMap((one) => (named.includes(one) ? one.name : []));
      const isWhole = named === containers;
      const targets = isWhole
        ? suite.work.targets
        : held(suite) === pythonFiles
          ? widest(names, patterns).map((name) => path.join(project, name))
          : names;
      const work = { ...suite.work, targets, filters: [filter, ...suite.work.filters] };
      return isWhole || names.length > 0 ? [{ ...suite, work }] : [];
    });
  }

  async run(suite: Suite, { settings, tap }: TrialOptions = {}): Promise<Trial> {
    [this.tap, this.hasRun] = [tap, true];
    const program = { ...suite.program, purpose: this.purpose };
    const { signal } = new AbortController();
    const lane = new Lane(this.shared, { ...suite, program, settings }, signal);
    const outcome = new Outcome(lane.tally);
    outcome.tests = lane.tally.tests;
    const results = new Results();
    results.outcomes.push(outcome);
    let error: HarnessError | undefined;
    try {
      // What the framework holds against a part of the tests, such as low coverage, means nothing.
      await lane.drive(suite.work);
      error = results.objection();
    } catch (thrown) {
      error = toHarnessError(thrown);
      if (error.exitCode === ExitCode.interrupted || error.exitCode === ExitCode.environment) {
        throw error;
      }
    }
    const { tests, timedOut, crashed } = lane.tally;
    return { tests, timedOut, crashed, error };
  }

  snapshot(programs: Program[], outside: string[]): Snapshot {
    const { settings, frameworkArgs } = this;
    const { env } = this.setup;
    const files = new Files(settings);
    const surroundings = { settings, env, master: this.shared.master, frameworkArgs };
    const ground = [
      programs.map((program) => [...groundOf(program, surroundings, files)]),
      steadyVariables(env),
      [...Object.values(settings.data), ...outside].map((file) => [file, files.content(file)]),
    ];
    const own = files.own.map(
      (file) => [path.relative(settings.project, file), files.content(file)] as const,
    );
    return { ground: digestOf(ground), files: new Map(own) };
  }

  mask(text: string): string {
    return this.shared.mask(text);
  }
}
