// Made by: harness generate bigtest.AirportLayover.shortLayovers
// These tests record what the function does today, right or wrong: read what they expect.

package bigtest

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.{assertEqual, SparkSuite}

class AirportLayoverShortLayoversGeneratedSuite extends AnyFunSuite with SparkSuite {
  // Likely a bug: the function throws on this input.
  test("path 1: lines, map: (fields(2)) throws ArrayIndexOutOfBoundsException") {
    val thrown = rootCauseOf(resultOf(Seq("ice")).collect())
    assert(thrown == "java.lang.ArrayIndexOutOfBoundsException")
  }

  // Likely a bug: the function throws on this input.
  test("path 2: lines, map: (arrival.substring(0, 2)) throws StringIndexOutOfBoundsException") {
    val thrown = rootCauseOf(resultOf(Seq("ale,oat,o,fig,yew")).collect())
    assert(thrown == "java.lang.StringIndexOutOfBoundsException")
  }

  // Likely a bug: the function throws on this input.
  test("path 3: lines, map: (arrival.substring(0, 2).toInt) throws NumberFormatException") {
    val thrown = rootCauseOf(resultOf(Seq("ash,rye,ela,bay,nut")).collect())
    assert(thrown == "java.lang.NumberFormatException")
  }

  // Likely a bug: the function throws on this input.
  test("path 4: lines, map: (arrival.substring(3, 5).toInt) throws NumberFormatException") {
    val thrown = rootCauseOf(resultOf(Seq("cod,hen,21:ra,pug,bee")).collect())
    assert(thrown == "java.lang.NumberFormatException")
  }

  // Likely a bug: the function throws on this input.
  test("path 5: lines, map: (departure.substring(0, 2).toInt) throws NumberFormatException") {
    val thrown = rootCauseOf(resultOf(Seq("dog,ray,20:18,skw,ice")).collect())
    assert(thrown == "java.lang.NumberFormatException")
  }

  // Likely a bug: the function throws on this input.
  test("path 6: lines, map: (departure.substring(3, 5).toInt) throws NumberFormatException") {
    val thrown = rootCauseOf(resultOf(Seq("sky,dew,24:07,03:mu,tin")).collect())
    assert(thrown == "java.lang.NumberFormatException")
  }

  // a value beside the boundary (AirportLayover.scala:24)
  test("path 7: lines, map: (difference < 0) true, filter: (minutes < 45) false, dropped") {
    val result = resultOf(Seq("koi,cat,01:00,00:59,sky"))
    assertEqual(result, Seq())
  }

  // a value on the boundary (AirportLayover.scala:16)
  test("path 8: lines, map: (difference < 0) false, filter: (minutes < 45) false, dropped") {
    val result = resultOf(Seq("emu,gnu,00:00,00:45,sea"))
    assertEqual(result, Seq())
  }

  // a value beside the boundary (AirportLayover.scala:16)
  test("path 9: lines, map: (difference < 0) true, filter: (minutes < 45) true, kept") {
    val result = resultOf(Seq("rye,elm,59:00,35:44,oak", "owl,cod,59:05,08:02,oak"))
    assertEqual(result, Seq("oak59,-1579"))
  }

  // a value on the boundary (AirportLayover.scala:24)
  test("path 10: lines, map: (difference < 0) false, filter: (minutes < 45) true, kept") {
    val result = resultOf(Seq("ivy,tea,04:68,05:08,elm", "elk,pug,04:02,04:11,elm"))
    assertEqual(result, Seq("elm04,9"))
  }

  test("case 11: longer texts and larger numbers than it needs") {
    val result = resultOf(Seq("sea,mud,25:01,01:00,bun,ham"))
    assertEqual(result, Seq("bun25,-1"))
  }

  test("all rows together, and some twice") {
    val result = resultOf(
      Seq(
        "koi,cat,01:00,00:59,sky",
        "emu,gnu,00:00,00:45,sea",
        "rye,elm,59:00,35:44,oak",
        "owl,cod,59:05,08:02,oak",
        "ivy,tea,04:68,05:08,elm",
        "elk,pug,04:02,04:11,elm",
        "sea,mud,25:01,01:00,bun,ham",
        "rye,elm,59:00,35:44,oak",
        "owl,cod,59:05,08:02,oak"
      )
    )
    assertEqual(result, Seq("bun25,-1", "elm04,9", "oak59,-3158"))
  }

  private def resultOf(lines: Seq[String]) =
    AirportLayover.shortLayovers(sc.parallelize(lines, 1))

  private def rootCauseOf(job: => Any): String = {
    val causes = Iterator.iterate(intercept[Throwable](job))(_.getCause)
    causes.dropWhile(_.getCause != null).next().getClass.getName
  }
}
