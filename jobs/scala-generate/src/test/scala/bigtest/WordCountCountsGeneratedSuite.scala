// Made by: harness generate bigtest.WordCount.counts
// These tests record what the function does today, right or wrong: read what they expect.

package bigtest

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.{assertEqual, SparkSuite}

class WordCountCountsGeneratedSuite extends AnyFunSuite with SparkSuite {
  test("path 1: texts, flatMap: none") {
    val result = resultOf(Seq("\n"))
    assertEqual(result, Seq())
  }

  test("path 2: texts, flatMap: one, flatMap: none") {
    val result = resultOf(Seq(","))
    assertEqual(result, Seq())
  }

  test("path 3: texts, flatMap: many, flatMap: none") {
    val result = resultOf(Seq(",\npug"))
    assertEqual(result, Seq("pug,1"))
  }

  test("path 4: texts, flatMap: one, flatMap: one") {
    val result = resultOf(Seq("ant"))
    assertEqual(result, Seq("ant,1"))
  }

  test("path 5: texts, flatMap: many, flatMap: one") {
    val result = resultOf(Seq("oak\noak"))
    assertEqual(result, Seq("oak,2"))
  }

  test("path 6: texts, flatMap: one, flatMap: many") {
    val result = resultOf(Seq("elm,elm"))
    assertEqual(result, Seq("elm,2"))
  }

  test("path 7: texts, flatMap: many, flatMap: many") {
    val result = resultOf(Seq("tea,tea\ntea,tea"))
    assertEqual(result, Seq("tea,4"))
  }

  test("case 8: longer texts and larger numbers than it needs") {
    val result = resultOf(Seq("dog"))
    assertEqual(result, Seq("dog,1"))
  }

  test("all rows together, and some twice") {
    val result = resultOf(
      Seq("\n", ",", ",\npug", "ant", "oak\noak", "elm,elm", "tea,tea\ntea,tea", "dog", ",\npug")
    )
    assertEqual(result, Seq("dog,1", "pug,2", "elm,2", "tea,4", "oak,2", "ant,1"))
  }

  private def resultOf(texts: Seq[String]) =
    WordCount.counts(sc.parallelize(texts, 1))
}
