import path from "node:path";

import { secretsIn } from "../../driver/connect/address.js";
import { ConnectServer } from "../../driver/connect/server.js";
import { checkDeployMode } from "../../driver/deploy/mode.js";
import { RunLog } from "../../driver/log.js";
import { chooseMaster, probeMaster, type Master } from "../../driver/master.js";
import { isFolder } from "../../project/disk/files.js";
import type { Settings } from "../../project/settings/index.js";
import type { Setup } from "../../project/tools.js";
import {
  ExitCode,
  interruptedError,
  toHarnessError,
  type HarnessError,
} from "../../protocol/errors.js";
import type { DriverEvent, EventOf } from "../../protocol/events.js";
import type { DriverStart, RunRecord } from "../../protocol/record.js";
import { maskDeep, secretMask, type Mask } from "../../protocol/secrets.js";
import type { Reporter, RunEvent } from "../../report/reporter.js";
import { StoreCare } from "./store-care.js";
import { Results } from "./verdicts/results.js";

export interface RunOptions {
  settings: Settings;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  reporter: Reporter;
  /** Sees each event of each driver as it comes, with no secret masked. */
  tap?: (event: DriverEvent) => void;
}

const STATUSES = { 0: "passed", 1: "failed", 2: "error", 3: "error", 130: "interrupted" } as const;

/** One invocation: what its drivers share, and its record. Tests and jobs both use it. */
export class Run {
  readonly setup: Setup;
  readonly settings: Settings;
  readonly master: Master;
  /** Present if the master is one of Spark Connect. */
  readonly server?: ConnectServer;
  readonly results = new Results();
  readonly store: StoreCare;
  readonly drivers: DriverStart[] = [];
  driverHost?: string;
  mask: Mask = (text) => text;
  /** The framework was asked to list tests, not to run them. */
  wasListing = false;
  private readonly warnings = new Set<string>();
  private readonly notes = new Set<string>();
  private readonly withSecrets: Record<string, string | undefined>[] = [];
  private spark: RunRecord["spark"];
  private log?: Promise<RunLog>;

  constructor(private readonly options: RunOptions) {
    const { settings, env, signal } = options;
    this.settings = settings;
    this.master = chooseMaster(settings, env);
    const { remote } = this.master;
    this.server = remote === undefined ? undefined : new ConnectServer(remote, env);
    this.hide(secretsIn(remote));
    this.store = new StoreCare(settings, (message) => this.warn(message));
    this.hide(env, settings.conf, properties([...settings.javaOptions, ...settings.buildArgs]));
    this.setup = {
      env,
      signal,
      offline: settings.offline,
      warn: (message) => this.warn(message),
      note: (message) => this.note(message),
      progress: (activity, bytes) => this.report({ type: "set-up", activity, bytes }),
    };
  }

  /** Does `work`, and makes a record of it however it ends. `shape` has the last word on it. */
  async perform(
    work: () => Promise<void>,
    shape: (record: RunRecord) => RunRecord = (record) => record,
  ): Promise<RunRecord> {
    const { project, conf, readStore } = this.settings;
    const { url, embedded } = this.master;
    this.report({ type: "begin", project, master: url, embedded });
    for (const key of Object.keys(conf).filter((name) => !/^(spark|fs\.s3a|dfs)\./.test(name))) {
      this.warn(`Spark ignores "${key}": a setting's name must start with "spark.".`);
    }
    if (this.settings.steps && this.server) {
      this.warn("No steps are logged on Spark Connect, which hides the plan from the client.");
    }
    if (readStore && path.isAbsolute(readStore) && !isFolder(readStore)) {
      this.warn(`The store to read, ${readStore}, is no folder, so nothing will come from it.`);
    }
    let error = await work().then(() => undefined, toHarnessError);
    if (this.setup.signal.aborted) error = interruptedError();
    await this.store.explain(this.results.checkpoints);
    if (!this.setup.signal.aborted) await this.store.trim();
    const log = await this.log?.catch(() => undefined);
    log?.close();

    const record = maskDeep(shape(this.record(error, log?.file)), this.mask);
    this.report({ type: "checkpoints", checkpoints: record.checkpoints });
    this.report({ type: "end", record });
    return record;
  }

  /** Checks the master, before time is spent on a build. */
  async prepare(): Promise<void> {
    const { master, settings } = this;
    checkDeployMode(master, settings);
    this.driverHost = await probeMaster(master, this.setup.env, settings.conf);
    const version = await this.server?.probe(this.setup.signal);
    if (version) this.spark = { version, master: this.master.url };
  }

  /** From now on, masks the secrets among these settings or variables too. */
  hide(...sources: (Record<string, string | undefined> | undefined)[]): void {
    this.withSecrets.push(...sources.filter((source) => source !== undefined));
    this.mask = secretMask(...this.withSecrets);
  }

  openLog(): Promise<RunLog> {
    return (this.log ??= RunLog.open(this.settings.project, (text) => this.mask(text)));
  }

  starting(sparkVersion: string | undefined): void {
    if (sparkVersion) this.spark ??= { version: sparkVersion, master: this.master.url };
    this.report({ type: "driver-start", sparkVersion, debugPort: this.settings.debugPort });
  }

  noteContext({ timeZone, locale, ansi }: EventOf<"context">): void {
    if (this.spark === undefined) return;
    this.spark.timeZone ??= timeZone;
    this.spark.locale ??= locale;
    this.spark.ansi ??= ansi;
  }

  warn(message: string): void {
    if (this.warnings.has(message)) return;
    this.warnings.add(message);
    this.report({ type: "warning", message });
  }

  tap(event: DriverEvent): void {
    this.options.tap?.(event);
  }

  report(event: RunEvent): void {
    this.options.reporter(maskDeep(event, this.mask));
  }

  /** Each language, module and worker has a driver, and they mostly have the same to say. */
  private note(message: string): void {
    if (!this.notes.has(message)) this.report({ type: "note", message });
    this.notes.add(message);
  }

  private record(thrown: HarnessError | undefined, log: string | undefined): RunRecord {
    const { results } = this;
    const error = thrown ?? (this.wasListing ? undefined : results.objection());
    const exitCode = error?.exitCode ?? (results.anyFailed() ? ExitCode.failed : ExitCode.passed);
    return {
      schemaVersion: 1,
      status: STATUSES[exitCode],
      exitCode,
      durationMs: Math.round(performance.now()),
      spark: this.spark,
      drivers: this.drivers,
      error: error && { code: error.code, message: error.message },
      tests: results.tests,
      checkpoints: results.checkpoints,
      jobs: results.jobs,
      steps: results.steps.length > 0 ? results.steps : undefined,
      warnings: [...this.warnings],
      summary: results.summary(),
      log,
    };
  }
}

/** The `-Dname=value` among some arguments. */
function properties(args: string[]): Record<string, string> {
  const pairs = args.map((arg) => /^-D([^=]+)=(.*)$/s.exec(arg)).filter((pair) => pair !== null);
  return Object.fromEntries(pairs.map(([, name = "", value = ""]) => [name, value]));
}
