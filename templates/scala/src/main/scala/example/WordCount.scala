package example

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.SparkSession

/** Counts words. Run it with: harness submit example.WordCount -- FILE */
object WordCount {
  def words(line: String): Seq[String] =
    line.toLowerCase(java.util.Locale.ROOT).split("[^a-z]+").toSeq.filter(_.nonEmpty)

  def countWords(lines: RDD[String]): RDD[(String, Int)] =
    lines.flatMap(words).map(word => (word, 1)).reduceByKey(_ + _)

  def main(args: Array[String]): Unit = {
    val sc = SparkSession.builder().getOrCreate().sparkContext
    val path = args.headOption.getOrElse("src/main/scala/example/WordCount.scala")
    countWords(sc.textFile(path)).map(_.swap).top(10).foreach { case (count, word) =>
      println(s"$count $word")
    }
  }
}
