import { siteConf } from "../../driver/conf.js";
import { RunLog } from "../../driver/log.js";
import { chooseMaster, isEmbedded, probeMaster, type Master } from "../../driver/master.js";
import type { DriverSpec, Program } from "../../driver/submission.js";
import type { Settings } from "../../project/settings.js";
import { throwIfInterrupted, type Setup } from "../../project/tools.js";
import {
  ExitCode,
  type HarnessError,
  interruptedError,
  toHarnessError,
} from "../../protocol/errors.js";
import type { DriverEvent } from "../../protocol/events.js";
import type { RunRecord } from "../../protocol/record.js";
import { maskDeep, secretMask, type Mask } from "../../protocol/secrets.js";
import type { Reporter, RunEvent } from "../../report/reporter.js";
import { attempt, type AttemptSink } from "./attempt.js";
import { locate } from "./locate.js";
import { StoreCare } from "./store-care.js";
import { Tally } from "./tally.js";

export interface RunOptions {
  settings: Settings;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  reporter: Reporter;
}

export type Work = Omit<DriverSpec["plan"], "done">;

/** One invocation: set-up, as many drivers as it takes, and the record. Tests and jobs share it. */
export class Run {
  readonly setup: Setup;
  readonly settings: Settings;
  readonly tally: Tally;
  private readonly master: Master;
  private readonly warnings = new Set<string>();
  private readonly store: StoreCare;
  private mask: Mask;
  private driverHost = "127.0.0.1";
  private sparkVersion?: string;
  private log?: RunLog;

  constructor(private readonly options: RunOptions) {
    const { settings, env, signal } = options;
    this.settings = settings;
    this.master = chooseMaster(settings);
    this.mask = secretMask(env, settings.conf);
    this.store = new StoreCare(settings, (message) => this.warn(message));
    this.tally = new Tally({
      master: this.master,
      keepMaster: settings.keepMaster,
      locate: (failure) => locate(failure, settings.project),
    });
    this.setup = {
      env,
      signal,
      offline: settings.offline,
      warn: (message) => this.warn(message),
      progress: (activity, bytes) => this.report({ type: "set-up", activity, bytes }),
    };
  }

  /** Does `work`, and makes a record of it however it ends. `shape` has the last word on it. */
  async perform(
    work: () => Promise<void>,
    shape: (record: RunRecord) => RunRecord = (record) => record,
  ): Promise<RunRecord> {
    const { project, conf } = this.settings;
    this.report({
      type: "begin",
      project,
      master: this.master.url,
      embedded: this.master.embedded,
    });
    for (const key of Object.keys(conf).filter((name) => !name.startsWith("spark."))) {
      this.warn(`Spark ignores "${key}": a setting's name must start with "spark.".`);
    }
    let error = await work().then(() => undefined, toHarnessError);
    if (this.setup.signal.aborted) error = interruptedError();
    await this.store.explain(this.tally.checkpoints);
    if (!this.setup.signal.aborted) await this.store.trim();
    this.log?.close();

    const record = maskDeep(shape(this.record(error)), this.mask);
    this.report({ type: "checkpoints", checkpoints: record.checkpoints });
    this.report({ type: "end", record });
    return record;
  }

  /** Checks the master, before time is spent on a build. */
  async prepare(): Promise<void> {
    this.driverHost = await probeMaster(this.master);
  }

  /** A test or suite that takes its driver down is an error, and a new driver runs the rest. */
  async drive(program: Program, work: Work): Promise<void> {
    const site = await siteConf(program.spark, this.setup.env);
    this.mask = secretMask(this.setup.env, this.settings.conf, site, program.env ?? {});
    this.sparkVersion ??= program.spark?.version;
    const { settings, master, tally, mask, driverHost } = this;
    const { env, signal } = this.setup;
    const log = (this.log ??= await RunLog.open(settings.project, mask));
    const isJob = work.kind === "job";
    const common = { settings, master, env, site, driverHost, program };
    const sink: AttemptSink = {
      tally,
      event: (event) => this.observe(event, isJob),
      output: (line, stream) => {
        log.write(line);
        if (isJob && stream === "stdout") this.report({ type: "output", line });
      },
      mask,
    };
    for (let outcome = "again"; outcome === "again";) {
      throwIfInterrupted(signal);
      this.report({ type: "driver-start", sparkVersion: program.spark?.version });
      outcome = await attempt({ ...common, plan: { ...work, done: tally.done() } }, sink, signal);
    }
  }

  warn(message: string): void {
    if (this.warnings.has(message)) return;
    this.warnings.add(message);
    this.report({ type: "warning", message });
  }

  private async observe(event: DriverEvent, isJob: boolean): Promise<void> {
    if (event.type === "test-start" || event.type === "test-end") {
      const detail =
        event.type === "test-end" ? [event.status, event.message, event.trace] : ["started"];
      this.log?.write(`[harness] ${event.id}: ${detail.filter(Boolean).join("\n")}`);
    }
    const test = this.tally.observe(event);
    if (test) {
      await this.store.explain(test.checkpoints);
      if (!isJob) this.report({ type: "test-end", test });
    } else if (event.type === "test-start") this.report(event);
    else if (event.type === "selected") this.report({ type: "selected", count: event.ids.length });
    else if (event.type === "progress") this.report({ ...event, type: "tasks" });
    else if (event.type === "output") this.report({ type: "output", line: event.text });
    else if (event.type === "warning") this.warn(event.message);
    else if (event.type === "master-overridden") {
      const who = event.site ?? "The code";
      this.warn(
        `${who} asks for ${event.wanted} and gets ${this.master.url}; --keep-master prevents that.`,
      );
    } else if (event.type === "context" && !this.master.embedded && isEmbedded(event.master)) {
      this.warn(`A Spark context is on ${event.master}: what passes there is not a cluster pass.`);
    }
  }

  private record(thrown: HarnessError | undefined): RunRecord {
    const { tally } = this;
    const error = thrown ?? tally.incompleteness();
    const exitCode = error?.exitCode ?? (tally.anyFailed() ? ExitCode.failed : ExitCode.passed);
    const statuses = {
      0: "passed",
      1: "failed",
      2: "error",
      3: "error",
      130: "interrupted",
    } as const;
    return {
      schemaVersion: 1,
      status: statuses[exitCode],
      exitCode,
      durationMs: Math.round(performance.now()),
      spark: this.sparkVersion
        ? { version: this.sparkVersion, master: this.master.url }
        : undefined,
      error: error && { code: error.code, message: error.message },
      tests: tally.tests,
      checkpoints: tally.checkpoints,
      jobs: tally.jobs,
      warnings: [...this.warnings],
      summary: tally.summary(),
      log: this.log?.file,
    };
  }

  private report(event: RunEvent): void {
    this.options.reporter(maskDeep(event, this.mask));
  }
}
