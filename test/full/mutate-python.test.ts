import fs from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { MutationReport } from "../../harness/features/mutate/report.js";
import { filesUnder } from "../../harness/project/disk/files.js";
import { OPERATORS } from "../../harness/protocol/mutants.js";
import { copyExample, copyFixture } from "../support/fixtures.js";
import { makeProject, runJson, startHarness, writeFiles } from "../support/harness.js";
import { editedSource, mutantsIn, withStatus, type Listed } from "../support/mutants.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const LONG_MS = 900_000;

const mutate = (cwd: string, ...args: string[]) =>
  runJson<MutationReport>(["mutate", ...args], { cwd, env });

describe("the example", () => {
  test(
    "has tests that kill every mutant that is not marked equivalent",
    async () => {
      const { report, exitCode } = await mutate(
        await copyExample("pyspark-mutation"),
        "--no-reduce",
      );
      expect(Object.keys(report.summary.statuses).sort()).toEqual(["Ignored", "Killed"]);
      expect(Object.keys(report.summary.operators).sort()).toEqual(Object.keys(OPERATORS).sort());
      expect(exitCode).toBe(0);
    },
    LONG_MS,
  );

  test("leaves the expected survivors once a test is weakened", async () => {
    const cwd = await copyExample("pyspark-mutation");
    const file = path.join(cwd, "tests/test_visits.py");
    const weak = fs.readFileSync(file, "utf8").replace('"a,300,9"', '"a,200,9"');
    fs.writeFileSync(file, weak);
    const args = ["programs/visits.py", "--operators", "Comparison", "--full-matrix"];
    const { report } = await mutate(cwd, ...args, "--", "-k", "visits");
    expect(withStatus(report, "Survived")).toEqual(["34 Comparison > becomes >="]);
    // The scan's two mutants have one test, which kills one. The dates' four have three tests each.
    const kills = mutantsIn(report).flatMap(({ killedBy = [] }) => killedBy).length;
    expect(report.summary.operators.Comparison?.killedRatio).toBeCloseTo((100 * kills) / 14);
  });
});

describe("a verdict equals that of a cold run on the edited source", () => {
  let sample: Listed[];
  beforeAll(async () => {
    const cwd = await copyExample("pyspark-mutation");
    const all = mutantsIn((await mutate(cwd, "--list", "--no-reduce")).report);
    // Of each operator its last mutant, and the first that is expected to survive.
    const ids = Object.keys(OPERATORS).flatMap((name) => {
      const own = all.filter(({ mutatorName }) => mutatorName === name);
      const [equivalent, others] = [true, false].map((wanted) =>
        own.filter(({ status }) => (status === "Ignored") === wanted),
      );
      return [equivalent?.[0], others?.at(-1)].flatMap((one) => one?.id ?? []);
    });
    sample = mutantsIn((await mutate(cwd, "--mutant", ids.join(","))).report);
    expect(new Set(sample.map(({ status }) => status))).toEqual(new Set(["Killed", "Survived"]));
  }, LONG_MS);

  test.each(Object.keys(OPERATORS))("for %s", async (operator) => {
    const own = sample.filter(({ mutatorName }) => mutatorName === operator);
    expect(own).not.toEqual([]);
    for (const mutant of own) {
      const cwd = await copyExample("pyspark-mutation");
      await writeFiles(cwd, { [mutant.file]: editedSource(mutant) });
      const tests = `tests/test_${path.basename(mutant.file)}`;
      const { report } = await runJson(["test", tests, "--fail-fast", "--no-warm"], { cwd });
      expect(report.summary).toMatchObject({ errors: 0 });
      expect(report.status).toBe(mutant.status === "Killed" ? "failed" : "passed");
    }
  });
});

describe("code in other styles", () => {
  let cwd: string;
  let report: MutationReport;
  beforeAll(async () => {
    cwd = await copyFixture("mutate-styles");
    const file = path.join(cwd, "styles.py");
    fs.writeFileSync(file, `\ufeff${fs.readFileSync(file, "utf8").replaceAll("\n", "\r\n")}`);
    ({ report } = await mutate(cwd, "--rules", "R1,R4"));
  }, LONG_MS);

  test("gives only mutants that run, so that tests which check nothing kill none", () => {
    const others = mutantsIn(report).filter(({ status }) => status !== "Survived");
    expect(others.map((one) => [one.description, one.statusReason])).toEqual([]);
    expect(withStatus(report, "Survived")).toEqual(
      expect.arrayContaining([
        "13 JTR LEFT SEMI JOIN becomes LEFT ANTI JOIN",
        "25 NullHandling na.fill is deleted",
        "38 ATR sum becomes max",
        "55 Arithmetic * becomes +",
        "61 JTR join becomes fullOuterJoin",
      ]),
    );
  });

  test("leaves the join and union of texts and sets alone", () => {
    expect(mutantsIn(report).filter(({ location }) => location.start.line === 65)).toEqual([]);
  });

  test("counts what fills a cache for the tests that find it filled", () => {
    expect(mutantsIn(report).at(-1)?.coveredBy).toContain("test_styles.py::test_limit[2]");
  });

  test("keeps the verdicts so far after Ctrl-C", async () => {
    fs.rmSync(path.join(cwd, ".harness/history/mutants.json"));
    const args = ["--operators", "JTR"];
    const running = startHarness(["mutate", ...args], { cwd, env });
    running.stdout.on(
      "data",
      (text) => String(text).includes("survived") && running.kill("SIGINT"),
    );
    expect(await running).toMatchObject({
      exitCode: 130,
      stdout: expect.stringMatching(/^Mutants +\d+ of \d+ judged/m),
    });
    const reused = mutantsIn((await mutate(cwd, ...args)).report).map((one) => one.reused);
    expect([reused[0], reused.at(-1)]).toEqual([true, undefined]);
  });
});

