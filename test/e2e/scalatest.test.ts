import { rm } from "node:fs/promises";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { makeProject, runHarness, runJson, writeFiles } from "../support/harness.js";
import { resultOf, schemaErrors, statuses } from "../support/records.js";

const HEADER = `package cases
import org.scalatest._
import org.scalatest.funsuite.AnyFunSuite
import sparkdtc._
`;

const FILES = {
  "test_also.py": "def test_python(): pass\n",
  "src/main/java/cases/Twice.java":
    "package cases;\npublic class Twice { public static int of(int x) { return 2 * x; } }\n",
  "src/main/scala/cases/Rows.scala": `package cases
object Rows {
  def explode(x: Int): Int = throw new IllegalStateException("bad row " + x)
  def main(args: Array[String]): Unit = println("twice " + Twice.of(args(0).toInt))
}
`,
  "src/test/resources/greeting.txt": "hello",
  "src/test/scala/cases/Crashes.scala": `${HEADER}
class AExitSuite extends AnyFunSuite {
  test("before") {}
  test("exits") { System.exit(0) }
  test("after") {}
}
class ConstructorSuite extends AnyFunSuite { require(false, "cannot load"); test("t") {} }
class BeforeAllSuite extends AnyFunSuite with BeforeAndAfterAll {
  override def beforeAll(): Unit = sys.error("no set-up")
  test("t") {}
}
class BExitSuite extends AnyFunSuite { System.exit(0) }
class AfterAllSuite extends AnyFunSuite with BeforeAndAfterAll {
  override def afterAll(): Unit = sys.error("no teardown")
  test("t") {}
}
class AfterEachSuite extends AnyFunSuite with BeforeAndAfterEach {
  override def afterEach(): Unit = sys.error("no clean-up")
  test("t") {}
}
`,
  "src/test/scala/cases/Plain.scala": `${HEADER}
class PlainSuite extends AnyFunSuite {
  test("reads \\"resources\\" as files") {
    val file = java.nio.file.Paths.get(getClass.getResource("/greeting.txt").toURI)
    assert(java.nio.file.Files.readString(file) == "hello")
  }
  test("slow", Tag("slow")) { assert(Twice.of(1) == 3) }
  ignore("ignored") {}
}
class LateSuite extends funsuite.AsyncFunSuite {
  test("fails later") { scala.concurrent.Future(1).map(one => assert(one == 2)) }
}
abstract class Base extends AnyFunSuite { test("t") { fail() } }
@DoNotDiscover class Hidden extends Base
class OnOrc extends Suites(new Shared("orc"))
class OnText extends Suites(new Shared("text"))
class Shared(format: String) extends AnyFunSuite { test("t") { assert(format == "orc") } }
`,
  "src/test/scala/cases/Spark.scala": `${HEADER}
class SessionSuite extends AnyFunSuite with SparkSuite {
  import spark.implicits._
  val offset = 1
  test("has implicits") { assert(Seq(1, 2).toDS().map(x => Twice.of(x)).collect().sum == 6) }
  test("executor error") { sc.parallelize(Seq(7)).map(Rows.explode).collect() }
  test("captures the suite") { sc.parallelize(Seq(1)).map(_ + offset).collect() }
  test("stops") { spark.stop() }
}
`,
};

