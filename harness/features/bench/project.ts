import path from "node:path";

import { requirePython } from "../../project/python/interpreter.js";
import type { Settings } from "../../project/settings/index.js";
import { requireJava } from "../../project/toolchain/java.js";
import type { ProjectTest } from "../../protocol/bench.js";
import { isFailure, type Checkpoint, type RunRecord } from "../../protocol/record.js";
import { Unsound } from "./checks.js";
import type { Step } from "./forecast.js";
import type { Outcome, Sample } from "./journal.js";
import { seriesId, type SeriesSpec } from "./matrix.js";
import type { Measured } from "./result/series.js";
import { spreadOf } from "./result/statistics.js";
import { trialId } from "./schedule.js";
import { errorOf, type Workbench } from "./workbench.js";

const RUN: Step = { kind: "run", guessMs: 20_000 };
const LATER_RUN: Step = { kind: "later run", guessMs: 15_000 };

export function projectSeries({ format, hash }: Settings): SeriesSpec[] {
  const common = { program: "project", size: 1, scenario: "consecutive", headline: true } as const;
  return [
    { ...common, mechanism: "none" },
    { ...common, mechanism: "dtc", format, hash },
  ];
}

/** Runs the project's tests without checkpoints, into an empty store, and again from that store. */
export async function measureProject(bench: Workbench, series: SeriesSpec[]): Promise<void> {
  const { progress, journal } = bench;
  const trials = Array.from({ length: bench.repeats }, (_, repeat) =>
    (repeat % 2 === 0 ? series : series.toReversed()).map((spec) => {
      return { spec, repeat, id: trialId(spec, repeat) };
    }),
  )
    .flat()
    .filter(({ id }) => !journal.outcomes.some((outcome) => outcome.id === id));
  progress.plan([
    RUN,
    ...trials.flatMap(({ spec, repeat }) =>
      spec.mechanism === "none" ? [RUN] : [RUN, LATER_RUN, ...(repeat === 0 ? [RUN] : [])],
    ),
  ]);
  const reference = await runOnce(bench, "rehearsal", "off", "Compiling and running the tests");
  progress.finish(RUN);
  await noteVersions(bench, reference);
  for (const { spec, repeat, id } of trials) {
    const run = async (mode: Settings["checkpoints"], number: number): Promise<Sample> => {
      const what = { off: "without checkpoints", verify: "verifying the stored rows" }[
        mode as string
      ];
      const activity = `Repeat ${repeat + 1}, ${what ?? (number === 1 ? "first run" : "later run")}`;
      const sample = await runOnce(bench, id, mode, activity, reference);
      progress.finish(number === 2 ? LATER_RUN : RUN);
      return { ...sample, number };
    };
    const isPlain = spec.mechanism === "none";
    const samples = isPlain ? [await run("off", 1)] : [await run("on", 1), await run("on", 2)];
    const storedBytes = await bench.scratch.bytesOf(id);
    // A test may assert too little to notice a wrong row.
    if (!isPlain && repeat === 0) await run("verify", 3);
    if (!isPlain) warnOfMisses(bench, samples[1]?.checkpoints ?? []);
    await bench.keep([{ id, series: seriesId(spec), repeat, storedBytes, samples }]);
    await bench.scratch.clear();
  }
}

/** Tests send no event with these. A build may bring a Java of its own, which is not seen here. */
async function noteVersions(
  { setup, settings, journal }: Workbench,
  { tests = [] }: Sample,
): Promise<void> {
  journal.versions.java = (await requireJava(setup)).version;
  if (!tests.some(({ id }) => id.includes(".py::"))) return;
  journal.versions.python = (await requirePython(setup, settings)).version;
}

