import type { Failure, Finding } from "../../protocol/flaky.js";
import { suiteOf, type TestResult } from "../../protocol/record.js";
import { FACTOR, type FactorName, type Usual } from "./factors.js";
import { Inquiry, type Cause } from "./inquiry.js";
import { takesOf, type Stage } from "./lab.js";
import type { ReplayWriter } from "./replay.js";
import type { Scene, Take } from "./take.js";

/** The runs of all tests, which show who is worth an inquiry. */
export interface Survey {
  tests: string[];
  plain: Take[];
  varied: Take[];
}

export interface Verdict {
  findings: Finding[];
  failure?: Failure;
}

/** A test counts as failing once it has failed so often, and never passed. */
const FAILING_RUNS = 8;
const TRIES_ALONE = 5;
const TRIES_OF_A_REPLAY = 100;

export function failureOf(result: TestResult, replay: string): Failure {
  const {
    id,
    module,
    location,
    message = "It passed only when its framework retried it.",
  } = result;
  return { id, module, message, location, replay };
}

/** Says what each failure of `test` in the survey is due to. */
export async function judge(
  stage: Stage,
  test: string,
  { tests, plain, varied }: Survey,
  replayOf: ReplayWriter,
): Promise<Verdict> {
  const usual: Usual | undefined = plain[0]?.usual.get(test);
  const inquiry = new Inquiry(stage, test, tests, usual);
  const witness = new Witness(stage, test, replayOf);
  if (inquiry.isRandom()) return { findings: [await witness.random()] };

  const failed = plain.find((take) => take.failed(test));
  if (failed && plain.some((take) => take.passed(test)))
    return { findings: [await witness.random()] };
  if (failed) {
    const all = [...plain, ...varied].filter((take) => take.result(test));
    const tries = all.every((take) => take.failed(test)) ? FAILING_RUNS - all.length : FAILING_RUNS;
    const isCostly = failed.endedDriver(test);
    const cause = isCostly ? undefined : await inquiry.ofFailure(failed, Math.max(1, tries));
    if (inquiry.isRandom()) return { findings: [await witness.random()] };
    const alone = { tests: [test] };
    const failsAlone = isCostly || takesOf(stage, alone).every((take) => take.failed(test));
    const scene = cause?.bad ?? (failsAlone ? alone : failed.scene);
    const failure = failureOf(failed.result(test) as TestResult, replayOf(scene));
    return { findings: cause ? [witness.finding(cause)] : [], failure };
  }

  const causes = new Map<FactorName, Cause>();
  const suspicious = varied.filter((take) => take.failed(test));
  for (const take of suspicious) {
    const { variation } = take.scene;
    if (variation === undefined || causes.has(variation.factor) || inquiry.isRandom()) continue;
    const isOrder = variation.factor === "test-order";
    const cause = await (isOrder ? inquiry.ofOrder(take) : inquiry.ofVariation(variation));
    if (cause) causes.set(variation.factor, cause);
  }
  const isUnexplained = suspicious.length > 0 && causes.size === 0;
  if (inquiry.isRandom() || isUnexplained) return { findings: [await witness.random()] };
  return { findings: [...causes.values()].map((cause) => witness.finding(cause)) };
}

/** Puts into words what a test's runs have shown. */
class Witness {
  constructor(
    private readonly stage: Stage,
    private readonly test: string,
    private readonly replayOf: ReplayWriter,
  ) {}

  finding({ variation, bad, good }: Cause): Finding {
    const { test } = this;
    const { factor, value } = variation;
    const others = ({ tests }: Scene): string[] | undefined =>
      tests.length > 1 ? tests.filter((id) => id !== test) : undefined;
    const [after, needs] = [others(bad), value === undefined ? others(good) : undefined];
    const company = ({ tests }: Scene, ids: string[]): string => {
      const names = ids.map((id) =>
        suiteOf(id) === suiteOf(test) ? id.replace(/^.*?::/s, "") : id,
      );
      return `${tests.at(-1) === test ? "after" : "in one run with"} ${names.join(" and ")}`;
    };
    const detail =
      value !== undefined
        ? `It fails ${FACTOR[factor].words(value)}${after ? `, ${company(bad, after)}` : ""}.`
        : needs
          ? `It fails alone, and passes ${company(good, needs)}.`
          : `It passes alone, and fails ${company(bad, after ?? [])}.`;
    return { ...this.record(bad, false), factor, value, detail, after, needs };
  }

  /** The replay has the shortest run that failed, and one with nothing varied if there is one. */
  async random(): Promise<Finding> {
    // In a longer run, another test's failure could pass for this one's.
    const alone = { tests: [this.test] };
    const isOpen = (takes: Take[]): boolean =>
      takes.length < TRIES_ALONE && !takes.some((take) => take.failed(this.test));
    while (isOpen(takesOf(this.stage, alone))) await this.stage.run(alone);

    const cost = ({ scene }: Take): number =>
      scene.tests.length + (scene.variation?.value === undefined ? 0 : Number.MAX_SAFE_INTEGER / 2);
    const failed = this.stage.takes.filter((take) => take.failed(this.test));
    const { scene } = failed.reduce((best, take) => (cost(take) < cost(best) ? take : best));
    const runs = this.stage.takes.filter((take) => take.result(this.test));
    const passedOnlyFirst = runs.every((take, at) => take.failed(this.test) === at > 0);
    const how =
      scene.variation?.value === undefined
        ? "It fails at random, with nothing varied"
        : "It fails now and then, and no factor makes it fail again";
    const detail =
      passedOnlyFirst && runs.length >= FAILING_RUNS
        ? `It passed once, and failed in all ${failed.length} runs since. Look for what a run leaves behind, such as a file or a table.`
        : `${how}: in ${failed.length} of ${runs.length} runs.`;
    return { ...this.record(scene, true), factor: "random", detail };
  }

  private record(scene: Scene, isRandom: boolean): Failure & Pick<Finding, "failures" | "runs"> {
    const takes = takesOf(this.stage, scene);
    const failed = takes.filter((take) => take.failed(this.test));
    const isSteady = !isRandom && failed.length === takes.length;
    const replay = this.replayOf(scene, isSteady ? undefined : TRIES_OF_A_REPLAY);
    const result = failed.at(-1)?.result(this.test) as TestResult;
    return { ...failureOf(result, replay), failures: failed.length, runs: takes.length };
  }
}
