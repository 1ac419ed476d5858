// Made by: harness generate bigtest.GradeAnalysis.results
// These tests record what the function does today, right or wrong: read what they expect.

package bigtest

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.{assertEqual, SparkSuite}

class GradeAnalysisResultsGeneratedSuite extends AnyFunSuite with SparkSuite {
  // Likely a bug: the function throws on this input.
  // Path 1: texts, flatMap: one, flatMap: one, map: (parts(0)) throws ArrayIndexOutOfBoundsException
  test("path 1: texts, flatMap: one, flatMap: one, map: (parts(0)) throws") {
    val thrown = rootCauseOf(resultOf(Seq(":")).collect())
    assert(thrown == "java.lang.ArrayIndexOutOfBoundsException")
  }

  // Likely a bug: the function throws on this input.
  // Path 2: texts, flatMap: one, flatMap: one, map: (parts(1).toInt) throws NumberFormatException
  test("path 2: texts, flatMap: one, flatMap: one, map: (parts(1).toInt) throws") {
    val thrown = rootCauseOf(resultOf(Seq("bun:ham")).collect())
    assert(thrown == "java.lang.NumberFormatException")
  }

  // Likely a bug: the function throws on this input.
  // Path 3: texts, flatMap: many, flatMap: one, map: (parts(1)) throws ArrayIndexOutOfBoundsException
  test("path 3: texts, flatMap: many, flatMap: one, map: (parts(1)) throws") {
    val thrown = rootCauseOf(resultOf(Seq(":\noat")).collect())
    assert(thrown == "java.lang.ArrayIndexOutOfBoundsException")
  }

  // Likely a bug: the function throws on this input.
  // Path 4: texts, flatMap: many, flatMap: one, map: (parts(1).toInt) throws NumberFormatException
  test("path 4: texts, flatMap: many, flatMap: one, map: (parts(1).toInt) throws") {
    val thrown = rootCauseOf(resultOf(Seq("ivy:tea\nfir")).collect())
    assert(thrown == "java.lang.NumberFormatException")
  }

  // Likely a bug: the function throws on this input.
  // Path 5: texts, flatMap: one, flatMap: many, map: (parts(0)) throws ArrayIndexOutOfBoundsException
  test("path 5: texts, flatMap: one, flatMap: many, map: (parts(0)) throws") {
    val thrown = rootCauseOf(resultOf(Seq(":,hen")).collect())
    assert(thrown == "java.lang.ArrayIndexOutOfBoundsException")
  }

  // Likely a bug: the function throws on this input.
  // Path 6: texts, flatMap: one, flatMap: many, map: (parts(1).toInt) throws NumberFormatException
  test("path 6: texts, flatMap: one, flatMap: many, map: (parts(1).toInt) throws") {
    val thrown = rootCauseOf(resultOf(Seq("ray:emu,gnu")).collect())
    assert(thrown == "java.lang.NumberFormatException")
  }

  // Likely a bug: the function throws on this input.
  // Path 7: texts, flatMap: many, flatMap: many, map: (parts(0)) throws ArrayIndexOutOfBoundsException
  test("path 7: texts, flatMap: many, flatMap: many, map: (parts(0)) throws") {
    val thrown = rootCauseOf(resultOf(Seq(":,dew\nice,sun")).collect())
    assert(thrown == "java.lang.ArrayIndexOutOfBoundsException")
  }

  // Likely a bug: the function throws on this input.
  // Path 8: texts, flatMap: many, flatMap: many, map: (parts(1).toInt) throws NumberFormatException
  test("path 8: texts, flatMap: many, flatMap: many, map: (parts(1).toInt) throws") {
    val thrown = rootCauseOf(resultOf(Seq("jam:pie,bun\nham,egg")).collect())
    assert(thrown == "java.lang.NumberFormatException")
  }

  test("path 9: texts, flatMap: none") {
    val result = resultOf(Seq("\n"))
    assertEqual(result, Seq())
  }

