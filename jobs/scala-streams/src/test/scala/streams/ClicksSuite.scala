package streams

import scala.concurrent.duration._

import org.apache.spark.sql.{Encoder, Encoders, Row}
import org.apache.spark.sql.types.StructType
import org.scalacheck.Gen

import sparkdtc.temporal._

class ClicksSuite extends StreamSuite {
  import spark.implicits._

  private val users = Gen.oneOf("a", "b", "c")
  private val few = PropertyOptions(runs = 3)

  private def events(late: FiniteDuration) =
    Generator.zip(users, Generator.eventTimes(10.seconds, late)).map(one => Event(one._1, one._2))

  private def second(event: Event) = event.at.getTime / 1000

  private type Windows = Batch[Event, (Long, Long)]

  private val lateClicks = StreamGen.always(BatchGen.between(0, 4, events(late = 30.seconds)), 6)
  private val windowsClose = always(
    holds[Windows]("a window closes 10 s after its end, with the clicks that were in time") {
      batch =>
        def watermark(after: Seq[Windows]) =
          after.flatMap(_.input.values).map(second(_) - 10).foldLeft(0L)(_ max _)
        val all = batch.earlier :+ batch
        val ends = all.flatMap { one =>
          one.input.values.map(second(_) / 10 * 10 + 10).filter(_ > watermark(one.earlier))
        }
        val closing = ends.filter(end => end > watermark(batch.earlier) && end <= watermark(all))
        batch.output.sameRows(closing.distinct.map(end => (end, closing.count(_ == end).toLong)))
    },
    6
  )

  test("windows close as the watermark passes, also across restarts") {
    val options = few.copy(restartEvery = Some(2))
    checkQuery(spark, lateClicks, "append", options)(Clicks.perWindow("10 seconds"))(windowsClose)
  }

  test("two clicks show a watermark that does not wait") {
    val check = () => checkQuery(spark, lateClicks)(Clicks.perWindow("0 seconds"))(windowsClose)
    assert(counterexample(check()).flatten.size == 2)
  }

  test("a session ends after three batches without its user") {
    type Sessions = Batch[String, Session]
    val streams =
      StreamGen.always(BatchGen.between(0, 2, users), 4) ++ StreamGen.always(BatchGen.empty, 3)
    val ends = forEach[Sessions, String]("user")(_.input.values.distinct) { user =>
      val clicks = holds[Sessions](s"$user clicks")(_.input.values.contains(user))
      val ended = holds[Sessions](s"$user's session ends")(_.output.someRecord(_.user == user))
      next(until(!ended, clicks, 3) or (always(!ended, 2) and next(next(ended))))
    }
    checkQuery(spark, streams, options = few)(Clicks.sessions("2 seconds"))(always(ends, 4))
  }

  private val visits = StreamGen.always(BatchGen.between(0, 2, users), 3)
  private val onlyOnce = always(
    holds[Batch[String, String]]("each user has come out once") { batch =>
      batch.outputSoFar.sorted == batch.inputSoFar.distinct.sorted
    },
    3
  )

  test("state survives a restart") {
    checkQuery(spark, visits, options = few.copy(restartEvery = Some(1)))(Clicks.firstVisits)(
      onlyOnce
    )
  }

  test("only a restart shows state that does not survive one") {
    checkQuery(spark, visits, options = few)(Clicks.faultyFirstVisits)(onlyOnce)
    val restarts = PropertyOptions(restartEvery = Some(1))
    val stream =
      counterexample(
        checkQuery(spark, visits, options = restarts)(Clicks.faultyFirstVisits)(onlyOnce)
      )
    assert(stream.map(_.size) == Seq(1, 1) && stream.head == stream.last)
  }

  test("a join gives each pair once, whichever side comes first") {
    val side = StreamGen.always(BatchGen.between(1, 3, events(late = 20.seconds)), 4)
    val pairs = holds[Batch[Either[Event, Event], String]]("all pairs so far") { batch =>
      val all = batch.earlier :+ batch
      val expected = for {
        view <- all.flatMap(_.input.left.values)
        click <- all.flatMap(_.input.right.values)
        if view.user == click.user && (0L to 10L).contains(second(click) - second(view))
      } yield click.user
      batch.outputSoFar.sorted == expected.sorted
    }
    checkJoin(spark, side, side, options = PropertyOptions(runs = 2))(Clicks.afterView)(
      always(pairs, 4)
    )
  }

  private val schema = StructType.fromDDL("user string, price decimal(9, 2), tags array<string>")
  private val orderRows: Encoder[Row] = Encoders.row(schema)
  private val orders = BatchGen.between(0, 10, Generator.rows(schema))
  private val allCounted = holds[Batch[Row, Row]]("every order is counted") { batch =>
    batch.output.values.map(_.getAs[Long]("orders")).sum == batch.input.count
  }

  test("a batch job counts every order") {
    checkBatch(spark, orders)(Clicks.spendPerUser)(allCounted)(orderRows)
  }

  test("one null shows a count that skips nulls") {
    val stream =
      counterexample(checkBatch(spark, orders)(Clicks.faultySpendPerUser)(allCounted)(orderRows))
    assert(stream == Seq(Seq(Row("a", null, Nil))))
  }
}
