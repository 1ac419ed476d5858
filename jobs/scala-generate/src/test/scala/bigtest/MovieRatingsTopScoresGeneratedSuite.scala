// Made by: harness generate bigtest.MovieRatings.topScores
// These tests record what the function does today, right or wrong: read what they expect.

package bigtest

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.{assertEqual, SparkSuite}

class MovieRatingsTopScoresGeneratedSuite extends AnyFunSuite with SparkSuite {
  // Likely a bug: the function throws on this input.
  test("path 1: lines, map: (parts(0)) throws ArrayIndexOutOfBoundsException") {
    val thrown = rootCauseOf(resultOf(Seq(":")).collect())
    assert(thrown == "java.lang.ArrayIndexOutOfBoundsException")
  }

  // Likely a bug: the function throws on this input.
  // Path 2: lines, map: (parts(1).split(",")(0).split("_")(1).substring(0, 1)) throws StringIndexOutOfBoundsException
  test("path 2: lines, map: (parts(1).split(\",\")(0).split(\"_\")(1).substring(0, 1)) throws") {
    val thrown = rootCauseOf(resultOf(Seq("ice:sun__sea")).collect())
    assert(thrown == "java.lang.StringIndexOutOfBoundsException")
  }

  // Likely a bug: the function throws on this input.
  test("path 3: lines, map: (score.toInt) throws NumberFormatException") {
    val thrown = rootCauseOf(resultOf(Seq("gem:tin_oax")).collect())
    assert(thrown == "java.lang.NumberFormatException")
  }

  // a value on the boundary (MovieRatings.scala:17)
  test("path 4: lines, filter: (score > 4) false, dropped") {
    val result = resultOf(Seq("tea:fir_4"))
    assertEqual(result, Seq())
  }

  // a value beside the boundary (MovieRatings.scala:17)
  test("path 5: lines, filter: (score > 4) true, kept") {
    val result = resultOf(Seq("oak:yew_5", "oak:elm_5"))
    assertEqual(result, Seq("oak,10"))
  }

  test("case 6: longer texts and larger numbers than it needs") {
    val result = resultOf(Seq("pie:bun_9_soy,ale:oat"))
    assertEqual(result, Seq("pie,9"))
  }

  test("all rows together, and some twice") {
    val result = resultOf(
      Seq(
        "tea:fir_4",
        "oak:yew_5",
        "oak:elm_5",
        "pie:bun_9_soy,ale:oat",
        "ale:oat_9",
        "oak:yew_5",
        "oak:elm_5"
      )
    )
    assertEqual(result, Seq("ale,9", "pie,9", "oak,20"))
  }

  private def resultOf(lines: Seq[String]) =
    MovieRatings.topScores(sc.parallelize(lines, 1))

  private def rootCauseOf(job: => Any): String = {
    val causes = Iterator.iterate(intercept[Throwable](job))(_.getCause)
    causes.dropWhile(_.getCause != null).next().getClass.getName
  }
}
