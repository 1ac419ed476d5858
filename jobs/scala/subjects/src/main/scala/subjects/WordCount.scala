package subjects

import org.apache.spark.rdd.RDD

object WordCount {
  def count(lines: RDD[String]): RDD[(String, Int)] =
    lines.flatMap(_.split(" ")).map((_, 1)).reduceByKey(_ + _)
}
