import type { Suite, TestHost } from "../../driver/test-host.js";
import { ExitCode, HarnessError, usageError } from "../../protocol/errors.js";
import type { Failure, Finding, FlakyReport } from "../../protocol/flaky.js";
import { isFailure, isSuiteLevel, suiteOf } from "../../protocol/record.js";
import { noTestMatches } from "../../protocol/usage.js";
import { labelOf, type FactorName, type Variation } from "./factors.js";
import { gapsOf } from "./gaps.js";
import { Lab } from "./lab.js";
import type { ReplayWriter } from "./replay.js";
import type { FlakyRequest } from "./request.js";
import { equipped, isPython, suitesOf } from "./suites.js";
import { sweepsOf } from "./sweeps.js";
import type { Scene, Take } from "./take.js";
import { failureOf, judge, type Survey } from "./verdicts.js";

export interface Progress {
  /** `step` is its place among those of its kind, and their count. */
  doing(activity: string, step?: [number, number]): void;
  /** With no factor, of the runs with nothing varied. */
  swept(factor: FactorName | undefined, runs: number, failed: number, tests: number): void;
  found(finding: Finding | Failure): void;
}

type Results = Pick<FlakyReport, "flaky" | "failing" | "notVaried" | "tests" | "tried">;

/** One command's work. `results` holds what is known so far, even if it is cut short. */
export class Search {
  readonly results: Results = { flaky: [], failing: [], notVaried: [], tests: [], tried: [] };
  private readonly labs: Lab[] = [];

  constructor(
    private readonly host: TestHost,
    private readonly request: FlakyRequest,
    private readonly replayOf: ReplayWriter,
    private readonly progress: Progress,
  ) {}

  get runs(): number {
    return this.labs.reduce((sum, { takes }) => sum + takes.length, 0);
  }

  async perform(): Promise<void> {
    const { patterns, replay } = this.request;
    const suites = await suitesOf(this.host);
    if (replay) await this.replay(suites, replay);
    else for (const suite of this.host.matching(suites, patterns)) await this.search(suite);
    if (this.results.tests.length > 0) return;
    if (replay) throw noSuchTest(replay[0] ?? "");
    if (patterns.length > 0) throw noTestMatches(patterns);
    throw usageError(
      "NO_TESTS",
      `No tests were found in ${this.host.settings.project}. Name another folder with --project.`,
    );
  }

  private async open(suite: Suite): Promise<Lab> {
    const lab = new Lab(this.host, await equipped(this.host, suite));
    this.labs.push(lab);
    return lab;
  }

  private async search(suite: Suite): Promise<void> {
    const lab = await this.open(suite);
    this.progress.doing("Running the tests with nothing varied");
    const first = await lab.discover();
    if (first.trial.error) throw first.trial.error;
    for (const one of first.trial.tests.filter((one) => isSuiteLevel(one.id) && isFailure(one))) {
      lab.broken.add(one.id);
      this.fail(failureOf(one, this.replayOf({ tests: [one.id] })));
    }
    const isLive = (id: string): boolean => first.result(id)?.status !== "skipped";
    const tests = first.order.filter((id) => isLive(id) && !first.endedDriver(id));
    const survey = await this.survey(lab, first, tests);

    const takes = [...survey.plain, ...survey.varied];
    const suspects = first.order.filter((id) => takes.some((take) => take.failed(id)));
    for (const id of first.order) {
      const test = { id, module: suite.module || undefined };
      const place = suspects.indexOf(id) + 1;
      if (place > 0) this.progress.doing(`Narrowing down ${id}`, [place, suspects.length]);
      const { findings, failure } = await judge(lab, id, survey, this.replayOf);
      for (const finding of findings) {
        this.results.flaky.push(finding);
        this.progress.found(finding);
      }
      if (failure) this.fail(failure);
      else if (!isLive(id)) this.results.tests.push({ ...test, verdict: "skipped" });
      else this.conclude(test, findings, gapsOf(id, survey));
    }
  }

