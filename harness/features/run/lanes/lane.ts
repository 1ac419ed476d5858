import { confOf } from "../../../driver/conf.js";
import { HEAVY_CPU_MS, noteHeavy } from "../../../driver/fast-start/workload.js";
import type { DriverLog } from "../../../driver/log.js";
import { isEmbedded } from "../../../driver/master.js";
import { siteConf } from "../../../driver/site.js";
import type { DriverSpec } from "../../../driver/spec.js";
import { fitToTarget } from "../../../driver/fitting/index.js";
import { COLD } from "../../../driver/warm/fit.js";
import { clusterAt } from "../../../project/cluster/own.js";
import type { Settings } from "../../../project/settings/index.js";
import { checkJavaSuits } from "../../../project/toolchain/java.js";
import { throwIfInterrupted } from "../../../project/tools.js";
import { ExitCode, HarnessError } from "../../../protocol/errors.js";
import type { DriverEvent, EventOf } from "../../../protocol/events.js";
import { isFailure, type Checkpoint, type TestResult } from "../../../protocol/record.js";
import type { Run } from "../run.js";
import { locate } from "../verdicts/locate.js";
import { describeRefusal, Tally } from "../verdicts/tally.js";
import { unreachableFile } from "../verdicts/unreachable.js";
import { attempt, type AttemptSink, type Ending } from "./attempt.js";
import { RemoteWork } from "./remote-work.js";
import { Repeats } from "./repeats.js";
import type { Batch } from "./schedule.js";

export type Work = Omit<DriverSpec["plan"], "done"> & { done?: string[] };

/** A conftest.py and then a fixture may each want other settings before the first test has run. */
const MAX_IDLE_RESTARTS = 5;

/** Drivers that follow one another until a batch's work is done. */
export class Lane {
  readonly tally: Tally;
  /** The requests for a new driver since a test last ended. */
  private idleRestarts: string[] = [];
  private dataWorkMs = 0;
  private restart?: EventOf<"restart">;
  private readonly repeats: Repeats;
  private readonly remote?: RemoteWork;

  constructor(
    private readonly run: Run,
    private readonly batch: Batch,
    /** Ends the work early, through no test's fault. */
    private readonly stop: AbortSignal,
    private readonly onTest: (test: TestResult) => void = () => undefined,
  ) {
    const { project, keepMaster } = run.settings;
    this.remote =
      run.server &&
      new RemoteWork(
        run.server,
        (message) => run.warn(message),
        () => this.tally.anyFailed(),
      );
    this.tally = new Tally({
      master: run.master,
      keepMaster,
      module: batch.module || undefined,
      logsSteps: run.settings.steps,
      injectBypass: run.server && injectBypass(run.settings),
      locate: (failure) => locate(failure, project, batch.program.folder),
    });
    this.repeats = new Repeats(this.tally);
  }

  /**
   * A test or suite that takes its driver down is an error, and a new driver runs the rest. Gives
   * what the framework holds against the work even if its tests pass.
   */
  async drive(work: Work): Promise<HarnessError | undefined> {
    const { run, tally, stop } = this;
    const { program: given } = this.batch;
    const { env, signal } = run.setup;
    if (given.spark) checkJavaSuits(given.java, given.spark);
    const site = siteConf(given.spark, env);
    const wanted = { ...run.settings, ...this.batch.settings };
    const target = { settings: wanted, master: run.master, program: given, site };
    const { settings, program } = await fitToTarget(run.setup, target);
    run.store.reachBy(confOf({ site, settings }));
    run.hide(site, settings.conf, program.env);
    const log = (await run.openLog()).forDriver();
    const isJob = work.kind === "job";
    const sink: AttemptSink = {
      tally,
      event: (event) => this.observe(event, log, isJob),
      output: (line, stream) => {
        log.write(line);
        if (isJob && stream === "stdout") run.report({ type: "output", line });
      },
      mask: (text) => run.mask(text),
      started: (how) => run.drivers.push(how),
    };
    const endedBefore = tally.tests.length;
    while (!stop.aborted) {
      throwIfInterrupted(signal);
      run.starting(program.spark?.version);
      const spec: DriverSpec = {
        settings: { ...settings, conf: { ...settings.conf, ...this.restart?.conf } },
        program: { ...program, env: { ...program.env, ...this.restart?.env } },
        plan: { ...work, done: [...new Set([...(work.done ?? []), ...this.repeats.done()])] },
        master: run.master,
        driverHost: run.driverHost,
        env,
        site,
      };
      const drive = (until: AbortSignal): Promise<Ending> =>
        attempt(run.setup, spec, sink, until).finally(() => log.endDriver());
      const endedEarlier = tally.tests.length;
      const ending = await (this.remote?.during(stop, drive) ?? drive(stop));
      if (ending.kind === "done") return ending.objection;
      if (ending.restart?.env?.[COLD] && !spec.program.env?.[COLD])
        this.repeats.after(endedEarlier);
      if (ending.restart) await this.grant(ending.restart, sink);
      if (work.failFast && tally.tests.slice(endedBefore).some(isFailure)) break;
    }
    return undefined;
  }

