package streams

import org.scalacheck.Gen

import sparkdtc.temporal._

class BannedSuite extends StreamSuite {
  import spark.implicits._

  private type Visit = (Long, Boolean)
  private type Visits = Batch[Visit, Long]

  private val good = BatchGen.ofN(20, Gen.choose(1L, 50L).map((_, true)))

  private def streamsWith(badIds: Gen[Long]) = {
    val bad = good + BatchGen.ofN(1, badIds.map((_, false)))
    val either = BatchGen.oneOf(good, bad)
    val papers = StreamGen.until(good, bad, 10) ++ StreamGen.always(either, 10)
    // The paper's streams may have 11 batches and its formula needs 14; it lets inconclusive pass.
    papers ++ StreamGen.always(either, 3)
  }

  private val allBehave = holds[Visits]("all behave")(_.input.everyRecord(_._2))
  private val misbehaves = holds[Visits]("15 misbehaves")(_.input.someRecord(_ == (15L -> false)))
  private val nobodyIsBanned = holds[Visits]("nobody is banned")(_.output.isEmpty)

  private def isBanned(id: Long) = holds[Visits](s"$id is banned")(_.output.someRecord(_ == id))

  private val staysBanned = always(misbehaves implies always(isBanned(15), 5), 10)
  private val paper = until(allBehave, misbehaves, 10) and staysBanned
  private val strict = until(allBehave and nobodyIsBanned, isBanned(15), 10) and staysBanned
  private val quantified = always(
    forEach[Visits, Long]("bad id")(_.input.values.filterNot(_._2).map(_._1)) { id =>
      always(isBanned(id), 5)
    },
    10
  )

  /** Each with the number of bad records in each batch of the smallest counterexample. */
  private val properties = Seq(
    ("a bad user stays banned", streamsWith(Gen.const(15L)), paper, Seq(1, 0)),
    ("nobody else is banned first", streamsWith(Gen.const(15L)), strict, Seq(0)),
    ("each bad user stays banned", streamsWith(Gen.oneOf(-1L, -2L)), quantified, Seq(1, 0))
  )

  for ((name, streams, formula, smallest) <- properties) {
    def assertSmallest(stream: Seq[Seq[Any]]) = {
      assert(stream.map(_.count(_ == (1L -> true))) == smallest.map(_ => 20))
      assert(stream.map(_.size - 20) == smallest)
    }

    test(s"DStream: $name") {
      checkDStream(sc, streams, PropertyOptions(runs = 5))(DStreams.banned)(formula)
    }

    test(s"query: $name") {
      checkQuery(spark, streams, "complete", PropertyOptions(runs = 2))(Queries.banned)(formula)
    }

    test(s"a DStream without state breaks that $name") {
      assertSmallest(counterexample(checkDStream(sc, streams)(DStreams.faultyBanned)(formula)))
    }

    test(s"a query without state breaks that $name") {
      assertSmallest(counterexample(checkQuery(spark, streams)(Queries.faultyBanned)(formula)))
    }
  }
}
