// Made by: harness generate bigtest.CommuteType.counts
// These tests record what the function does today, right or wrong: read what they expect.

package bigtest

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.{assertEqual, SparkSuite}

class CommuteTypeCountsGeneratedSuite extends AnyFunSuite with SparkSuite {
  // Likely a bug: the function throws on this input.
  test("path 1: trips, map: (fields(1)) throws ArrayIndexOutOfBoundsException") {
    val thrown = rootCauseOf(resultOf(trips = Seq("ale"), places = Seq()).collect())
    assert(thrown == "java.lang.ArrayIndexOutOfBoundsException")
  }

  // Likely a bug: the function throws on this input.
  test("path 2: trips, map: (fields(3).toInt) throws NumberFormatException") {
    val thrown = rootCauseOf(resultOf(trips = Seq("nut,ivy,tea,fir"), places = Seq()).collect())
    assert(thrown == "java.lang.NumberFormatException")
  }

  // Likely a bug: the function throws on this input.
  test("path 3: trips, map: (fields(4).toInt) throws NumberFormatException") {
    val thrown = rootCauseOf(resultOf(trips = Seq("pug,bee,koi,14,cat"), places = Seq()).collect())
    assert(thrown == "java.lang.NumberFormatException")
  }

  // Likely a bug: the function throws on this input.
  test("path 4: trips, map: (fields(3).toInt / fields(4).toInt) throws ArithmeticException") {
    val thrown = rootCauseOf(resultOf(trips = Seq("dog,ray,emu,20,0"), places = Seq()).collect())
    assert(thrown == "java.lang.ArithmeticException")
  }

  // Likely a bug: the function throws on this input.
  test("path 5: places, map: (columns(0)) throws ArrayIndexOutOfBoundsException") {
    val thrown = rootCauseOf(resultOf(trips = Seq(), places = Seq(",")).collect())
    assert(thrown == "java.lang.ArrayIndexOutOfBoundsException")
  }

  test("path 6: places, filter: (name == \"Palms\") false, dropped") {
    val result = resultOf(trips = Seq(), places = Seq("sun,ice"))
    assertEqual(result, Seq())
  }

  test("path 7: trips, join: left only") {
    val result = resultOf(trips = Seq("gem,tin,ore,22,24"), places = Seq())
    assertEqual(result, Seq())
  }

  test("path 8: places, filter: (name == \"Palms\") true, kept, join: right only") {
    val result = resultOf(trips = Seq(), places = Seq("bun,Palms"))
    assertEqual(result, Seq())
  }

  // Path 9: trips, places, filter: (name == "Palms") true, kept, join: matched, map: (speed > 40) true
  // a value beside the boundary (CommuteType.scala:25)
  test(
    "path 9: trips, places, filter: (name == \"Palms\") true, kept, join: matched, map: (speed >"
  ) {
    val result = resultOf(
      trips = Seq("ash,fig,rye,41,1", "nut,pea,ivy,41,1"),
      places = Seq("fig,Palms", "pea,Palms")
    )
    assertEqual(result, Seq("car,2"))
  }

  // Path 10: trips, places, filter: (name == "Palms") true, kept, join: matched, map: (speed > 40) false, (speed > 15) true
  // a value on the boundary (CommuteType.scala:25)
  test(
    "path 10: trips, places, filter: (name == \"Palms\") true, kept, join: matched, map: (speed"
  ) {
    val result = resultOf(
      trips = Seq("nut,pea,ivy,40,1", "cod,fir,hen,16,1"),
      places = Seq("pea,Palms", "fir,Palms")
    )
    assertEqual(result, Seq("public,2"))
  }

  // Path 11: trips, places, filter: (name == "Palms") true, kept, join: matched, map: (speed > 40) false, (speed > 15) false
  // a value on the boundary (CommuteType.scala:26)
  test(
    "path 11: trips, places, filter: (name == \"Palms\") true, kept, join: matched, map: (speed"
  ) {
    val result = resultOf(
      trips = Seq("cod,fir,hen,30,2", "pug,ram,bee,15,6"),
      places = Seq("fir,Palms", "ram,Palms")
    )
    assertEqual(result, Seq("onfoot,2"))
  }

  test("case 12: a value beside the boundary (CommuteType.scala:26)") {
    val result = resultOf(trips = Seq("bun,jam,ham,16,1"), places = Seq("jam,Palms"))
    assertEqual(result, Seq("public,1"))
  }

  test("case 13: only the filter keeps a row from the result (CommuteType.scala:21)") {
    val result = resultOf(trips = Seq("oat,soy,oak,41,1"), places = Seq("soy,egg"))
    assertEqual(result, Seq())
  }

  test("case 14: longer texts and larger numbers than it needs") {
    val result = resultOf(trips = Seq("rye,yew,elm,2653,1,pea"), places = Seq("yew,Palms,bay"))
    assertEqual(result, Seq("car,1"))
  }

  test("all rows together, and some twice") {
    val result = resultOf(
      trips = Seq(
        "gem,tin,ore,22,24",
        "ash,fig,rye,41,1",
        "nut,pea,ivy,41,1",
        "nut,pea,ivy,40,1",
        "cod,fir,hen,16,1",
        "cod,fir,hen,30,2",
        "pug,ram,bee,15,6",
        "bun,jam,ham,16,1",
        "oat,soy,oak,41,1",
        "rye,yew,elm,2653,1,pea",
        "ash,fig,rye,41,1",
        "nut,pea,ivy,41,1"
      ),
      places = Seq(
        "sun,ice",
        "bun,Palms",
        "fig,Palms",
        "pea,Palms",
        "pea,Palms",
        "fir,Palms",
        "fir,Palms",
        "ram,Palms",
        "jam,Palms",
        "soy,egg",
        "yew,Palms,bay",
        "fig,Palms",
        "pea,Palms"
      )
    )
    assertEqual(result, Seq("car,11", "onfoot,3", "public,6"))
  }

  private def resultOf(trips: Seq[String], places: Seq[String]) =
    CommuteType.counts(sc.parallelize(trips, 1), sc.parallelize(places, 1))

  private def rootCauseOf(job: => Any): String = {
    val causes = Iterator.iterate(intercept[Throwable](job))(_.getCause)
    causes.dropWhile(_.getCause != null).next().getClass.getName
  }
}
