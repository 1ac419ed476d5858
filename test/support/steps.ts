import { beforeAll, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import type { Step } from "../../harness/protocol/steps.js";
import { copyFixture } from "./fixtures.js";
import { runJson, type RunOptions } from "./harness.js";
import { problemsIn, resultOf } from "./records.js";

export const STEPS_MS = 900_000;

/** Such as "filter 5 4 exact". */
export function flowOf(steps: Step[] = []): string[] {
  return steps.map((step) => `${step.operation} ${step.rowsIn} ${step.rowsOut} ${step.basis}`);
}

/** A Scala suite runs without the log, which stores its checkpoints, and then with it. */
export function testScalaSteps(environment: () => Promise<RunOptions["env"]>): void {
  let plain: RunRecord;
  let logged: RunRecord;
  const stepsOf = (name: string): Step[] => resultOf(logged, name).steps ?? [];
  beforeAll(async () => {
    const options = { cwd: await copyFixture("steps/scala"), env: await environment() };
    plain = (await runJson(["test-only-on-cluster", "*restored", "*library"], options)).report;
    logged = (await runJson(["test", "--steps"], options)).report;
  }, STEPS_MS);

  test("the tests pass either way, and only a step log in the code needs no flag", () => {
    expect([...problemsIn(plain), ...problemsIn(logged), ...logged.warnings]).toEqual([]);
    expect(plain.tests.map(({ steps }) => steps?.length)).toEqual([undefined, 3]);
  });

  test("each call of a chain has its counts, its own line and its hints", () => {
    const steps = stepsOf("the nine methods");
    expect(
      steps.map((one) =>
        [one.line, ...flowOf([one]), ...one.hints.map(({ code }) => code)].join(" "),
      ),
    ).toEqual([
      "15 dropDuplicates 5 4 exact default-subset",
      "16 drop 4 4 exact not-dropped",
      "17 fillna 4 4 exact nulls-remain default-subset",
      "18 dropna 4 3 exact default-subset default-how",
      "19 where 3 2 exact",
      "20 withColumn 2 2 exact",
      "21 distinct 2 2 exact removes-none",
      "22 orderBy 2 2 exact",
      "23 join 2 1 exact join-loses default-how join-loses",
    ]);
    expect(steps[0]?.file).toBe("src/test/scala/StepsSuite.scala");
  });

  test("an overload that names a parameter gets no hint about its default", () => {
    const steps = stepsOf("given parameters");
    expect(steps.map(({ kind }) => kind).join()).toBe(
      "dropna,fillna,join,dropDuplicates,aggregate",
    );
    expect(steps.flatMap(({ hints }) => hints.map(({ code }) => code))).toEqual(["nulls-remain"]);
  });

  test("typed and RDD steps are counted, unless they have an effect", () => {
    expect(flowOf(stepsOf("typed and RDD steps"))).toEqual([
      ...["filter 3 2 exact", "flatMap 2 4 exact", "flatMap 3 6 exact", "map 6 6 exact"],
      ...["reduceByKey 6 3 exact", "filter 3 2 exact"],
    ]);
    expect(flowOf(stepsOf("an accumulator"))).toEqual([
      "map 3 null unmeasured",
      "select 4 null unmeasured",
    ]);
  });

  test("the log changes no key, and runs nothing behind a hit", () => {
    const { checkpoints, steps, jobs } = resultOf(logged, "restored");
    expect(checkpoints.map(({ outcome }) => outcome)).toEqual(["hit", "hit"]);
    expect(flowOf(steps)).toEqual([
      ...["filter null null restored", "withColumn null 500 restored", "filter 500 5 exact"],
      ...["filter null null restored", "map null 5 restored", "filter 5 2 exact"],
    ]);
    expect(JSON.stringify(jobs)).toContain("dtc: step log");
    expect(JSON.stringify(jobs)).not.toMatch(/parallelize at StepsSuite/);
  });
}
