package sparkdtc.temporal

import scala.concurrent.duration.{DurationInt, FiniteDuration}

import sparkdtc.internal.temporal.Wrong

/** How a property is checked.
  *
  * @param runs
  *   how many streams are generated
  * @param seed
  *   replays a failure; by default `spark.dtc.temporal.seed`, or else a new one
  * @param acceptInconclusive
  *   lets a stream pass, with a warning, that ends before the formula is decided
  * @param shrinkTries
  *   the most streams to run in search of a simpler failure
  * @param restartEvery
  *   after every so many batches, stops a query, builds it anew and resumes it from its checkpoint
  * @param partitions
  *   of each input batch, and of a query's shuffles and state
  * @param batchInterval
  *   how far the logical clock moves for each batch
  * @param conf
  *   SQL settings for the length of the property
  */
final case class PropertyOptions(
    runs: Int = 20,
    seed: Option[Long] = None,
    acceptInconclusive: Boolean = false,
    shrinkTries: Int = 100,
    restartEvery: Option[Int] = None,
    partitions: Int = 2,
    batchInterval: FiniteDuration = 1.second,
    conf: Map[String, String] = Map.empty
) {
  Wrong.unless(runs >= 1, s"runs is $runs. Give 1 or more.")
  Wrong.unless(shrinkTries >= 0, s"shrinkTries is $shrinkTries. Give 0 or more.")
  Wrong.unless(restartEvery.forall(_ >= 1), s"restartEvery is $restartEvery. Give 1 or more.")
  Wrong.unless(partitions >= 1, s"partitions is $partitions. Give 1 or more.")
  Wrong.unless(batchInterval.toMillis >= 1, s"batchInterval is $batchInterval. Give 1 ms or more.")
}

/** What a property that passed has run. */
final case class Checked(runs: Int, batches: Long, inconclusive: Int, warnings: Seq[String])

/** A property that did not pass. Under ScalaTest it is the cause of a `TestFailedException`.
  *
  * @param verdict
  *   `"false"`, `"inconclusive"` or `"error"`
  * @param stream
  *   the shrunk input, up to the batch that failed
  */
final class PropertyFailure(
    message: String,
    val verdict: String,
    val seed: Long,
    @transient val stream: Seq[Seq[Any]]
) extends AssertionError(message)
