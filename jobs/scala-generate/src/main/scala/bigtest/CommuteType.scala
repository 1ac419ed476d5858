package bigtest

import org.apache.spark.rdd.RDD

object CommuteType {

  /** The trips from Palms by means of travel, which their speed tells.
    *
    * A trip is `id,from,to,distance,time`, and a place is `id,name`.
    */
  def counts(trips: RDD[String], places: RDD[String]): RDD[String] = {
    val speeds = trips.map { line =>
      val fields = line.split(",")
      (fields(1), fields(3).toInt / fields(4).toInt)
    }
    val palms = places
      .map { line =>
        val columns = line.split(",")
        (columns(0), columns(1))
      }
      .filter { case (_, name) => name == "Palms" }
    speeds
      .join(palms)
      .map { case (_, (speed, _)) =>
        if (speed > 40) ("car", 1)
        else if (speed > 15) ("public", 1)
        else ("onfoot", 1)
      }
      .reduceByKey(_ + _)
      .map { case (means, count) => s"$means,$count" }
  }
}
