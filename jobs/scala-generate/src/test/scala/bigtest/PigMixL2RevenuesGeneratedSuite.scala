// Made by: harness generate bigtest.PigMixL2.revenues
// These tests record what the function does today, right or wrong: read what they expect.

package bigtest

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.{assertEqual, SparkSuite}

class PigMixL2RevenuesGeneratedSuite extends AnyFunSuite with SparkSuite {
  // Likely a bug: the function throws on this input.
  test("path 1: pageViews, map: (line.split(\",\")(0)) throws ArrayIndexOutOfBoundsException") {
    val thrown = rootCauseOf(resultOf(pageViews = Seq(","), users = Seq()).collect())
    assert(thrown == "java.lang.ArrayIndexOutOfBoundsException")
  }

  // Likely a bug: the function throws on this input.
  test("path 2: users, map: (_.split(\",\")(0)) throws ArrayIndexOutOfBoundsException") {
    val thrown = rootCauseOf(resultOf(pageViews = Seq(), users = Seq(",")).collect())
    assert(thrown == "java.lang.ArrayIndexOutOfBoundsException")
  }

  test("path 3: pageViews, join: left only") {
    val result = resultOf(pageViews = Seq("elm,pea,bay,nut,ivy,tea,fir"), users = Seq())
    assertEqual(result, Seq())
  }

  test("path 4: users, join: right only") {
    val result = resultOf(pageViews = Seq(), users = Seq("tea"))
    assertEqual(result, Seq())
  }

  test("path 5: pageViews, users, join: matched") {
    val result = resultOf(pageViews = Seq("oak,yew,ash,rye,elm,pea,bay"), users = Seq("oak"))
    assertEqual(result, Seq("oak,bay"))
  }

  test("case 6: longer texts and larger numbers than it needs") {
    val result = resultOf(
      pageViews = Seq("ice,fog,sea,mud,gem,tin,ore,wax"),
      users = Seq("ice,jam")
    )
    assertEqual(result, Seq("ice,ore"))
  }

  test("all rows together, and some twice") {
    val result = resultOf(
      pageViews = Seq(
        "elm,pea,bay,nut,ivy,tea,fir",
        "oak,yew,ash,rye,elm,pea,bay",
        "ice,fog,sea,mud,gem,tin,ore,wax",
        "gem,ore,wax,jam,pie,bun,ham",
        "oak,yew,ash,rye,elm,pea,bay"
      ),
      users = Seq("tea", "oak", "ice,jam", "gem", "oak")
    )
    assertEqual(result, Seq("ice,ore", "oak,bay", "oak,bay", "oak,bay", "oak,bay", "gem,ham"))
  }

  private def resultOf(pageViews: Seq[String], users: Seq[String]) =
    PigMixL2.revenues(sc.parallelize(pageViews, 1), sc.parallelize(users, 1))

  private def rootCauseOf(job: => Any): String = {
    val causes = Iterator.iterate(intercept[Throwable](job))(_.getCause)
    causes.dropWhile(_.getCause != null).next().getClass.getName
  }
}
