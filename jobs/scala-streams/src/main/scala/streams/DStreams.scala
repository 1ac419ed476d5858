package streams

import org.apache.spark.streaming.dstream.DStream

final case class Tweet(text: String)

/** The subjects of sscheck, the tool of Riesco and Rodríguez-Hortalá, on DStreams. */
object DStreams {
  def count(values: DStream[Double]): DStream[Long] = values.count()

  def faultyCount(values: DStream[Double]): DStream[Long] = values.count().map(_ - 1)

  /** In every batch, each user who has ever misbehaved. */
  def banned(visits: DStream[(Long, Boolean)]): DStream[Long] = visits
    .updateStateByKey[Boolean] { (behaved: Seq[Boolean], wasBad: Option[Boolean]) =>
      Some(true).filter(_ => wasBad.isDefined || behaved.contains(false))
    }
    .map(_._1)

  def faultyBanned(visits: DStream[(Long, Boolean)]): DStream[Long] = visits.map(_._1)

  def tags(tweets: DStream[Tweet]): DStream[String] =
    tweets.map(_.text).flatMap(_.split("\\s+")).filter(_.startsWith("#"))

  /** Over the last `batches` batches. A tag that has left the window stays, at 0. */
  def tagCounts(batches: Int)(tweets: DStream[Tweet]): DStream[(String, Int)] = {
    val slide = tweets.slideDuration
    tags(tweets).map((_, 1)).reduceByKeyAndWindow(_ + _, _ - _, slide * batches, slide)
  }

  def topTag(batches: Int)(tweets: DStream[Tweet]): DStream[String] =
    tagCounts(batches)(tweets).map(_.swap).transform { counts =>
      counts.context.parallelize(counts.sortByKey(ascending = false).values.take(1).toSeq, 1)
    }
}
