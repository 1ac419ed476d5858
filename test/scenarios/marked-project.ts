import type { RunRecord } from "../../harness/protocol/record.js";

/** The tests of `markedProject`. Each has one mark. */
export const PASSING = {
  "MarkedSuite::an edited object": "passed",
  "MarkedSuite::a Dataset": "passed",
  "MarkedSuite::a block": "passed",
  "test_marked.py::test_edited_global": "passed",
  "test_marked.py::test_frame": "passed",
  "test_marked.py::test_block": "passed",
};

export function outcomes(report: RunRecord): Record<string, string> {
  return Object.fromEntries(
    report.tests.map(({ id, checkpoints }) => [id, checkpoints.map((c) => c.outcome).join()]),
  );
}

/** Each form of mark in both languages. Only the tests named "edited" read `suffix`. */
export function markedProject(suffix: string): Record<string, string> {
  return {
    "src/test/scala/MarkedSuite.scala": `
import org.scalatest.funsuite.AnyFunSuite
import sparkdtc._

object Rules {
  val suffix = "${suffix}"
  val factor = 3
}

class MarkedSuite extends AnyFunSuite with SparkSuite {
  test("an edited object") {
    val words = sc.parallelize(Seq("a"), 1).map(_ + Rules.suffix).dtCheckpoint()
    assert(words.collect().toList == List("a${suffix}"))
  }

  test("a Dataset") {
    import spark.implicits._
    val numbers = spark.range(0, 3, 1, 1).map(_ * Rules.factor).dtCheckpoint(name = "numbers")
    assert(numbers.collect().toList == List(0, 3, 6))
  }

  test("a block") {
    val sorted = dtCheckpointed()(sc.parallelize(Seq(2, 1), 2).sortBy(identity))
    assert(sorted.collect().toList == List(1, 2))
  }
}
`,
    "test_marked.py": `
import sparkdtc

SUFFIX = "${suffix}"

def test_edited_global(sc):
    words = sc.parallelize(["a"], 1).map(lambda word: word + SUFFIX).dtCheckpoint()
    assert words.collect() == ["a${suffix}"]

def test_frame(spark):
    numbers = spark.range(0, 3, 1, 1).selectExpr("id * 3").dtCheckpoint()
    assert numbers.rdd.map(lambda row: row[0]).collect() == [0, 3, 6]

def test_block(spark):
    assert sparkdtc.checkpointed(lambda: spark.range(0, 2, 1, 1)).count() == 2
`,
  };
}
