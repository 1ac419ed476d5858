package bigtest

import org.apache.spark.rdd.RDD

object WordCount {

  /** Commas part the words. */
  def counts(texts: RDD[String]): RDD[String] =
    texts
      .flatMap(_.split("\n"))
      .flatMap(_.split(","))
      .map(word => (word, 1))
      .reduceByKey(_ + _)
      .map { case (word, count) => s"$word,$count" }
}