  test("path 10: texts, flatMap: one, flatMap: none") {
    val result = resultOf(Seq(","))
    assertEqual(result, Seq())
  }

  test("path 11: texts, flatMap: many, flatMap: none") {
    val result = resultOf(Seq(":41,:41\n,"))
    assertEqual(result, Seq(" Pass,2"))
  }

  // Path 12: texts, flatMap: one, flatMap: one, map: (mark > 40) true, filter: (count > 1) false, dropped
  test("path 12: texts, flatMap: one, flatMap: one, map: (mark > 40) true, filter: (count > 1)") {
    val result = resultOf(Seq("wax:41"))
    assertEqual(result, Seq())
  }

  // Path 13: texts, flatMap: many, flatMap: one, map: (mark > 40) true, filter: (count > 1) false, dropped
  test("path 13: texts, flatMap: many, flatMap: one, map: (mark > 40) true, filter: (count > 1)") {
    val result = resultOf(Seq("egg:41\nsoy:41"))
    assertEqual(result, Seq())
  }

  // Path 14: texts, flatMap: one, flatMap: many, map: (mark > 40) true, filter: (count > 1) false, dropped
  test("path 14: texts, flatMap: one, flatMap: many, map: (mark > 40) true, filter: (count > 1)") {
    val result = resultOf(Seq("fig:41,yew:41"))
    assertEqual(result, Seq())
  }

  // Path 15: texts, flatMap: many, flatMap: many, map: (mark > 40) true, filter: (count > 1) false, dropped
  test("path 15: texts, flatMap: many, flatMap: many, map: (mark > 40) true, filter: (count > 1)") {
    val result = resultOf(Seq("pea:41,bay:41\nnut:41,ivy:41"))
    assertEqual(result, Seq())
  }

  // Path 16: texts, flatMap: one, flatMap: one, map: (mark > 40) false, filter: (count > 1) false, dropped
  test("path 16: texts, flatMap: one, flatMap: one, map: (mark > 40) false, filter: (count > 1)") {
    val result = resultOf(Seq("fir:23"))
    assertEqual(result, Seq())
  }

  // Path 17: texts, flatMap: many, flatMap: one, map: (mark > 40) false, filter: (count > 1) false, dropped
  test("path 17: texts, flatMap: many, flatMap: one, map: (mark > 40) false, filter: (count > 1)") {
    val result = resultOf(Seq("ram:18\nelk:22"))
    assertEqual(result, Seq())
  }

  // Path 18: texts, flatMap: one, flatMap: many, map: (mark > 40) false, filter: (count > 1) false, dropped
  test("path 18: texts, flatMap: one, flatMap: many, map: (mark > 40) false, filter: (count > 1)") {
    val result = resultOf(Seq("cat:7,yak:3"))
    assertEqual(result, Seq())
  }

  // Path 19: texts, flatMap: many, flatMap: many, map: (mark > 40) false, filter: (count > 1) false, dropped
  test(
    "path 19: texts, flatMap: many, flatMap: many, map: (mark > 40) false, filter: (count > 1)"
  ) {
    val result = resultOf(Seq("gnu:4,fox:12\nsky:5,dew:8"))
    assertEqual(result, Seq())
  }

  // Path 20: texts, flatMap: one, flatMap: one, map: (mark > 40) true, filter: (count > 1) true, kept
  test("path 20: texts, flatMap: one, flatMap: one, map: (mark > 40) true, filter: (count > 1)") {
    val result = resultOf(Seq("ice:41", "ice:41"))
    assertEqual(result, Seq("ice Pass,2"))
  }

  // Path 21: texts, flatMap: many, flatMap: one, map: (mark > 40) true, filter: (count > 1) true, kept
  // a value beside the boundary (GradeAnalysis.scala:17)
  test("path 21: texts, flatMap: many, flatMap: one, map: (mark > 40) true, filter: (count > 1)") {
    val result = resultOf(Seq("oak:41\noak:41"))
    assertEqual(result, Seq("oak Pass,2"))
  }

