import { existsSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";

import { filesUnder } from "../../harness/project/disk/files.js";
import type { RunRecord } from "../../harness/protocol/record.js";
import { startConnectServer, type ConnectServer } from "../support/clusters/connect.js";
import { copyFixture } from "../support/fixtures.js";
import { makeProject, runJson, startHarness } from "../support/harness.js";
import { resultOf, schemaErrors } from "../support/records.js";

const LONG_MS = 1_200_000;
const TOKEN = "a-t0ken-to-hide";

let server: ConnectServer;
beforeAll(async () => {
  server = await startConnectServer({ SIDE: "server", SPARK_CONNECT_AUTHENTICATE_TOKEN: TOKEN });
}, LONG_MS);
afterAll(() => server?.stop());

const master = () => ["--master", `${server.url}/;token=${TOKEN}`];
const inside = (cwd: string) => ({ cwd, env: { PYTHONPATH: server.clientPackages } });
const run = (cwd: string, ...args: string[]) => runJson([...args, ...master()], inside(cwd));

const LANGUAGES = [
  {
    language: "python",
    passing: ["fixture", "project_code_in_a_udf", "own_builder", "after_a_stop", "equality"],
    refused: [
      ...["sc_fixture", "sc_fixture_again", "rdd", "swallowed", "expected", "own_context"],
      ...["swallowed_context", "swallowed_on_import"],
    ],
    prefix: "test_",
    builder: /^tests\/test_frames\.py:\d+/,
  },
  {
    language: "scala",
    passing: [
      ...["fixture", "project code in a function", "code under test finds the session"],
      ...[
        "after the shared session was stopped",
        "new session",
        "own builder",
        "after a stop",
        "equality",
      ],
    ],
    refused: ["sc", "rdd", "swallowed", "own context", "swallowed context", "swallowed in set-up"],
    prefix: "",
    builder: /^Suites\.scala:\d+/,
  },
];

describe.each(LANGUAGES)("N26 $language", ({ language, passing, refused, prefix, builder }) => {
  let report: RunRecord;
  let written: string;
  const result = (name: string) => resultOf(report, prefix + name);
  beforeAll(async () => {
    const cwd = await copyFixture(`connect/${language}`);
    const ran = await run(cwd, "test", "--conf", "spark.sql.caseSensitive=true");
    report = ran.report;
    const kept = filesUnder(path.join(cwd, ".harness")).map((file) => readFileSync(file, "utf8"));
    written = [JSON.stringify(report), ran.stderr, ...kept].join("\n");
  }, LONG_MS);

  test.each(passing)("%s passes on the server", (name) => {
    const { status, master, message } = result(name);
    expect({ status, master, message }).toEqual({ status: "passed", master: server.url });
  });

  test.each(refused)("%s is reported as unsupported", (name) => {
    expect(result(name)).toMatchObject({
      status: "error",
      message: expect.stringMatching(/^Unsupported on Spark Connect: .* uses (rdd|.parkContext)/),
    });
  });

  test.each(["mark", "block"])("a %s bypasses, and says why", (name) => {
    expect(result(name)).toMatchObject({
      status: "passed",
      checkpoints: [{ outcome: "bypass", reason: expect.stringContaining("Spark Connect") }],
    });
  });

  test("a wrong result fails", () => expect(result("wrong").status).toBe("failed"));

  test("a marked test has RDDs, and is recorded as local", () =>
    expect(result("marked")).toMatchObject({ status: "passed", master: "local[*]" }));

  test("the builder's line is named for its master and for what the server cannot take", () => {
    const said = report.warnings.filter((text) => builder.test(text)).join("\n");
    expect(said).toContain(`asks for local[*] and gets ${server.url};`);
    expect(said).toContain("asks for spark.driver.memory, which a session cannot set");
  });

  test("the record is valid, and nothing holds the token", () => {
    expect(schemaErrors(report)).toEqual([]);
    expect(report.spark?.master).toBe(server.url);
    expect(written).not.toContain(TOKEN);
  });
});

test(
  "jobs run on the server, and one that swallows a refusal fails",
  async () => {
    const python = await copyFixture("connect/python");
    const job = await runJson(["submit", "job.py", ...master(), "--", "rdd"], inside(python));
    expect(job.stderr).toContain("hello job");
    expect(job.exitCode).toBe(1);
    expect(JSON.stringify(job.report)).toContain("Unsupported on Spark Connect: job.py:10");

    const scala = await run(await copyFixture("connect/scala"), "submit", "Words");
    expect(scala.stderr).toContain("on the server");
    expect(scala).toMatchObject({ exitCode: 0, report: { spark: { master: server.url } } });
  },
  LONG_MS,
);

test(
  "--keep-master leaves a named master local, and strict fails on each kind of bypass",
  async () => {
    const cwd = await makeProject({
      "test_a.py": `import sparkdtc
from pyspark.sql import SparkSession, functions as F
def test_mark(spark): spark.range(1).dtCheckpoint()
def test_plain(spark): assert spark.range(1).count() == 1
def test_own():
    spark = SparkSession.builder.master("local[1]").getOrCreate()
    assert spark.range(1).select(F.col("id")).rdd.count() == 1
`,
      "src/test/scala/A.scala": `import org.apache.spark.sql.SparkSession
import sparkdtc._
class A extends org.scalatest.funsuite.AnyFunSuite with SparkSuite {
  test("mark") { spark.range(1).dtCheckpoint() }
}
class B extends org.scalatest.funsuite.AnyFunSuite {
  test("own") { assert(SparkSession.builder().master("local[1]").getOrCreate().range(1).rdd.count() == 1) }
}`,
    });
    const { report } = await run(cwd, "test", "--keep-master", "--checkpoints=strict", "--inject");
    for (const name of ["test_own", "own"]) {
      expect(resultOf(report, name)).toMatchObject({ status: "passed", master: "local[1]" });
    }
    for (const name of ["test_mark", "mark", "test_plain"]) {
      const message = expect.stringMatching(/bypassed.*Spark Connect/);
      expect(resultOf(report, name)).toMatchObject({
        status: "failed",
        master: server.url,
        message,
      });
    }
  },
  LONG_MS,
);

test("a wrong token is a broken environment", async () => {
  const cwd = await makeProject({ "test_a.py": "def test_a(): pass\n" });
  const ran = await runJson(["test", "--master", `${server.url}/;token=wrong-t0ken`], { cwd });
  expect(ran).toMatchObject({ exitCode: 3, report: { error: { code: "MASTER_REFUSED" } } });
  expect(JSON.stringify(ran)).not.toContain("wrong-t0ken");
});

test(
  "a Python without the client's packages is a broken environment",
  async () => {
    const cwd = await makeProject({ "test_a.py": "def test_a(): pass\n" });
    const env = { PYTHONPATH: undefined };
    const { exitCode, report } = await runJson(["test", ...master()], { cwd, env });
    expect(report.error?.message).toMatch(/lacks grpcio, grpcio-status.*pyspark\[connect\]==/);
    expect(exitCode).toBe(3);
  },
  LONG_MS,
);

describe("a query without end", () => {
  const ENDLESS = `import os, time
from pyspark.sql import functions as F
def test_endless(spark):
    pulse = os.path.abspath("pulse")
    def beat(_):
        while True:
            with open(pulse, "a") as file: file.write(".")
            time.sleep(0.1)
    spark.range(1).select(F.udf(beat)("id")).collect()
`;

  async function startEndless(...flags: string[]) {
    const cwd = await makeProject({ "test_a.py": ENDLESS });
    const pulse = path.join(cwd, "pulse");
    const command = startHarness(["test", ...master(), ...flags], inside(cwd));
    while (!existsSync(pulse) && command.exitCode === null) await sleep(200);
    /** Returns when the task has stopped. */
    async function silence() {
      for (let size = -1; size !== statSync(pulse).size; await sleep(3_000)) {
        size = statSync(pulse).size;
      }
    }
    return { command, silence };
  }

  // The server would end a lost client's work by itself after five minutes.
  const BEFORE_THE_SERVER_MS = 280_000;

  test(
    "is ended on the server by a timeout",
    async () => {
      const { command, silence } = await startEndless("--timeout", "30");
      expect(await command).toMatchObject({
        exitCode: 1,
        stdout: expect.stringContaining("Timed out"),
      });
      await silence();
    },
    BEFORE_THE_SERVER_MS,
  );

  test(
    "is ended on the server by Ctrl-C",
    async () => {
      const { command, silence } = await startEndless();
      command.kill("SIGINT");
      expect((await command).exitCode).toBe(130);
      await silence();
    },
    BEFORE_THE_SERVER_MS,
  );

  test(
    "ends the run as broken when the server goes",
    async () => {
      const { command } = await startEndless();
      await server.stop();
      const { exitCode, stderr } = await command;
      expect(stderr).toContain("stopped answering during the run");
      expect(exitCode).toBe(3);
    },
    LONG_MS,
  );
});
