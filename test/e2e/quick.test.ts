import { beforeAll, describe, expect, test } from "@jest/globals";

import { isFailure, type RunRecord } from "../../harness/protocol/record.js";
import { keptRunFiles } from "../../harness/report/kept-runs.js";
import { copyFixture } from "../support/fixtures.js";
import { runJson, startHarness } from "../support/harness.js";
import { quickRun, replace, shortName } from "../support/quick/runs.js";
import { warmEnv } from "../support/warm/env.js";

const PARSE = "etl/parse.py";
const PASSING = 22;

describe("quick runs of PySpark tests", () => {
  const env = warmEnv();
  let cwd = "";

  beforeAll(async () => {
    cwd = await copyFixture("quick");
    const { report } = await runJson(["test"], { cwd, env });
    expect(report.tests.filter(isFailure)).toEqual([]);
  });

  test("N20: after an ordinary run, starts no driver and explains each skip", async () => {
    const kept = keptRunFiles(cwd);
    const { report, stderr } = await quickRun(["--explain"], { cwd, env });
    expect([kept.length, keptRunFiles(cwd)]).toEqual([1, kept]);
    expect(report).toMatchObject({ exitCode: 0, tests: [], summary: { unaffected: PASSING } });
    expect(report.drivers ?? []).toEqual([]);
    expect(report.explanations?.filter(({ ran }) => !ran)).toHaveLength(PASSING + 1);
    expect(stderr).toMatch(/left out \S+test_sql +it passed, and nothing that it used has changed/);
  });

  test("N20: runs just the users of a SQL file, fixture, UDF or data file", async () => {
    const undos = [
      await replace("sql/total.sql", "4", "5")(cwd),
      await replace("tests/conftest.py", '"b"', '"c"')(cwd),
      await replace(PARSE, "upper", "lower")(cwd),
      await replace("data/rows.csv", "b,2\n", "")(cwd),
    ];
    const edited = await quickRun(["--explain"], { cwd, env });
    for (const undo of undos) await undo();
    const restored = await quickRun([], { cwd, env });

    const ran = edited.report.explanations?.filter((one) => one.ran) ?? [];
    expect(Object.fromEntries(ran.map(({ id, reason }) => [shortName(id), reason]))).toEqual({
      sql: "sql/total.sql changed",
      first_word: "make_words changed, tests/conftest.py",
      last_word: "make_words changed, tests/conftest.py",
      udf: "louder changed, etl/parse.py",
      udf_again: "louder changed, etl/parse.py",
      csv: "data/rows.csv changed",
      worker_file: "a data file changed, and it may read any",
    });
    expect(edited.failed).toEqual(["csv", "last_word", "sql", "udf", "udf_again"]);
    expect([restored.ran, restored.failed]).toEqual([edited.ran, []]);
  });

  test("--watch runs again after each save, failures first, until Ctrl-C", async () => {
    const command = startHarness(["test-quick-on-cluster", "--watch", "--json"], { cwd, env });
    const lines = command[Symbol.asyncIterator]();
    async function nextRun(): Promise<string[]> {
      const { tests } = JSON.parse(String((await lines.next()).value)) as RunRecord;
      return tests.map(({ id, status }) => `${shortName(id)} ${status}`);
    }
    try {
      expect(await nextRun()).toEqual([]);
      await replace(PARSE, "len(text.split())", "len(text)")(cwd);
      expect(await nextRun()).toEqual(["count failed"]);
      await replace(PARSE, "strip()", 'strip(" ")')(cwd);
      expect(await nextRun()).toEqual(["count failed", "clean passed"]);
    } finally {
      command.kill("SIGINT");
    }
    const { exitCode, stderr } = await command;
    expect([exitCode, stderr]).toEqual([130, expect.stringContaining(`Changed: ${PARSE}`)]);
  });

  // Last, because another environment restarts the driver.
  test("N20: runs the test that reads a changed variable", async () => {
    const { ran, failed } = await quickRun(["test_plain.py"], {
      cwd,
      env: { ...env, QUICK_REGION: "us" },
    });
    expect([ran, failed]).toEqual([
      ["count", "region"],
      ["count", "region"],
    ]);
  });
});
