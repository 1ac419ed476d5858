import { cp, rm } from "node:fs/promises";
import path from "node:path";

import { packagePath } from "../../../project/package.js";
import { requirePython } from "../../../project/python/interpreter.js";
import type { Settings } from "../../../project/settings/index.js";
import { environmentError } from "../../../protocol/errors.js";
import type { DriverEvent } from "../../../protocol/events.js";
import type { Checkpoint } from "../../../protocol/record.js";
import { checkAnswers, checkOutcomes } from "../checks.js";
import type { Step } from "../forecast.js";
import type { Outcome, Sample } from "../journal.js";
import { labelOf, PROGRAMS, seriesId, titleOf, type Program, type SeriesSpec } from "../matrix.js";
import { languageOf, schedule, type Batch, type Leg, type Trial } from "../schedule.js";
import { errorOf, type Workbench } from "../workbench.js";
import { Inputs, type Input, type Sources } from "./inputs.js";

const START: Step = { kind: "start", guessMs: 8000 };
const JOBS = { scala: "dtcbench.Main", python: "word_count.py" };

/** Runs the paper's programs, until the journal has every trial of every series. */
export async function measurePaper(
  bench: Workbench,
  series: SeriesSpec[],
  sources: Sources,
): Promise<void> {
  const done = new Set(bench.journal.outcomes.map(({ id }) => id));
  const batches = schedule(series, bench.repeats, (id) => done.has(id));
  const sessions = batches.flatMap((batch) => batch.sessions);
  bench.progress.plan(
    sessions.flatMap((legs) => [
      START,
      ...legs.flatMap((leg) => casesOf(leg).map((number) => stepOf(leg, number, sources.scale))),
    ]),
  );
  const needsPython = sessions.some((legs) => languageOf(legs) === "python");
  const paper = new Paper(bench, await programSettings(bench, needsPython), sources);
  // Before any JVM starts, so that no timing meets the disk still writing them.
  for (const leg of sessions.flat()) await paper.inputOf(leg);
  for (const batch of batches) await paper.run(batch);
}

/** The programs are copied, since a project gets a `.harness` and the package may be read-only. */
async function programSettings(bench: Workbench, needsPython: boolean): Promise<Settings> {
  const project = path.join(bench.folder, "programs");
  await rm(path.join(project, "src"), { recursive: true, force: true });
  await cp(packagePath("bench", "programs"), project, { recursive: true });
  // The user's own Python, and so the Spark that their tests run on.
  const found = requirePython(bench.setup, bench.settings);
  const python = await (needsPython ? found : found.catch(() => undefined));
  return {
    ...bench.settings,
    project,
    python: python?.executable,
    build: "none",
    classPath: [],
    modules: [],
    workers: 1,
    inject: false,
    timeout: undefined,
  };
}

function casesOf({ from, to }: Leg): number[] {
  return Array.from({ length: to - from + 1 }, (_, index) => from + index);
}

function stepOf({ spec, size, from }: Leg, number: number, scale: number): Step {
  if (number === from && from > 1) return { kind: `cold ${spec.mechanism}`, guessMs: 5000 };
  if (spec.mechanism === "dtc" && number > 1) return { kind: "hit", guessMs: 120 };
  return { kind: `${spec.program} ${size}`, guessMs: 600 + 5000 * size * scale };
}

class Paper {
  private readonly inputs: Inputs;
  private readonly samples = new Map<string, Sample[]>();

  constructor(
    private readonly bench: Workbench,
    private readonly settings: Settings,
    private readonly sources: Sources,
  ) {
    this.inputs = new Inputs(bench.setup, path.join(bench.temporary, "inputs"), sources);
  }

  inputOf({ spec, size }: Pick<Leg, "spec" | "size">): Promise<Input> {
    return this.inputs.get(PROGRAMS[spec.program as Program].input, size);
  }

