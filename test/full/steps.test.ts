import { cpSync } from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";
import { execa } from "execa";

import { buildLibrary, runPlain, VERSION } from "../scenarios/library.js";
import { sparkLine } from "../scenarios/provision.js";
import { copyExample, copyFixture } from "../support/fixtures.js";
import {
  describeWithData,
  makeProject,
  REPOSITORY,
  runJson,
  testPython,
} from "../support/harness.js";
import { problemsIn, resultOf, stagesOf } from "../support/records.js";
import { startStandalone } from "../support/clusters/standalone.js";
import { flowOf, STEPS_MS, testScalaSteps } from "../support/steps.js";

const JOB = ["filter 10 5 exact", "limit 5 2 exact"];
const LINES = {
  "the default Spark": () => Promise.resolve({}),
  "Spark 3.5": () => sparkLine("3.5"),
};

describe("--steps in Scala 2.12", () => testScalaSteps(LINES["Spark 3.5"]));

describe.each(Object.entries(LINES))("step logs on %s", (_, environment) => {
  test(
    "step_log() works without the flag, and --steps finds the checkpoints of a run without it",
    async () => {
      const options = { cwd: await copyFixture("steps/python"), env: await environment() };
      const plain = (await runJson(["test"], options)).report;
      expect(problemsIn(plain)).toEqual([expect.stringContaining("test_fails: RowMismatch")]);
      expect(resultOf(plain, "test_restored").steps).toBeUndefined();

      const { report } = await runJson(["test-only-on-cluster", "*restored*", "--steps"], options);
      expect([report.summary?.hits, ...problemsIn(report)]).toEqual([2]);
      expect(report.tests.map(({ steps }) => flowOf(steps))).toEqual([
        ["filter null null restored", "withColumn null 500 restored", "filter 500 5 exact"],
        ["filter null null restored", "map null null restored", "filter 5 2 exact"],
      ]);
    },
    STEPS_MS,
  );

  test.each([
    ["python", "job.py"],
    ["scala", "Job"],
  ])(
    "submit logs a %s job, even a step that no action used",
    async (language, job) => {
      const options = { cwd: await copyFixture(`steps/${language}`), env: await environment() };
      const { report, stderr } = await runJson(["submit", job, "--steps"], options);
      expect([report.status, ...flowOf(report.steps)]).toEqual(["passed", ...JOB]);
      expect(stderr).toMatch(/filter +10 → 5 +-50% +exact/);
    },
    STEPS_MS,
  );
});

test(
  "the six bugs are warned of, their repairs are not, and the six programs are bracketed, on a cluster",
  async () => {
    const cluster = await startStandalone();
    try {
      const cwd = await copyExample("pyspark-steps");
      const { report } = await runJson(["test", "--master", cluster.master], { cwd });
      expect([report.summary?.passed, ...problemsIn(report)]).toEqual([18]);
    } finally {
      await cluster.stop();
    }
  },
  STEPS_MS,
);

test(
  "steps behind an injected checkpoint are restored too",
  async () => {
    const words = Array.from({ length: 500_000 }, (_, line) => `${line % 100}\n`).join("");
    const cwd = await copyFixture("inject", { "words.txt": words, "least.txt": "10" });
    cpSync(path.join(REPOSITORY, "test/fixtures/steps/inject"), cwd, { recursive: true });
    const args = [
      "test-only-on-cluster",
      "*large RDD",
      "*large Dataset",
      "*test_large*",
      "--inject",
    ];
    const first = (await runJson(args, { cwd })).report;
    const { report } = await runJson([...args, "--steps"], { cwd });
    expect([report.summary?.passed, ...problemsIn(report)]).toEqual([4]);
    for (const { id, steps, jobs } of report.tests) {
      expect(steps?.map(({ basis }) => basis)).toContain("restored");
      // Only an RDD's call sites name its source.
      expect(JSON.stringify(jobs)).not.toContain("textFile");
      expect(stagesOf(report, id)).not.toContainEqual(stagesOf(first, id)[0]);
    }
  },
  STEPS_MS,
);

describe("step logs with no command", () => {
  let library: { repository: string; wheel: string };
  beforeAll(async () => {
    library = await buildLibrary(["4.0.1", "4.3.0"]);
  }, STEPS_MS);

  test(
    "stepLog loads its agent under sbt, and writes to log4j",
    async () => {
      const cwd = await copyFixture("library");
      cpSync(path.join(REPOSITORY, "test/fixtures/steps/scala"), cwd, { recursive: true });
      const facts = [`-Dlibrary=${library.repository}`, `-Dsparkdtc.version=${VERSION}`];
      const task = "testOnly StepsSuite -- -z library";
      const { output } = await runPlain(cwd, ["sbt", "--batch", ...facts, "-Dline=4.0", task]);
      expect(output).toContain("Tests: succeeded 1,");
      expect(output).toMatch(
        /WARN.* src\/test\/scala\/StepsSuite.scala:79 filter: It removes every/,
      );
    },
    STEPS_MS,
  );

  test(
    "step_log() passes its tests under pytest, with the wheel",
    async () => {
      const [python, site] = [testPython(), await makeProject()];
      await execa(python, ["-m", "pip", "install", "--no-deps", "--target", site, library.wheel]);
      const env = { PYSPARK_PYTHON: python, PYTHONPATH: site };
      const pytest = [python, "-m", "pytest", "-q", "test_steps.py", "test_samples.py"];
      const { output } = await runPlain(await copyFixture("steps/python"), pytest, env);
      expect(output).toMatch(/^24 passed/m);
    },
    STEPS_MS,
  );
});

describeWithData("step logs of real tables", () => {
  test.each([
    ["exact counts equal the known answers", "test_exact.py", 4],
    ["intervals cover them at the stated rate", "test_intervals.py", 6],
  ])(
    "%s",
    async (_, file, count) => {
      const options = {
        cwd: await copyFixture("steps/real"),
        env: { SPARK_SUBMIT_OPTS: undefined },
      };
      const { report } = await runJson(["test", file], options);
      expect([report.summary?.passed, ...problemsIn(report)]).toEqual([count]);
    },
    STEPS_MS,
  );
});
