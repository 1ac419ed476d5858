package example

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc._

class WordCountSuite extends AnyFunSuite with SparkSuite {
  test("counts each word whatever its case") {
    val lines = sc.parallelize(Seq("To be, or not to be", "that is the question"))

    // Computed on the first run, and restored until the code or the input above changes.
    val counts = WordCount.countWords(lines).dtCheckpoint(name = "counts")

    assertEqual(counts.filter(_._2 > 1), Seq("to" -> 2, "be" -> 2))
  }
}
