package examples

import java.util.Locale

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{Dataset, SparkSession}

import sparkdtc._

final case class Frequency(word: String, count: Long)

/** `harness submit examples.WordCount -- [FILE]` */
object WordCount {
  private val Word = "[A-Za-z]+".r

  /** A word is a run of ASCII letters, in lower case. */
  def words(line: String): Iterator[String] = Word.findAllIn(line).map(_.toLowerCase(Locale.ROOT))

  def ofRdd(lines: RDD[String]): RDD[(String, Long)] =
    lines.flatMap(words).map(word => (word, 1L)).reduceByKey(_ + _)

  def ofDataset(lines: Dataset[String]): Dataset[Frequency] = {
    import lines.sparkSession.implicits._
    lines.flatMap(words _).toDF("word").groupBy("word").count().as[Frequency]
  }

  def summary(counts: Seq[(String, Long)]): String = {
    val top = counts.sortBy { case (word, count) => (-count, word) }.take(10)
    s"${counts.map(_._2).sum} words, ${counts.size} distinct; top: " +
      top.map { case (word, count) => s"$word $count" }.mkString(", ")
  }

  def main(args: Array[String]): Unit = {
    val spark = SparkSession.builder().appName("word count").getOrCreate()
    val sc = spark.sparkContext
    val lines = args.headOption.fold(Corpus(seed = 1).lines(sc))(sc.textFile(_))
    println(summary(ofRdd(lines).dtCheckpoint(name = "rdd-counts").collect().toSeq))
    spark.stop()
  }
}
