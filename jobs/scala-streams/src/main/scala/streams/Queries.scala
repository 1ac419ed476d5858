package streams

import org.apache.spark.sql.{Dataset, Encoders}
import org.apache.spark.sql.functions._

/** The subjects of [[DStreams]] in Structured Streaming, which knows a batch by its timestamp. */
object Queries {

  /** For update mode. */
  def count(values: Dataset[Double]): Dataset[Long] = values
    .withColumn("batch", current_timestamp())
    .groupBy("batch")
    .count()
    .select("count")
    .as(Encoders.scalaLong)

  def faultyCount(values: Dataset[Double]): Dataset[Long] =
    count(values).select(col("count") - 1).as(Encoders.scalaLong)

  /** For complete mode. */
  def banned(visits: Dataset[(Long, Boolean)]): Dataset[Long] = visits
    .toDF("id", "behaved")
    .where(!col("behaved"))
    .groupBy("id")
    .count()
    .select("id")
    .as(Encoders.scalaLong)

  def faultyBanned(visits: Dataset[(Long, Boolean)]): Dataset[Long] =
    visits.toDF("id", "behaved").select("id").as(Encoders.scalaLong)

  def tags(tweets: Dataset[Tweet]): Dataset[String] = tweets
    .select(explode(split(col("text"), "\\s+")).as("tag"))
    .where(col("tag").startsWith("#"))
    .as(Encoders.STRING)

  /** For complete mode, over the last `seconds` of processing time. */
  def tagCounts(seconds: Int)(tweets: Dataset[Tweet]): Dataset[(String, Int)] = {
    val now = unix_seconds(current_timestamp())
    tags(tweets)
      .withColumn("at", now)
      .groupBy("tag")
      .agg(collect_list("at").as("times"))
      .select(col("tag"), size(filter(col("times"), _ > now - seconds)).as("count"))
      .as(Encoders.tuple(Encoders.STRING, Encoders.scalaInt))
  }

  def topTag(seconds: Int)(tweets: Dataset[Tweet]): Dataset[String] =
    tagCounts(seconds)(tweets).orderBy(desc("count")).limit(1).select("tag").as(Encoders.STRING)
}
