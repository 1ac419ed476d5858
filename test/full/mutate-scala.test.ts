import fs from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { MutationReport } from "../../harness/features/mutate/report.js";
import { filesUnder } from "../../harness/project/disk/files.js";
import { OPERATORS } from "../../harness/protocol/mutants.js";
import { sparkLine } from "../scenarios/provision.js";
import { copyExample, copyFixture } from "../support/fixtures.js";
import { makeProject, runJson, writeFiles } from "../support/harness.js";
import { editedSource, mutantsIn, withStatus, type Listed } from "../support/mutants.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const LONG_MS = 1_200_000;
const SPARK_35 = (await sparkLine("3.5")).HARNESS_PYTHON;
const OF_THE_PAPER = Object.keys(OPERATORS).filter((name) => /^[A-Z]+$/.test(name));

const mutate = (cwd: string, ...args: string[]) =>
  runJson<MutationReport>(["mutate", ...args], { cwd, env });

/** TRANSMUT-Spark's counts: by operator, and in all after reduction. It gives none for WordCount. */
const PUBLISHED: [subject: string, unreduced: string, reduced?: number][] = [
  ["WordCount", "UTD 2, MTR 10, DTI 3, ATR 5"],
  ["ScanQuery", "UTD 1, MTR 7, FTD 1, NFTP 1, DTI 3", 7],
  ["AggregationQuery", "UTD 1, MTR 7, DTI 3, ATR 5", 10],
  ["DistinctUserVisitsPerPage", "UTD 1, MTR 7, DTI 4, ATR 5", 11],
  ["JoinQuery", "UTD 2, MTR 17, FTD 1, NFTP 1, DTI 11, JTR 3, OTI 1, OTD 1", 21],
  ["NGramsCount", "UTD 3, MTR 17, FTD 1, NFTP 1, DTI 5, ATR 5", 23],
  [
    "NasaApacheWebLogsAnalysis",
    "UTS 4, UTR 8, UTD 5, MTR 2, FTD 2, NFTP 2, STR 8, DTI 6, DTD 1",
    31,
  ],
  ["MoviesRatingsAverage", "UTD 2, MTR 5, DTI 5, ATR 5, OTI 1, OTD 1", 13],
  ["MoviesRecomendation", "UTD 4, MTR 29, FTD 2, NFTP 2, DTI 12, JTR 3, OTI 2, OTD 2", 35],
  [
    "MovieLensExploration",
    "UTS 3, UTR 6, UTD 8, MTR 114, DTI 32, ATR 20, JTR 6, OTI 3, OTD 3",
    130,
  ],
];

describe("the paper's subjects", () => {
  let cwd: string;
  let all: MutationReport;
  let reduced: MutationReport;
  const operatorsOf = (report: MutationReport, subject: string): string[] =>
    mutantsIn(report)
      .filter(({ file }) => file.endsWith(`/${subject}.scala`))
      .map(({ mutatorName }) => mutatorName)
      .filter((name) => OF_THE_PAPER.includes(name));

  beforeAll(async () => {
    cwd = await copyExample("scala/subjects");
    all = (await mutate(cwd, "--no-reduce")).report;
    reduced = (await mutate(cwd, "--list")).report;
  }, LONG_MS);

  test.each(PUBLISHED)("%s has the published mutants", (subject, counts) => {
    const expected = counts.split(", ").flatMap((pair) => {
      const [name = "", count] = pair.split(" ");
      return Array<string>(Number(count)).fill(name);
    });
    expect(operatorsOf(all, subject).sort()).toEqual(expected.sort());
  });

  test("reduction leaves the published numbers", () => {
    const known = PUBLISHED.filter((row) => row.length === 3);
    expect(known.map(([subject]) => [subject, operatorsOf(reduced, subject).length])).toEqual(
      known.map(([subject, , count]) => [subject, count]),
    );
  });

  test("their tests kill every mutant that is not marked equivalent", () => {
    const marks = fs.readFileSync(path.join(cwd, "harness.mutants.json"), "utf8");
    const marked = Object.keys((JSON.parse(marks) as { equivalent: object }).equivalent);
    const spared = mutantsIn(all).filter(({ status }) => status !== "Killed");
    expect(spared.map(({ id, status }) => `${id} ${status}`).sort()).toEqual(
      marked.map((id) => `${id} Ignored`).sort(),
    );
  });

  test("a weakened suite leaves the mutants that only its lost tests kill", async () => {
    const suite = path.join(cwd, "src/test/scala/subjects/ScanQuerySuite.scala");
    fs.writeFileSync(
      suite,
      fs.readFileSync(suite, "utf8").replaceAll('test("keeps', 'ignore("keeps'),
    );
    const { report } = await mutate(cwd, "src/main/scala/subjects/ScanQuery.scala", "--no-reduce");
    const survivors = mutantsIn(report).filter(({ status }) => status === "Survived");
    expect(
      survivors.map(({ mutatorName, description }) => `${mutatorName} ${description}`),
    ).toEqual([
      "DTI distinct follows map",
      "UTD filter is deleted",
      "FTD filter is deleted",
      "DTI distinct follows filter",
      "Comparison > becomes >=",
      "Constant 300 becomes 301",
      "DTI distinct follows map",
    ]);
  });
});