  /** Keeps the trials that finished, also when an interruption or a fault ends the batch. */
  async run({ trials, sessions }: Batch): Promise<void> {
    const { bench } = this;
    try {
      for (const legs of sessions) await this.runSession(legs);
    } catch (error) {
      await this.keep(trials).catch(() => undefined);
      throw error;
    }
    await this.keep(trials);
    if (!trials.every((trial) => this.isFinished(trial))) {
      throw environmentError(
        "BENCH_INCOMPLETE",
        "A driver ended without running all its cases. Run the command again to resume.",
      );
    }
    await bench.scratch.clear();
  }

  private isFinished({ id, legs }: Trial): boolean {
    return this.samples.get(id)?.length === legs.flatMap(casesOf).length;
  }

  private async keep(trials: Trial[]): Promise<void> {
    const { bench } = this;
    const outcomes: Outcome[] = [];
    for (const { id, spec, repeat } of trials.filter((trial) => this.isFinished(trial))) {
      const { file, amount } = await this.inputOf({ spec, size: spec.size });
      const outcome = {
        id,
        series: seriesId(spec),
        repeat,
        inputBytes: file === undefined ? undefined : amount,
        storedBytes: await bench.scratch.bytesOf(id),
        samples: this.samples.get(id) ?? [],
      };
      if (spec.mechanism === "dtc") checkOutcomes(outcome);
      outcomes.push(outcome);
    }
    checkAnswers([...bench.journal.outcomes, ...outcomes]);
    await bench.keep(outcomes);
  }

  private async runSession(legs: Leg[]): Promise<void> {
    const { setup, runner, reporter, progress } = this.bench;
    const data: Record<string, string> = {};
    const args: string[] = [];
    for (const leg of legs) {
      const { file, amount } = await this.inputOf(leg);
      const input = file && path.basename(file, ".txt");
      if (file && input) data[input] = file;
      const { id, from, to, checksWhole } = leg;
      args.push(JSON.stringify({ ...leg.spec, id, input, amount, from, to, checksWhole }));
    }
    const language = languageOf(legs);
    const watch = this.watch(legs);
    progress.doing("Starting Spark");
    const record = await runner.job(
      {
        ...setup,
        settings: { ...this.settings, data },
        tap: watch.tap,
        reporter: (event) => {
          if (event.type === "driver-start") watch.launched();
          reporter(event);
        },
      },
      {
        target: language === "python" ? path.join(this.settings.project, JOBS.python) : JOBS.scala,
        args,
      },
    );
    const error = errorOf(record);
    if (error) throw error;
  }

  /** Folds one driver's events into samples. A case's checkpoints come before its own event. */
  private watch(legs: Leg[]): { launched(): void; tap: (event: DriverEvent) => void } {
    const { progress, journal } = this.bench;
    const cases = legs.flatMap((leg) => casesOf(leg).map((number) => ({ leg, number })));
    let [launchedAt, startupMs] = [0, 0];
    let checkpoints: Checkpoint[] = [];
    const announce = (): void => {
      const [next] = cases;
      if (next === undefined) return;
      const { spec, isRehearsal } = next.leg;
      const what = isRehearsal ? "warming up" : `case ${next.number}`;
      progress.doing(`${titleOf(spec.program)}; ${labelOf(spec)}; ${what}`);
    };
    const tap = (event: DriverEvent): void => {
      if (event.type === "checkpoint") checkpoints.push(event);
      if (event.type === "ready") {
        startupMs = performance.now() - launchedAt;
        Object.assign(journal.versions, event.versions);
        journal.driverHeapBytes = event.heapBytes;
        progress.finish(START);
        announce();
      }
      if (event.type !== "measured") return;
      const { id, number, ms, answer, whole } = event;
      const leg = cases.shift()?.leg;
      const sample = { number, ms, startupMs, checkpoints, answer, whole };
      this.samples.set(id, [...(this.samples.get(id) ?? []), sample]);
      [checkpoints, startupMs] = [[], 0];
      if (leg) progress.finish(stepOf(leg, number, this.sources.scale));
      announce();
    };
    const launched = (): void => {
      launchedAt = performance.now();
      progress.begin();
    };
    return { launched, tap };
  }
}
