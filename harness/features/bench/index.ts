import { mkdir, rm, writeFile } from "node:fs/promises";
import path from "node:path";

import { dataStoreOf } from "../../driver/fitting/data-store.js";
import { probeMaster } from "../../driver/master.js";
import { saveBenchResult } from "../../project/bench-history.js";
import { withLock } from "../../project/disk/lock.js";
import { stateFolder } from "../../project/layout.js";
import type { Settings } from "../../project/settings/index.js";
import type { Setup } from "../../project/tools.js";
import { shellWord } from "../../project/words.js";
import type { BenchResult } from "../../protocol/bench.js";
import {
  ExitCode,
  HarnessError,
  messageOf,
  toHarnessError,
  usageError,
} from "../../protocol/errors.js";
import { maskDeep, namedArguments, secretMask, type Mask } from "../../protocol/secrets.js";
import { badSetting } from "../../protocol/usage.js";
import type { Output } from "../../report/screen.js";
import { counted } from "../../report/text.js";
import { Unsound } from "./checks.js";
import { newJournal, readJournal, removeJournal, saveJournal, type Journal } from "./journal.js";
import { measurePaper } from "./paper/index.js";
import { planOf, type Plan } from "./plan.js";
import { Progress } from "./progress.js";
import { measureProject } from "./project.js";
import type { BenchRequest } from "./request.js";
import { findBaselines } from "./result/baseline.js";
import { csvOf } from "./result/csv.js";
import { resultOf } from "./result/index.js";
import { describeResult } from "./result/text.js";
import { inputsOf, whyNotResumed } from "./resuming.js";
import { Scratch } from "./scratch.js";
import type { Runner, Workbench } from "./workbench.js";

export { readRequest } from "./request.js";

export interface BenchOptions {
  settings: Settings;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  runner: Runner;
  /** For progress and the tables. */
  out: Output;
  /** As typed, after the program's name. */
  args: string[];
}

export async function runBench(options: BenchOptions, request: BenchRequest): Promise<BenchResult> {
  const { settings, env, args } = options;
  const mask = secretMask(env, settings.conf, ...namedArguments(args));
  const bench = new Bench(options, request, mask);
  try {
    return await bench.run();
  } catch (thrown) {
    const { code, message, exitCode } = toHarnessError(thrown);
    throw new HarnessError(code, mask(message), exitCode);
  } finally {
    bench.progress.end();
  }
}

class Bench {
  readonly progress: Progress;
  private readonly setup: Setup;
  private readonly warnings = new Set<string>();

  constructor(
    private readonly options: BenchOptions,
    private readonly request: BenchRequest,
    private readonly mask: Mask,
  ) {
    const { env, signal, out, settings } = options;
    this.progress = new Progress(out, env, mask);
    this.setup = {
      env,
      signal,
      offline: settings.offline,
      warn: (message) => this.warn(message),
      progress: (activity) => this.progress.doing(activity),
    };
  }

  async run(): Promise<BenchResult> {
    const { options, request, progress } = this;
    const { project } = options.settings;
    const plan = await planOf(options.settings, options.env, request);
    const name = request.baseline;
    const warn = (message: string): void => this.warn(`Left out of the baseline: ${message}`);
    const baselines = name === undefined ? [] : await findBaselines(project, name, plan, warn);
    if (name && baselines.length === 0)
      this.warn("The history has no earlier run like this one to compare with.");
    if (request.csv) await checkWritable(request.csv);
    await probeMaster(plan.master, options.env, plan.settings.conf);
    const what = request.paper ? `the paper's programs (${plan.preset})` : path.basename(project);
    progress.say(`Measuring ${what} on ${plan.master.url}, with a ${plan.storeKind} store.`);

    const folder = await stateFolder(project, "bench");
    return withLock(this.setup, path.join(folder, "lock"), "a benchmark", async () => {
      const journal = await this.measure(plan, folder);
      const command = ["harness", ...options.args.map(this.mask).map(shellWord)].join(" ");
      const made = resultOf(plan, journal, { command, repeats: request.repeats, baselines });
      const compared = made.baseline?.comparisons.map(({ id }) => id);
      const unchecked = made.ratios
        .map(({ id }) => id)
        .filter((id) => compared?.includes(id) === false);
      if (unchecked.length > 0) this.warn(`The baseline lacks ${unchecked.join(", ")}.`);
      const result = maskDeep({ ...made, warnings: [...this.warnings] }, this.mask);
      const file = await saveBenchResult(project, result);
      await removeJournal(folder);
      for (const csv of [file.replace(/json$/, "csv"), request.csv]) {
        if (csv !== undefined) await writeFile(csv, csvOf(result));
      }
      progress.end();
      for (const line of describeResult(result)) progress.say(line);
      progress.say(`The result is in ${path.relative(".", file)}, with a .csv beside it.`);
      if (compared?.length === 0 && name !== "last") {
        throw usageError(
          "BAD_BASELINE",
          `The baseline ${name} has none of this run's figures, so nothing was compared. ` +
            "Use the same filters, or give another.",
        );
      }
      if (result.status === "failed") progress.say("Worse than the baseline, beyond the noise.");
      return result;
    });
  }

