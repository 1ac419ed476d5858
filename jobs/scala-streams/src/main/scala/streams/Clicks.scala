package streams

import java.sql.Timestamp

import org.apache.spark.sql.{DataFrame, Dataset, Encoders}
import org.apache.spark.sql.functions._
import org.apache.spark.sql.streaming.{GroupState, GroupStateTimeout, OutputMode}

final case class Event(user: String, at: Timestamp)

final case class Session(user: String, clicks: Int)

/** Event time, state and joins. */
object Clicks {

  /** For append mode: the second at which each 10-second window ends, and its clicks. */
  def perWindow(patience: String)(clicks: Dataset[Event]): Dataset[(Long, Long)] = clicks
    .withWatermark("at", patience)
    .groupBy(window(col("at"), "10 seconds"))
    .count()
    .select(unix_seconds(col("window.end")), col("count"))
    .as(Encoders.tuple(Encoders.scalaLong, Encoders.scalaLong))

  /** A session ends when its user has been away for over `quiet` of processing time. */
  def sessions(quiet: String)(users: Dataset[String]): Dataset[Session] = users
    .groupByKey(user => user)(Encoders.STRING)
    .flatMapGroupsWithState(OutputMode.Append, GroupStateTimeout.ProcessingTimeTimeout) {
      (user: String, clicks: Iterator[String], state: GroupState[Int]) =>
        if (state.hasTimedOut) {
          val ended = Session(user, state.get)
          state.remove()
          Iterator(ended)
        } else {
          state.update(state.getOption.getOrElse(0) + clicks.size)
          state.setTimeoutDuration(quiet)
          Iterator.empty
        }
    }(Encoders.scalaInt, Encoders.product[Session])

  def firstVisits(users: Dataset[String]): Dataset[String] = users.dropDuplicates()

  /** Its state is keyed by something that a restart changes. */
  def faultyFirstVisits(users: Dataset[String]): Dataset[String] = users
    .withColumn("deployment", lit(java.util.UUID.randomUUID.toString))
    .select(concat_ws("/", col("value"), col("deployment")).as("key"))
    .dropDuplicates()
    .select(substring_index(col("key"), "/", 1))
    .as(Encoders.STRING)

  /** The user of each click, once for every view of theirs in the 10 seconds before it. */
  def afterView(views: Dataset[Event], clicks: Dataset[Event]): Dataset[String] = {
    def watermarked(events: Dataset[Event], name: String): DataFrame =
      events.withWatermark("at", "1 minute").toDF().as(name)
    val isSoonAfter = "v.user = c.user AND c.at >= v.at AND c.at <= v.at + INTERVAL 10 SECONDS"
    watermarked(views, "v")
      .join(watermarked(clicks, "c"), expr(isSoonAfter))
      .select("c.user")
      .as(Encoders.STRING)
  }

  /** An ordinary batch job. */
  def spendPerUser(orders: DataFrame): DataFrame =
    orders.groupBy("user").agg(sum("price").as("spend"), count("*").as("orders"))

  /** `count` of a column skips nulls. */
  def faultySpendPerUser(orders: DataFrame): DataFrame =
    orders.groupBy("user").agg(sum("price").as("spend"), count("price").as("orders"))
}
