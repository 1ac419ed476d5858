package subjects

import scala.util.Try

import org.apache.spark.broadcast.Broadcast
import org.apache.spark.rdd.RDD

object MoviesRatingsAverage {

  /** A line `id,title,mean` for each movie, the highest id first. */
  def averages(ratings: RDD[String], titles: Broadcast[Map[Int, String]]): RDD[String] =
    ratings
      .flatMap(parse(_))
      .reduceByKey((a, b) => (a._1 + b._1, a._2 + b._2))
      .mapValues { case (sum, count) => sum / count }
      .sortByKey(ascending = false)
      .map { case (id, mean) => s"$id,${titles.value(id)},$mean" }

  private def parse(line: String): Option[(Int, (Double, Double))] = {
    val fields = line.split(",")
    Try((fields(1).toInt, (fields(2).toDouble, 1.0))).toOption
  }
}
