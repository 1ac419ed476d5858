package bigtest

import org.apache.spark.rdd.RDD

object AirportLayover {

  /** The minutes of layovers under 45, by airport and hour of arrival. Times are `HH:MM`. */
  def shortLayovers(lines: RDD[String]): RDD[String] =
    lines
      .map { line =>
        val fields = line.split(",")
        val arrival = fields(2)
        val departure = fields(3)
        (fields(4) + arrival.split(":")(0), layover(arrival, departure))
      }
      .filter { case (_, minutes) => minutes < 45 }
      .reduceByKey(_ + _)
      .map { case (key, minutes) => s"$key,$minutes" }

  private def layover(arrival: String, departure: String): Int = {
    val arrives = arrival.substring(0, 2).toInt * 60 + arrival.substring(3, 5).toInt
    val departs = departure.substring(0, 2).toInt * 60 + departure.substring(3, 5).toInt
    val difference = departs - arrives
    if (difference < 0) difference + 1440 else difference
  }
}