async function runOnce(
  { setup, settings, scratch, runner, reporter, progress, journal, temporary }: Workbench,
  id: string,
  checkpoints: Settings["checkpoints"],
  activity: string,
  reference?: Sample,
): Promise<Sample> {
  progress.doing(activity);
  progress.begin();
  const conf = { ...settings.conf, "spark.dtc.digestCache": path.join(temporary, "digests", id) };
  const own = { ...settings, store: `${scratch.uri}/${id}`, checkpoints, conf };
  const startedAt = performance.now();
  const record = await runner.tests({ ...setup, settings: own, reporter });
  const ms = performance.now() - startedAt;
  const error = errorOf(record);
  if (error) throw error;
  if (record.spark) journal.versions.spark = record.spark.version;
  const answer = record.tests.map(({ id: test, status }) => `${test} ${status}`).sort();
  checkTests(record, answer, reference, checkpoints);
  const tests = record.tests
    .filter(({ status }) => status === "passed")
    .map((test) => ({
      id: test.module ? `${test.module}: ${test.id}` : test.id,
      ms: test.durationMs,
      checkpoints: test.checkpoints,
    }));
  return {
    number: 0,
    ms,
    startupMs: Math.max(0, ms - tests.reduce((sum, test) => sum + test.ms, 0)),
    checkpoints: [...record.checkpoints, ...record.tests.flatMap((test) => test.checkpoints)],
    answer,
    tests,
  };
}

function checkTests(
  { tests }: RunRecord,
  answer: string[],
  reference: Sample | undefined,
  mode: Settings["checkpoints"],
): void {
  const failed = tests.find(isFailure);
  if (failed && mode === "off") {
    throw new Unsound(
      "BENCH_TESTS_FAIL",
      `${failed.id} fails without checkpoints: ${failed.message}\nMake the tests pass first.`,
    );
  }
  if (failed) {
    throw new Unsound(
      "BENCH_MISMATCH",
      `${failed.id} passes without checkpoints, and fails with --checkpoints ${mode}: ` +
        `${failed.message}\nNo figure of this run counts.`,
    );
  }
  const before = reference?.answer ?? answer;
  const odd = answer.find((one) => !before.includes(one));
  const lost = before.find((one) => !answer.includes(String(one)));
  if (odd === undefined && lost === undefined) return;
  throw new Unsound(
    "BENCH_MISMATCH",
    `The runs cannot be compared: only one has "${odd ?? lost}". Make the tests, and their names, ` +
      "the same in every run.",
  );
}

/** A project's own code decides what can hit, so this is a finding and no fault. */
function warnOfMisses({ setup }: Workbench, later: Checkpoint[]): void {
  if (later.length === 0) {
    setup.warn(
      "The tests use no checkpoint. Add dtCheckpoint() to costly steps, or pass --inject.",
    );
  }
  for (const { name, outcome, reason, injected } of later) {
    if (outcome === "hit" || injected) continue;
    setup.warn(`Checkpoint ${name} saves nothing: a later run is a ${outcome} (${reason})`);
  }
}

export function projectTests([plain, ours]: Measured[]): ProjectTest[] {
  const runs = (outcomes: Outcome[] = [], index: number, id: string) =>
    outcomes.flatMap(({ samples }) => samples[index]?.tests?.find((test) => test.id === id) ?? []);
  const ids = new Set(plain?.outcomes[0]?.samples[0]?.tests?.map(({ id }) => id));
  return [...ids].flatMap((id) => {
    const later = runs(ours?.outcomes, 1, id);
    const all = [runs(plain?.outcomes, 0, id), runs(ours?.outcomes, 0, id), later];
    const [plainMs, firstMs, laterMs] = all.map((some) => spreadOf(some.map(({ ms }) => ms)));
    if (!plainMs || !firstMs || !laterMs || all.some((some) => some.length === 0)) return [];
    const checkpoints = later[0]?.checkpoints ?? [];
    const count = (wanted: string): number =>
      checkpoints.filter(({ outcome }) => outcome === wanted).length;
    const reasons = checkpoints.filter((c) => c.outcome !== "hit").map(({ reason }) => reason);
    const counts = { hits: count("hit"), misses: count("miss"), bypasses: count("bypass") };
    return [{ id, plainMs, firstMs, laterMs, ...counts, reasons: [...new Set(reasons)] }];
  });
}