  // Path 22: texts, flatMap: one, flatMap: many, map: (mark > 40) true, filter: (count > 1) true, kept
  test("path 22: texts, flatMap: one, flatMap: many, map: (mark > 40) true, filter: (count > 1)") {
    val result = resultOf(Seq("elm:41,elm:41"))
    assertEqual(result, Seq("elm Pass,2"))
  }

  // Path 23: texts, flatMap: many, flatMap: many, map: (mark > 40) true, filter: (count > 1) true, kept
  test("path 23: texts, flatMap: many, flatMap: many, map: (mark > 40) true, filter: (count > 1)") {
    val result = resultOf(Seq("tea:41,tea:41\ntea:41,tea:41"))
    assertEqual(result, Seq("tea Pass,4"))
  }

  // Path 24: texts, flatMap: one, flatMap: one, map: (mark > 40) false, filter: (count > 1) true, kept
  test("path 24: texts, flatMap: one, flatMap: one, map: (mark > 40) false, filter: (count > 1)") {
    val result = resultOf(Seq("ash:2", "ash:15"))
    assertEqual(result, Seq("ash Fail,2"))
  }

  // Path 25: texts, flatMap: many, flatMap: one, map: (mark > 40) false, filter: (count > 1) true, kept
  // a value on the boundary (GradeAnalysis.scala:17)
  test("path 25: texts, flatMap: many, flatMap: one, map: (mark > 40) false, filter: (count > 1)") {
    val result = resultOf(Seq("ant:40\nant:11"))
    assertEqual(result, Seq("ant Fail,2"))
  }

  // Path 26: texts, flatMap: one, flatMap: many, map: (mark > 40) false, filter: (count > 1) true, kept
  test("path 26: texts, flatMap: one, flatMap: many, map: (mark > 40) false, filter: (count > 1)") {
    val result = resultOf(Seq("koi:13,koi:21"))
    assertEqual(result, Seq("koi Fail,2"))
  }

  // Path 27: texts, flatMap: many, flatMap: many, map: (mark > 40) false, filter: (count > 1) true, kept
  test(
    "path 27: texts, flatMap: many, flatMap: many, map: (mark > 40) false, filter: (count > 1)"
  ) {
    val result = resultOf(Seq("emu:17,emu:14\nemu:23,emu:16"))
    assertEqual(result, Seq("emu Fail,4"))
  }

  test("case 28: longer texts and larger numbers than it needs") {
    val result = resultOf(Seq("soy:2740\nsoy:2566"))
    assertEqual(result, Seq("soy Pass,2"))
  }

  test("all rows together, and some twice") {
    val result = resultOf(
      Seq(
        "\n",
        ",",
        ":41,:41\n,",
        "wax:41",
        "egg:41\nsoy:41",
        "fig:41,yew:41",
        "pea:41,bay:41\nnut:41,ivy:41",
        "fir:23",
        "ram:18\nelk:22",
        "cat:7,yak:3",
        "gnu:4,fox:12\nsky:5,dew:8",
        "ice:41",
        "ice:41",
        "oak:41\noak:41",
        "elm:41,elm:41",
        "tea:41,tea:41\ntea:41,tea:41",
        "ash:2",
        "ash:15",
        "ant:40\nant:11",
        "koi:13,koi:21",
        "emu:17,emu:14\nemu:23,emu:16",
        "soy:2740\nsoy:2566",
        ":41,:41\n,"
      )
    )
    assertEqual(
      result,
      Seq(
        "ice Pass,2",
        "ash Fail,2",
        "soy Pass,3",
        "oak Pass,2",
        "emu Fail,4",
        "tea Pass,4",
        "ant Fail,2",
        "koi Fail,2",
        " Pass,4",
        "elm Pass,2"
      )
    )
  }

  private def resultOf(texts: Seq[String]) =
    GradeAnalysis.results(sc.parallelize(texts, 1))

  private def rootCauseOf(job: => Any): String = {
    val causes = Iterator.iterate(intercept[Throwable](job))(_.getCause)
    causes.dropWhile(_.getCause != null).next().getClass.getName
  }
}
