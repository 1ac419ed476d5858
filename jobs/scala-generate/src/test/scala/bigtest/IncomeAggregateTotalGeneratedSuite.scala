// Made by: harness generate bigtest.IncomeAggregate.total
// These tests record what the function does today, right or wrong: read what they expect.

package bigtest

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.SparkSuite

class IncomeAggregateTotalGeneratedSuite extends AnyFunSuite with SparkSuite {
  // Likely a bug: the function throws on this input.
  test("path 1: lines, map: (line.substring(0, 1)) throws StringIndexOutOfBoundsException") {
    val thrown = rootCauseOf(resultOf(Seq("")))
    assert(thrown == "java.lang.StringIndexOutOfBoundsException")
  }

  // Likely a bug: the function throws on this input.
  // Path 2: lines, map: (line.substring(0, 1) == "$") true, map: (_.toInt) throws NumberFormatException
  test("path 2: lines, map: (line.substring(0, 1) == \"$\") true, map: (_.toInt) throws") {
    val thrown = rootCauseOf(resultOf(Seq("$tin")))
    assert(thrown == "java.lang.NumberFormatException")
  }

  // Likely a bug: the function throws on this input.
  // Path 3: lines, map: (line.substring(0, 1) == "$") false, map: (_.toInt) throws NumberFormatException
  test("path 3: lines, map: (line.substring(0, 1) == \"$\") false, map: (_.toInt) throws") {
    val thrown = rootCauseOf(resultOf(Seq("pun")))
    assert(thrown == "java.lang.NumberFormatException")
  }

  // Likely a bug: the function throws on this input.
  // a value on the boundary (IncomeAggregate.scala:12)
  test(
    "path 4: lines, map: (line.substring(0, 1) == \"$\") true, filter: (_ < 300) false, dropped"
  ) {
    val thrown = rootCauseOf(resultOf(Seq("$300")))
    assert(thrown == "org.apache.spark.SparkUnsupportedOperationException")
  }

  // Likely a bug: the function throws on this input.
  test(
    "path 5: lines, map: (line.substring(0, 1) == \"$\") false, filter: (_ < 300) false, dropped"
  ) {
    val thrown = rootCauseOf(resultOf(Seq("300")))
    assert(thrown == "org.apache.spark.SparkUnsupportedOperationException")
  }

  // a value beside the boundary (IncomeAggregate.scala:12)
  test("path 6: lines, map: (line.substring(0, 1) == \"$\") true, filter: (_ < 300) true, kept") {
    val result = resultOf(Seq("$299", "$3"))
    assert(result == 302)
  }

  test("path 7: lines, map: (line.substring(0, 1) == \"$\") false, filter: (_ < 300) true, kept") {
    val result = resultOf(Seq("4", "12"))
    assert(result == 16)
  }

  test("case 8: longer texts and larger numbers than it needs") {
    val result = resultOf(Seq("$1"))
    assert(result == 1)
  }

  test("all rows together, and some twice") {
    val result = resultOf(Seq("$300", "300", "$299", "$3", "4", "12", "$1", "$299", "$3"))
    assert(result == 621)
  }

  private def resultOf(lines: Seq[String]) =
    IncomeAggregate.total(sc.parallelize(lines, 1))

  private def rootCauseOf(job: => Any): String = {
    val causes = Iterator.iterate(intercept[Throwable](job))(_.getCause)
    causes.dropWhile(_.getCause != null).next().getClass.getName
  }
}