test(
  "a hang or a crash costs that mutant alone",
  async () => {
    const cwd = await makeProject({
      "risky.py": `import os

def to_zero(n):
    while n != 0:
        n -= 2
    return n

def guard(n):
    return os.abort() if n == 7 else n

def run(numbers):
    return numbers.map(to_zero).map(guard).map(lambda n: n + 1)
`,
      "test_risky.py": `import risky

def test_all_end_at_one(sc):
    assert risky.guard(4) == 4
    assert risky.run(sc.parallelize([4], 1)).collect() == [1]
`,
    });
    const { report } = await mutate(cwd, "--operators", "Arithmetic,Comparison", "--timeout", "15");
    expect(mutantsIn(report)).toMatchObject([
      { description: "!= becomes ==", status: "Killed" },
      { description: "-= becomes +=", status: "Timeout" },
      {
        description: "== becomes !=",
        status: "Killed",
        statusReason: expect.stringMatching(/driver/),
      },
      { description: "+ becomes -", status: "Killed", statusReason: expect.stringMatching(/-1/) },
    ]);
  },
  LONG_MS,
);

// In a project of its own: once its test fails unmutated, other verdicts that ran it are withdrawn.
test(
  "no mutant is killed by the files that an earlier kill left",
  async () => {
    const out = JSON.stringify(path.join(await makeProject(), "out"));
    const cwd = await makeProject({
      "write.py": `def export(rows, path):
    rows.where("id >= 0").where("id < 2").where("id <= 9").write.mode("append").parquet(path)
`,
      "test_export.py": `import shutil
import write

def test_export(spark):
    write.export(spark.range(1, 3), ${out})
    assert spark.read.parquet(${out}).count() == 1
    shutil.rmtree(${out})
`,
    });
    const { report } = await mutate(cwd, "--operators", "ColumnBoundary");
    expect(mutantsIn(report).map(({ status }) => status)).toEqual([
      "Survived",
      "RuntimeError",
      "RuntimeError",
    ]);
  },
  LONG_MS,
);

describe("code that keeps state, or imports nothing", () => {
  let report: MutationReport;
  const statusesIn = (file: string) =>
    mutantsIn(report)
      .filter((one) => one.file === file)
      .map(({ status }) => status);
  beforeAll(async () => {
    const cwd = await makeProject({
      "lazy.py": `TABLES = {}

class Catalog:
    kept = None

    def adults(self, spark):
        if self.kept is None:
            self.kept = spark.range(16, 20).where("id >= 18")
        return self.kept

def small(spark):
    if not TABLES:
        TABLES.update(small=spark.range(5).where("id < 3"))
    return TABLES["small"]
`,
      "untested.py": `def wide(rows):\n    return rows.where("v > 1").groupBy("k").count()\n`,
      "test_all.py": `import lazy

CATALOG = lazy.Catalog()

def test_fills(spark):
    assert CATALOG.adults(spark).columns == lazy.small(spark).columns

def test_finds_filled(spark):
    assert (CATALOG.adults(spark).count(), lazy.small(spark).count()) == (2, 3)
`,
    });
    ({ report } = await mutate(cwd, "--operators", "ColumnBoundary"));
  }, LONG_MS);

  test("hides no test that finds a home-made cache filled", () => {
    expect(statusesIn("lazy.py")).toEqual(["Killed", "Killed"]);
  });

  test("counts an untested helper that imports nothing", () => {
    expect(statusesIn("untested.py")).toEqual(["NoCoverage"]);
  });
});

describe("checkpoints", () => {
  const FILES = {
    "etl/__init__.py": "",
    "etl/parse.py": `def parse(line):
    return int(line) * 2

def parsed(lines):
    return lines.map(parse).dtCheckpoint(name="upstream")
`,
    "etl/rules.py": `is_large = lambda n: n > 4

def keep(n):
    return is_large(n)

def large(numbers):
    return numbers.filter(keep).dtCheckpoint(name="downstream")
`,
    "test_etl.py": `import sparkdtc
from etl.parse import parsed
from etl.rules import large

def test_large(sc):
    numbers = parsed(sc.parallelize(["2", "3"], 1))
    assert sorted(numbers.collect()) == [4, 6]
    assert large(numbers).collect() == [6]
`,
  };
  const outcomes = ({ checkpoints = [] }: Pick<Listed, "checkpoints">) =>
    checkpoints.map(({ name, outcome }) => `${name} ${outcome}`).join(", ");

  test.each([
    ["code", {}, "upstream hit, downstream miss"],
    ["a trusted library", { trustedLibraries: ["etl"] }, "upstream miss, downstream miss"],
  ])("a mutant of %s neither reads the original's nor leaves any", async (_, config, expected) => {
    const cwd = await makeProject({ ...FILES, "harness.config.json": JSON.stringify(config) });
    const original = async () => (await runJson(["test"], { cwd, env })).report.tests[0]!;
    expect(outcomes(await original())).toBe("upstream miss, downstream miss");
    const stored = () => filesUnder(path.join(cwd, ".harness")).filter((f) => /\/part-/.test(f));
    const before = stored();

    const { report } = await mutate(cwd, "--operators", "Arithmetic,Comparison");
    const found = mutantsIn(report).map((one) => [one.file, one.status, outcomes(one)]);
    expect(found).toEqual([
      ["etl/parse.py", "Killed", "upstream miss"],
      ["etl/rules.py", "Killed", expected],
      ["etl/rules.py", "Killed", expected],
    ]);
    expect(stored()).toEqual(before);
    const after = await original();
    expect([after.status, outcomes(after)]).toEqual(["passed", "upstream hit, downstream hit"]);
  });
});