  private async measure(plan: Plan, folder: string): Promise<Journal> {
    const { request, setup, progress } = this;
    const journal = await this.openJournal(plan, folder);
    const scratch = await Scratch.open(plan.settings, setup.env, journal.id);
    const temporary = path.join(folder, "temporary");
    const tidy = async (): Promise<void> => {
      await rm(temporary, { recursive: true, force: true });
      await scratch.clear();
    };
    // What a killed run left would turn a first case into a hit.
    await tidy();
    // Spark's own checkpoint() would make the store's folder one that others can enter.
    if (path.isAbsolute(scratch.uri)) await mkdir(scratch.uri, { recursive: true, mode: 0o700 });
    await saveJournal(folder, journal);
    const startedAt = performance.now() - journal.durationMs;
    const versions = Object.entries(journal.versions);
    const conf = {
      ...plan.settings.conf,
      "spark.dtc.digestCache": path.join(temporary, "digests"),
    };
    const bench: Workbench = {
      ...{ setup, progress, folder, temporary, scratch, journal, repeats: request.repeats },
      // Declared data would otherwise be uploaded into the folder that is cleared.
      settings: {
        ...plan.settings,
        store: scratch.uri,
        conf,
        dataStore: await this.dataStore(plan),
      },
      runner: this.options.runner,
      reporter: (event) => {
        if (event.type === "set-up") progress.doing(event.activity);
        if (event.type === "warning") this.warn(event.message);
      },
      keep: (outcomes) => {
        const [changed] = versions.find(([name, was]) => journal.versions[name] !== was) ?? [];
        if (changed !== undefined) {
          const message = `The version of ${changed} has changed since the run was interrupted.`;
          throw new Unsound("BENCH_MISMATCH", `${message} Run the command again to start afresh.`);
        }
        journal.outcomes.push(...outcomes);
        journal.durationMs = performance.now() - startedAt;
        journal.warnings = [...this.warnings];
        return saveJournal(folder, journal);
      },
    };
    try {
      if (request.paper) await measurePaper(bench, plan.series, plan.sources);
      else await measureProject(bench, plan.series);
      return journal;
    } catch (error) {
      if (error instanceof Unsound) await removeJournal(folder);
      // What the last tests wrote into the project must not count as an edit.
      else await saveJournal(folder, journal).catch(() => undefined);
      if (!setup.signal.aborted) throw error;
      const kept = `${counted(journal.outcomes.length, "trial")} kept`;
      const message = `Interrupted, with ${kept}. Run the same command again to resume.`;
      throw new HarnessError("INTERRUPTED", message, ExitCode.interrupted);
    } finally {
      await tidy().catch((error) =>
        this.warn(`${scratch.uri} was not removed: ${messageOf(error)}`),
      );
    }
  }

  private async dataStore({ settings, master }: Plan): Promise<string | undefined> {
    if (master.embedded) return undefined;
    return dataStoreOf(this.setup.env, settings, master.url, settings.conf);
  }

  private async openJournal({ digest, settings }: Plan, folder: string): Promise<Journal> {
    const earlier = await readJournal(folder);
    if (earlier === undefined) return newJournal(digest, settings.store);
    if (!this.request.fresh && earlier.outcomes.length > 0) {
      const done = counted(earlier.outcomes.length, "trial");
      const inputs = this.request.paper ? [] : inputsOf(settings);
      const why = whyNotResumed(earlier, digest, inputs, Date.now());
      if (why === undefined) {
        for (const warning of earlier.warnings) this.warnings.add(warning);
        this.progress.say(`Resuming after ${done}. --fresh starts again.`);
        return earlier;
      }
      this.progress.say(`Dropping an interrupted run with ${done}: ${why}.`);
    }
    await Scratch.open({ ...settings, store: earlier.store }, this.setup.env, earlier.id)
      .then((left) => left.clear())
      .catch(() =>
        this.warn(`An earlier run may have left bench-${earlier.id} in ${earlier.store}.`),
      );
    return newJournal(digest, settings.store);
  }

  private warn(message: string): void {
    const masked = this.mask(message);
    if (!this.warnings.has(masked)) this.progress.say(`warning: ${masked}`);
    this.warnings.add(masked);
  }
}

/** Now, and not after hours of measuring. A file that is there keeps its content until then. */
async function checkWritable(file: string): Promise<void> {
  try {
    await mkdir(path.dirname(file), { recursive: true });
    await writeFile(file, "", { flag: "a" });
  } catch (error) {
    throw badSetting(`Cannot write ${file}: ${messageOf(error)}. Give --csv another file.`);
  }
}