describe.each([
  ["Scala 2.13", undefined],
  ["Scala 2.12", SPARK_35],
])("code in many styles, on %s", (_, python) => {
  const flags = python ? ["--python", python] : [];
  let cwd: string;
  let report: MutationReport;

  beforeAll(async () => {
    cwd = await copyFixture("mutate-scala/styles");
    report = (await mutate(cwd, "--no-reduce", ...flags)).report;
  }, LONG_MS);

  test("has mutants of every operator", () => {
    expect(Object.keys(report.summary.operators).sort()).toEqual(Object.keys(OPERATORS).sort());
  });

  test("loses only the mutants that do not compile", () => {
    const invalid = mutantsIn(report).filter(({ status }) => status === "CompileError");
    expect(invalid.map((one) => [one.description, one.statusReason])).toEqual([
      ["filter swaps with map(triple)", "not found: value triple"],
      ["filter becomes map(triple)", "not found: value triple"],
    ]);
  });

  test("a hang or an exit costs that mutant alone", () => {
    expect(withStatus(report, "Timeout")).toEqual(["11 Comparison > becomes >="]);
    expect(withStatus(report, "Killed")).toContain("18 NFTP filter is negated");
    expect(withStatus(report, "Survived")).toContain("18 DTI distinct follows filter");
    expect(withStatus(report, "RuntimeError")).toEqual([]);
  });

  test(
    "every shown edit compiles, and a sample of each operator has the verdict of a cold run",
    async () => {
      const judged = mutantsIn(report).filter(
        ({ status, file }) => /^(Killed|Survived)$/.test(status) && !file.includes("Hazards"),
      );
      const sample = Object.keys(OPERATORS).flatMap((name) =>
        ["Killed", "Survived"].flatMap(
          (status) =>
            judged.findLast((one) => one.mutatorName === name && one.status === status) ?? [],
        ),
      );
      expect(new Set(sample.map((one) => one.mutatorName)).size).toBe(
        Object.keys(OPERATORS).length,
      );

      // Each edit gets a package of its own, so that one compile and one JVM do for all.
      const packageOf = ({ id }: Listed): string => id.replace("-", "_").toLowerCase();
      const project = await makeProject();
      const sources = filesUnder(path.join(cwd, "src")).map((file) => path.relative(cwd, file));
      for (const mutant of judged) {
        for (const file of sample.includes(mutant) ? sources : [mutant.file]) {
          const text =
            file === mutant.file
              ? editedSource(mutant)
              : fs.readFileSync(path.join(cwd, file), "utf8");
          const name = packageOf(mutant);
          await writeFiles(project, {
            [file.replace("shop", name)]: text.replace("package shop", `package ${name}`),
          });
        }
      }
      const cold = (await runJson(["test", "--no-warm", ...flags], { cwd: project })).report;
      expect(cold.error).toBeUndefined();
      const verdictOn = (mutant: Listed): string => {
        const own = cold.tests.filter(({ id }) => id.startsWith(`${packageOf(mutant)}.`));
        expect(own).toHaveLength(11);
        return own.every(({ status }) => status === "passed") ? "Survived" : "Killed";
      };
      expect(sample.map((one) => [one.id, verdictOn(one)])).toEqual(
        sample.map((one) => [one.id, one.status]),
      );
    },
    LONG_MS,
  );
});

describe("a project with a build", () => {
  test.each([
    ["Maven", "builds/maven", "jobs"],
    ["sbt", "builds/sbt", "modules/spark jobs"],
  ])("of %s has the mutants of its Spark module killed", async (_, fixture, module) => {
    const { report } = await mutate(await copyFixture(fixture), "--module", "jobs");
    expect(Object.keys(report.files)).toEqual([`${module}/src/main/scala/shop/Totals.scala`]);
    expect(report.summary.operators.MTR?.statuses).toEqual({ Killed: 3 });
  });
});
