package bigtest

import org.apache.spark.rdd.RDD

object GradeAnalysis {

  /** Each course's passes and failures, if more than one. A line is `course:mark,course:mark,...`. */
  def results(texts: RDD[String]): RDD[String] =
    texts
      .flatMap(_.split("\n"))
      .flatMap(_.split(","))
      .map { entry =>
        val parts = entry.split(":")
        (parts(0), parts(1).toInt)
      }
      .map { case (course, mark) =>
        if (mark > 40) (course + " Pass", 1) else (course + " Fail", 1)
      }
      .reduceByKey(_ + _)
      .filter { case (_, count) => count > 1 }
      .map { case (result, count) => s"$result,$count" }
}
