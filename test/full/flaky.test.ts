import fs from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import { filesUnder } from "../../harness/project/disk/files.js";
import type { FlakyReport } from "../../harness/protocol/flaky.js";
import { copyFixture } from "../support/fixtures.js";
import {
  breachesOfSchema,
  factorsIn,
  findingOf,
  MACHINE,
  nameOf,
  paste,
} from "../support/flaky.js";
import { makeProject, runJson, startHarness } from "../support/harness.js";
import { warmEnv } from "../support/warm/env.js";

const env = { ...warmEnv(), ...MACHINE };
const LONG_MS = 30 * 60 * 1000;

const flaky = (cwd: string, ...args: string[]) =>
  runJson<FlakyReport>(["flaky", ...args], { cwd, env });

const SEEDED = {
  python: {
    factors: {
      test_subtracts: ["partition-count", "row-order"],
      test_joins_letters: ["row-order"],
      test_first: ["row-order"],
      test_drops_duplicates: ["row-order"],
      test_sorts_and_then_drops_duplicates: ["row-order"],
      test_prefers_the_left_of_a_union: ["row-order"],
      test_first_in_a_subquery: ["row-order"],
      test_collects_after_a_repartitioning: ["row-order"],
      test_numbers_a_files_lines: ["partition-count"],
      test_counts_in_a_map: ["task-retry"],
      test_one_partition_after_a_shuffle: ["shuffle-partitions"],
      test_adapts: ["adaptive-execution"],
      test_generates_code: ["code-generation"],
      test_broadcasts: ["broadcast-joins"],
      test_zone_of_the_session: ["time-zone"],
      test_zone_of_the_driver: ["time-zone"],
      test_zone_of_a_worker: ["time-zone"],
      test_locale_of_the_jvm: ["locale"],
      test_locale_of_the_driver: ["locale"],
      test_locale_of_a_worker: ["locale"],
      test_hashes_of_the_driver: ["hash-seed"],
      test_hashes_of_a_worker: ["hash-seed"],
      "test_has_no_views[it's $(odd) *]": ["test-order"],
      test_reads_prices: ["test-order"],
      test_fails_every_third_time: ["random"],
    },
    polluted: ["test_has_no_views[it's $(odd) *]", "test_leaks_a_view"],
    needy: ["test_reads_prices", "test_loads_prices"],
    zoned: "test_zone_of_the_session",
    failing: "test_always_fails",
    gaps: [
      "test_fixes_its_zone time-zone",
      "test_fixes_its_partitions partition-count",
      "test_has_a_barrier task-retry",
    ],
  },
  scala: {
    factors: {
      subtracts: ["partition-count", "row-order"],
      "joins letters": ["row-order"],
      "takes the first": ["row-order"],
      "drops duplicates": ["row-order"],
      "has one partition after a shuffle": ["shuffle-partitions"],
      "counts in a map": ["task-retry"],
      "knows the day": ["time-zone"],
      "knows the day through Joda-Time": ["time-zone"],
      "writes in capitals": ["locale"],
      'a catalog isn\'t "$full"': ["test-order"],
      "a shop reads prices": ["test-order"],
      "fails every third time": ["random"],
    },
    polluted: ['a catalog isn\'t "$full"', "a shop leaks a view"],
    needy: ["a shop reads prices", "a shop loads prices"],
    zoned: "knows the day",
    failing: "always fails",
    gaps: ["joins letters partition-count"],
  },
} as const;

describe.each(["python", "scala"] as const)("the seeded faults in %s", (language) => {
  const seeded = SEEDED[language];
  let cwd: string;
  let report: FlakyReport;

  beforeAll(async () => {
    cwd = await copyFixture(`flaky/${language}`);
    ({ report } = await flaky(cwd, "--inject"));
  }, LONG_MS);

  test("are each named with their factors, and no sound test is", () => {
    expect(factorsIn(report)).toEqual(seeded.factors);
    expect(report.failing.map(({ id }) => nameOf(id))).toEqual([seeded.failing]);
    expect(breachesOfSchema(report)).toEqual([]);
  });

  test("are narrowed to one other test, or to the nearest value", () => {
    const [{ after }, { needs }] = [seeded.polluted, seeded.needy].map(([name]) =>
      findingOf(report, name),
    ) as [FlakyReport["flaky"][number], FlakyReport["flaky"][number]];
    expect(after?.map(nameOf)).toEqual([seeded.polluted[1]]);
    expect(needs?.map(nameOf)).toEqual([seeded.needy[1]]);
    expect(findingOf(report, seeded.zoned).value).toBe("Atlantic/Cape_Verde");
  });

  test("do not count as clean where a variation had no effect", () => {
    const gaps = report.notVaried.map(({ id, factor }) => `${nameOf(id)} ${factor}`);
    expect(gaps).toEqual(expect.arrayContaining([...seeded.gaps]));
    const clean = report.tests.filter(({ verdict }) => verdict === "clean").map(({ id }) => id);
    expect(clean.length).toBeGreaterThan(3);
    expect(report.notVaried.filter(({ id }) => clean.includes(id))).toEqual([]);
  });

  test("leave no checkpoint and no history of tests", () => {
    expect(filesUnder(path.join(cwd, ".harness", "checkpoints"))).toEqual([]);
    expect(fs.existsSync(path.join(cwd, ".harness", "history", "uses.json"))).toBe(false);
  });

  test(
    "pass in an ordinary run, and fail in their replays although that stored checkpoints",
    async () => {
      const { report: ordinary } = await runJson(["test"], { cwd, env });
      const failed = ordinary.tests.filter(({ status }) => status !== "passed");
      expect(failed.map(({ id }) => nameOf(id)).filter((name) => !/third/.test(name))).toEqual([
        seeded.failing,
      ]);
      expect(ordinary.summary?.misses).toBeGreaterThan(0);
      for (const { replay } of [...report.flaky, ...report.failing]) {
        expect([replay, (await paste(replay, env)).exitCode]).toEqual([replay, 1]);
      }
    },
    LONG_MS,
  );
});