  private async grant(request: EventOf<"restart">, sink: AttemptSink): Promise<void> {
    const { id, reason, conf, env } = request;
    const wish = JSON.stringify([id, conf, env]);
    if (!this.idleRestarts.includes(wish) && this.idleRestarts.length < MAX_IDLE_RESTARTS) {
      this.idleRestarts.push(wish);
      this.restart = request;
      this.run.hide(conf, env);
      return this.run.warn(reason);
    }
    const message =
      `${id} keeps asking for a new driver (${reason}). Make its start-up settings the same on ` +
      "every run, or pass them with --conf.";
    if (this.tally.ended.has(id)) throw new HarnessError("RESTART_LOOP", message, ExitCode.failed);
    await sink.event({ type: "test-end", id, status: "error", durationMs: 0, message });
  }

  private nameUnreachableFile(test: TestResult): void {
    const { master, setup } = this.run;
    // A native cluster sees every file, so what it misses is missing for some other reason.
    if (master.embedded || clusterAt(setup.env, master.url)?.kind === "native") return;
    const advice = unreachableFile(test, this.batch.program.folder);
    if (advice) test.message = `${test.message}\n${advice}`;
  }

  private async observe(event: DriverEvent, log: DriverLog, isJob: boolean): Promise<void> {
    const { run } = this;
    run.tap(event);
    const test = this.tally.observe(event);
    if (test) {
      this.idleRestarts = [];
      if (isFailure(test)) this.nameUnreachableFile(test);
      test.log = log.endTest(test, !isJob);
      await run.store.explain(test.checkpoints);
    }
    if (event.type === "test-end" && this.repeats.isDue(event.id)) {
      const overturned = this.repeats.settle(event.id, test);
      if (overturned) run.report({ type: "test-end", test: overturned });
      return;
    }
    if (test) {
      this.onTest(test);
      if (!isJob) run.report({ type: "test-end", test });
      return;
    }
    switch (event.type) {
      case "test-start":
        log.startTest(event.id);
        return run.report(event);
      case "debugger":
        return run.report(event);
      case "selected": {
        const count = event.ids.filter((id) => !this.repeats.isDue(id)).length;
        return run.report({ type: "selected", count });
      }
      case "progress":
        return run.report({ ...event, type: "tasks" });
      case "data-work":
        this.dataWorkMs += event.cpuMs;
        if (this.dataWorkMs < HEAVY_CPU_MS || this.batch.work.kind === "job") return;
        // It only chooses a later driver's JVM options.
        return noteHeavy(run.settings.project).catch(() => undefined);
      case "output":
        return run.report({ type: "output", line: event.text });
      case "warning":
        return run.warn(event.message);
      case "run-end":
        run.wasListing ||= event.listed === true;
        if (event.broken && this.tally.running !== undefined) {
          const [id, message] = [this.tally.running, "The environment is broken."];
          const end = { type: "test-end", id, status: "error", durationMs: 0, message } as const;
          await this.observe(end, log, isJob);
        }
        return;
      case "remote-session":
        if (event.master === run.master.url) return this.remote?.add(event);
        return run.warn(
          `A session is on ${event.master}: what passes there is not a cluster pass.`,
        );
      case "unsupported":
        if (this.tally.running === undefined) run.warn(describeRefusal(event));
        return;
      case "master-overridden":
        return run.warn(
          `${event.site ?? "The code"} asks for ${event.wanted} and gets ${run.master.url}; ` +
            "--keep-master prevents that.",
        );
      case "context":
        run.noteContext(event);
        if (run.master.embedded || !isEmbedded(event.master)) return;
        return run.warn(
          `A Spark context is on ${event.master}: what passes there is not a cluster pass.`,
        );
    }
  }
}

function injectBypass({ inject, checkpoints }: Settings): Checkpoint | undefined {
  if (!inject || checkpoints === "off") return undefined;
  const reason = "Spark Connect hides the plan from the client. Use a classic session.";
  const violation = `--inject is bypassed, which --checkpoints strict forbids: ${reason}`;
  const bypass = { name: "--inject", outcome: "bypass", reason, injected: true } as const;
  return checkpoints === "strict" ? { ...bypass, violation } : bypass;
}