  private async survey(lab: Lab, first: Take, tests: string[]): Promise<Survey> {
    const survey: Survey = { tests, plain: [first], varied: [] };
    while (tests.length > 0 && survey.plain.length < this.request.repeat) {
      survey.plain.push(await runWhole(lab, { tests }));
    }
    // Not those that always passed: one that was not found again must not end as clean, untried.
    const steady = tests.filter((id) => !survey.plain.some((take) => take.failed(id)));
    const failedIn = (takes: Take[], ids: string[]): number =>
      ids.filter((id) => takes.some((take) => take.failed(id))).length;
    if (first.order.length > 0) {
      const { plain } = survey;
      this.progress.swept(
        undefined,
        plain.length,
        failedIn(plain, first.order),
        first.order.length,
      );
    }
    if (steady.length === 0) return survey;

    const sweeps = sweepsOf(this.request.variations, tests, first.seen, isPython(lab.suite));
    const all = [...sweeps.values()].flat();
    for (const [factor, scenes] of sweeps) {
      const takes: Take[] = [];
      for (const scene of scenes) {
        this.progress.doing(`Varying ${labelOf(scene.variation)}`, [
          all.indexOf(scene) + 1,
          all.length,
        ]);
        takes.push(await runWhole(lab, scene));
        this.noteTried(scene.variation);
      }
      survey.varied.push(...takes);
      this.progress.swept(factor, takes.length, failedIn(takes, steady), steady.length);
    }
    return survey;
  }

  private async replay(suites: Suite[], tests: string[]): Promise<void> {
    const [variation] = this.request.variations;
    const holders = suites.filter(({ work }) => work.targets.includes(suiteOf(tests[0] ?? "")));
    for (const suite of holders.length > 0 ? holders : suites.filter(isPython)) {
      const lab = await this.open(suite);
      const scene = { tests, variation };
      this.progress.doing("Replaying");
      const failures = ({ trial }: Take) =>
        trial.tests.filter((one) => isFailure(one) || one.flaky);
      let take = await lab.run(scene);
      while (failures(take).length === 0 && lab.takes.length < this.request.repeat) {
        if (take.trial.error || take.order.length === 0) break;
        take = await lab.run(scene);
      }
      const failed = failures(take);
      if (failed.length === 0 && take.trial.error) throw take.trial.error;
      const missing = tests.find((id) => !isSuiteLevel(id) && !take.result(id));
      if (failed.length === 0 && missing !== undefined && holders.length <= 1) {
        throw noSuchTest(missing);
      }
      if (variation) this.noteTried(variation);
      this.progress.swept(variation?.factor, lab.takes.length, failed.length, tests.length);
      for (const one of failed) this.fail(failureOf(one, this.replayOf(scene)));
      for (const id of take.order.filter((one) => !take.failed(one))) {
        const test = { id, module: suite.module || undefined };
        if (!take.passed(id)) this.results.tests.push({ ...test, verdict: "skipped" });
        else this.conclude(test, [], gapsOf(id, { tests, plain: [], varied: [take] }));
      }
    }
  }

  private fail(failure: Failure): void {
    this.results.failing.push(failure);
    this.results.tests.push({ id: failure.id, module: failure.module, verdict: "failing" });
    this.progress.found(failure);
  }

  private conclude(
    test: Pick<Failure, "id" | "module">,
    findings: Finding[],
    gaps: Map<FactorName, string>,
  ): void {
    for (const [factor, reason] of gaps) {
      const isKnown = findings.some((one) => one.factor === factor || one.factor === "random");
      if (!isKnown) this.results.notVaried.push({ ...test, factor, reason });
    }
    const verdict = findings.length > 0 ? "flaky" : gaps.size > 0 ? "partly-varied" : "clean";
    this.results.tests.push({ ...test, verdict });
  }

  private noteTried(variation: Variation): void {
    const { tried } = this.results;
    if (!tried.some((one) => labelOf(one) === labelOf(variation))) tried.push(variation);
  }
}

/** A break outside the tests is no one test's finding, and must not leave them all clean. */
async function runWhole(lab: Lab, scene: Scene): Promise<Take> {
  const take = await lab.run(scene);
  const { error, tests } = take.trial;
  if (error === undefined || tests.some(isFailure)) return take;
  const { variation } = scene;
  const [run, advice] = variation
    ? [
        `The run with ${labelOf(variation)}`,
        `Mend the set-up, or leave the factor out with --skip ${variation.factor}.`,
      ]
    : [
        "A repeat with nothing varied",
        "Look for chance in the set-up, or what a run leaves behind.",
      ];
  throw new HarnessError(
    "RUN_BROKE",
    `${run} broke outside the tests, though the first run did not. ${advice}\n${error.message}`,
    ExitCode.failed,
  );
}

function noSuchTest(id: string): HarnessError {
  return usageError(
    "NO_TESTS",
    `There is no test "${id}". --replay takes a whole id, as "harness test" prints it.`,
  );
}
