package subjects

import org.apache.spark.rdd.RDD

object NGramsCount {
  val Start: String = "<start>"
  val End: String = "<end>"

  def count(lines: RDD[String], n: Int = 3): RDD[(List[String], Int)] =
    lines
      .flatMap(_.split("(?<=[a-z])\\.\\s+"))
      .flatMap(grams(_, n))
      .filter(isWhole(_, n))
      .map((_, 1))
      .reduceByKey(_ + _)

  private def grams(sentence: String, n: Int): List[List[String]] = {
    val words = sentence.trim.toLowerCase.split(" ").map(_.replaceAll("\\W", "")).filter(_.nonEmpty)
    (List.fill(n - 1)(Start) ++ words :+ End).sliding(n).toList
  }

  private def isWhole(gram: List[String], n: Int): Boolean =
    gram.size == n && gram.forall(_.trim.nonEmpty) && !gram.forall(Set(Start, End))
}