describe("a search", () => {
  const HANGS =
    "import os, time\n\ndef test_waits():\n    time.sleep(600 * (os.environ['TZ'] != 'UTC'))\n";

  test("counts a time-out under a variation as a failure", async () => {
    const cwd = await makeProject({ "test_waits.py": HANGS });
    const args = ["--vary", "time-zone=Europe/Paris", "--timeout", "1"];
    const { report } = await flaky(cwd, ...args);
    expect(report.flaky).toMatchObject([
      { factor: "time-zone", replay: expect.stringContaining("--timeout=1") },
    ]);
  });

  test.each([
    [
      "a factor",
      "assert os.environ['TZ'] == 'UTC', 'no set-up'",
      /time-zone=Europe\/Paris.*--skip/,
    ],
    [
      "a repeat",
      "assert not os.path.exists('left'), 'no set-up'\nos.mkdir('left')",
      /nothing varied/,
    ],
  ])("fails, and blames no test, if %s breaks the run outside the tests", async (_, setUp, why) => {
    const cwd = await makeProject({
      "conftest.py": `import os\n\n${setUp}\n`,
      "test_sums.py": "def test_adds():\n    assert 1 + 1 == 2\n",
    });
    const { report, exitCode } = await flaky(cwd, "--vary", "time-zone=Europe/Paris");
    expect([exitCode, report]).toMatchObject([
      1,
      { error: { code: "RUN_BROKE", message: expect.stringMatching(why) } },
    ]);
    expect(JSON.stringify(report)).toContain("no set-up");
  });

  test("ends with 130 and a partial report on Ctrl-C", async () => {
    const cwd = await makeProject({ "test_waits.py": HANGS });
    const child = startHarness(["flaky", "--json", "--vary", "time-zone"], { cwd, env });
    child.stderr.on(
      "data",
      (text) => String(text).includes("nothing varied") && child.kill("SIGINT"),
    );
    const { exitCode, stdout } = await child;
    expect([exitCode, JSON.parse(stdout)]).toMatchObject([
      130,
      { status: "interrupted", flaky: [] },
    ]);
  });

  test("finds a view that one file leaks to another, as plain pytest would let it", async () => {
    const cwd = await makeProject({
      "test_a.py": "def test_leaks(spark):\n    spark.range(1).createTempView('v')\n",
      "test_b.py": "def test_none(spark):\n    assert not spark.catalog.tableExists('v')\n",
    });
    const { report } = await flaky(cwd, "--vary", "test-order");
    expect(report.flaky).toMatchObject([{ after: ["test_a.py::test_leaks"] }]);
    expect((await paste(findingOf(report, "test_none").replay, env)).exitCode).toBe(1);
  });

  test("does not call a test clean whose id changes with each run", async () => {
    const cwd = await makeProject({
      "test_ids.py": `import pytest, uuid

@pytest.mark.parametrize("key", [uuid.uuid4().hex])
def test_key(key):
    assert key
`,
    });
    const { report } = await flaky(cwd, "--vary", "hash-seed=1");
    expect(report.tests).toMatchObject([{ verdict: "partly-varied" }]);
  });

  test("does not call a test clean that its replay skips", async () => {
    const cwd = await makeProject({
      "test_off.py": "import pytest\n\ndef test_off():\n    pytest.skip()\n",
    });
    const { report } = await flaky(cwd, "--replay", "test_off.py::test_off");
    expect(report.tests).toMatchObject([{ verdict: "skipped" }]);
  });

  test("reaches a second JVM, and leaves nothing in it", async () => {
    const cwd = await makeProject({
      "test_jvm.py": `from pyspark.sql import SparkSession

def test_zone():
    spark = SparkSession.builder.config("spark.driver.memory", "600m").getOrCreate()
    assert spark.conf.get("spark.sql.session.timeZone") == "UTC"
`,
    });
    const first = ["--vary", "time-zone=Europe/Paris", "--replay", "test_jvm.py::test_zone"];
    expect((await flaky(cwd, ...first)).exitCode).toBe(1);
    expect((await flaky(cwd, ...first.slice(2))).exitCode).toBe(0);
  });
});
