package streams

import org.scalacheck.Arbitrary.arbitrary

import sparkdtc.temporal._

class CountSuite extends StreamSuite {
  import spark.implicits._

  private val streams = StreamGen.always(BatchGen.ofN(50, arbitrary[Double]), 20)
  private val formula = always(
    holds[Batch[Double, Long]]("the output is the input's size") { batch =>
      batch.output.hasCount(1) && batch.output.values.head == batch.input.count
    },
    20
  )

  private def assertOneBatchOfOneValue(stream: Seq[Seq[Any]]) =
    assert(stream.map(batch => (batch.size, batch.distinct.size)) == Seq((50, 1)))

  test("a DStream counts each batch") {
    checkDStream(sc, streams)(DStreams.count)(formula)
  }

  test("a DStream that counts one less fails at once") {
    assertOneBatchOfOneValue(
      counterexample(checkDStream(sc, streams)(DStreams.faultyCount)(formula))
    )
  }

  test("a query counts each batch") {
    checkQuery(spark, streams, "update", PropertyOptions(runs = 3))(Queries.count)(formula)
  }

  test("a query that counts one less fails at once") {
    val stream = counterexample(checkQuery(spark, streams, "update")(Queries.faultyCount)(formula))
    assertOneBatchOfOneValue(stream)
  }
}
