package bigtest

import org.apache.spark.rdd.RDD

object MovieRatings {

  /** Each movie's sum of first scores above 4. A line is `movie:user_score,user_score,...`. */
  def topScores(lines: RDD[String]): RDD[String] =
    lines
      .map { line =>
        val parts = line.split(":")
        val movie = parts(0)
        val score = parts(1).split(",")(0).split("_")(1).substring(0, 1)
        (movie, score)
      }
      .map { case (movie, score) => (movie, score.toInt) }
      .filter { case (_, score) => score > 4 }
      .reduceByKey(_ + _)
      .map { case (movie, sum) => s"$movie,$sum" }
}