describe("a project with Scala, Java and Python at an awkward path", () => {
  let cwd: string;
  let run: { exitCode: number | undefined; stderr: string; report: RunRecord };

  beforeAll(async () => {
    cwd = path.join(await makeProject(), "données, 100% vraies");
    await runHarness(["init", "scala", "--project", cwd]);
    await writeFiles(cwd, FILES);
    run = await runJson(["test-on-cluster"], { cwd });
  });

  test("gives every test its verdict, and a broken suite never passes", () => {
    expect(statuses(run.report)).toEqual({
      "cases.AExitSuite::before": "passed",
      "cases.AExitSuite::exits": "error",
      "cases.AExitSuite::after": "passed",
      "cases.AfterAllSuite::t": "passed",
      "cases.AfterAllSuite": "error",
      "cases.AfterEachSuite::t": "passed",
      "cases.AfterEachSuite": "error",
      "cases.BExitSuite": "error",
      "cases.BeforeAllSuite": "error",
      "cases.ConstructorSuite": "error",
      "cases.LateSuite::fails later": "failed",
      'cases.PlainSuite::reads "resources" as files': "passed",
      "cases.Shared::t": "failed",
      "cases.PlainSuite::slow": "failed",
      "cases.PlainSuite::ignored": "skipped",
      "cases.SessionSuite::has implicits": "passed",
      "cases.SessionSuite::executor error": "failed",
      "cases.SessionSuite::captures the suite": "failed",
      "cases.SessionSuite::stops": "passed",
      "example.WordCountSuite::counts each word whatever its case": "passed",
      "test_also.py::test_python": "passed",
    });
    expect(run.exitCode).toBe(1);
    expect(schemaErrors(run.report)).toEqual([]);
  });

  test("a suite that is nested in two others runs in each, under its own id", () => {
    expect(run.report.tests.filter(({ id }) => id === "cases.Shared::t")).toMatchObject([
      { parent: "cases.OnOrc", status: "passed" },
      { parent: "cases.OnText", status: "failed" },
    ]);
  });

  test("stores the checkpoint of init's example, on a session that an earlier suite stopped", () => {
    const { checkpoints } = resultOf(run.report, "counts each word whatever its case");
    expect(checkpoints).toMatchObject([{ name: "counts", outcome: "miss", rows: 8 }]);
  });

  test.each([
    ["executor error", /^java.lang.IllegalStateException: bad row 7$/, "main/scala/cases/Rows", 3],
    ["slow", /^2 did not equal 3$/, "test/scala/cases/Plain", 11],
    [
      "captures the suite",
      /NotSerializableException[^]*SessionSuite/,
      "test/scala/cases/Spark",
      11,
    ],
    ["cases.ConstructorSuite", /cannot load/, "test/scala/cases/Crashes", 11],
  ])("shows the root cause and the user's line for %s", (name, message, file, line) => {
    expect(resultOf(run.report, name)).toMatchObject({
      message: expect.stringMatching(message),
      location: { file: `src/${file}.scala`, line },
    });
  });

  test("N01 names the suite that stopped the shared session", () => {
    expect(run.report.warnings).toEqual([expect.stringMatching(/^cases.SessionSuite stopped/)]);
  });

  test("selects by suite and tag, and does not compile unchanged sources again", async () => {
    const args = ["test-only-on-cluster", "PlainSuite", "--", "-l", "slow"];
    const { exitCode, report, stderr } = await runJson(args, { cwd });
    expect(Object.values(statuses(report))).toEqual(["passed", "skipped"]);
    expect(stderr).not.toContain("Compiling");
    expect(exitCode).toBe(0);
  });

  test("a pattern that matches nothing is named", async () => {
    const args = ["test-only-on-cluster", "PlainSuite::reads*", "PlainSuite::absent"];
    const { exitCode, report } = await runJson(args, { cwd });
    expect(report.error?.message).toMatch(/^No test matches "PlainSuite::absent"/);
    expect(exitCode).toBe(2);
  });

  test("submit runs a main class with its arguments", async () => {
    const { exitCode, stdout } = await runHarness(["submit", "cases.Rows", "--", "21"], { cwd });
    expect(stdout).toMatch(/^twice 42$/m);
    expect(exitCode).toBe(0);
  });

  test("submit names a class that has no main method", async () => {
    const { exitCode, report } = await runJson(["submit", "cases.Twice"], { cwd });
    expect([exitCode, report.error?.code]).toEqual([2, "NO_SUCH_MAIN"]);
  });

  test("a deleted source leaves no class behind, so its users fail to compile", async () => {
    await rm(path.join(cwd, "src/main/java"), { recursive: true });
    const { exitCode, report } = await runJson(["test"], { cwd });
    expect(report.error?.message).toMatch(
      /does not compile[^]*\nsrc\/main\/scala\/cases\/Rows.scala:4: error: not found: value Twice/,
    );
    expect([exitCode, report.tests]).toEqual([1, []]);
  });
});
