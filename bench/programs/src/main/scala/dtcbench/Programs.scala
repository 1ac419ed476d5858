package dtcbench

import java.nio.charset.StandardCharsets.UTF_8
import java.util.SplittableRandom
import java.util.zip.CRC32

import org.apache.spark.SparkContext
import org.apache.spark.graphx.GraphLoader
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{Row, SparkSession}
import org.apache.spark.sql.functions.col

/** Texts must be equal across mechanisms, and numbers equal but for rounding.
  *
  * @param answer
  *   what a test would assert on
  * @param whole
  *   a digest of every row, which is made outside the timing
  */
final case class Result(answer: Seq[Any], whole: () => Seq[Any])

/** The programs of the DTC paper. Each keeps its whole result, and then asks it one question. */
object Programs {

  /** The paper keeps the words that occur over ten million times in 31 GB. */
  private val BytesPerOccurrence = 3100
  private val PageRankSteps = 10
  private val PiRounds = 8

  def run(spark: SparkSession, leg: Leg): Result = leg.program match {
    case "wordcount-rdd"     => wordsOfRdd(spark.sparkContext, leg)
    case "wordcount-dataset" => wordsOfDataset(spark, leg)
    case "triangles"         => triangles(spark.sparkContext, leg)
    case "pagerank"          => pageRank(spark.sparkContext, leg)
    case "pi"                => pi(spark.sparkContext, leg)
  }

  private def words(line: String): Iterator[String] = line.split("\\s+").iterator.filter(_.nonEmpty)

  private def wordsOfRdd(sc: SparkContext, leg: Leg): Result = {
    val counts = leg.keep(sc.textFile(leg.input).flatMap(words).map((_, 1L)).reduceByKey(_ + _))
    val often = leg.amount / BytesPerOccurrence
    Result(ranked(counts.filter(_._2 > often).collect()), () => digest(counts))
  }

  private def wordsOfDataset(spark: SparkSession, leg: Leg): Result = {
    import spark.implicits._
    val all = spark.read.textFile(leg.input).flatMap(words _)
    val counts = leg.keep(all.groupBy("value").count())
    val often = leg.amount / BytesPerOccurrence
    Result(
      ranked(counts.where(col("count") > often).collect().map(pair)),
      () => digest(counts.rdd.map(pair))
    )
  }

  private def pair(row: Row): (String, Long) = (row.getString(0), row.getLong(1))

  private def triangles(sc: SparkContext, leg: Leg): Result = {
    val path = leg.input
    val perNode = leg.keepBlock {
      val graph = GraphLoader.edgeListFile(sc, path, numEdgePartitions = sc.defaultParallelism)
      graph.triangleCount().vertices.map(identity)
    }
    Result(Seq((perNode.map(_._2.toLong).fold(0L)(_ + _) / 3).toString), () => digest(perNode))
  }

  private def pageRank(sc: SparkContext, leg: Leg): Result = {
    val path = leg.input
    val ranks = leg.keepBlock {
      val graph = GraphLoader.edgeListFile(sc, path, numEdgePartitions = sc.defaultParallelism)
      graph.staticPageRank(PageRankSteps).vertices.map(identity)
    }
    def weighted = ranks.map { case (id, rank) => rank * checksum(id.toString) }.sum()
    Result(ranks.values.top(10).toSeq, () => Seq[Any](ranks.count().toString, weighted))
  }

  private def pi(sc: SparkContext, leg: Leg): Result = {
    val darts = leg.amount / PiRounds + 1
    val rounds = sc.parallelize(0 until PiRounds, PiRounds)
    val inside = leg.keep(rounds.map(round => (round, throwDarts(round, darts))))
    Result(Seq((4.0 * inside.values.sum() / (darts * PiRounds)).toString), () => digest(inside))
  }

  private def throwDarts(round: Int, darts: Long): Long = {
    val random = new SplittableRandom(round.toLong)
    var thrown, inside = 0L
    while (thrown < darts) {
      val x = random.nextDouble() * 2 - 1
      val y = random.nextDouble() * 2 - 1
      if (x * x + y * y <= 1) inside += 1
      thrown += 1
    }
    inside
  }

  private def ranked(counts: Array[(String, Long)]): Seq[String] = {
    val all = counts.map { case (word, count) => s"$word $count" }
    Seq(
      counts.foldLeft(0L)(_ max _._2).toString,
      all.length.toString,
      all.map(checksum).sum.toString
    )
  }

  private def digest[K, V](rows: RDD[(K, V)]): Seq[String] = {
    val (count, sum) = rows
      .map { case (key, value) => (1L, checksum(s"$key $value")) }
      .fold((0L, 0L))((a, b) => (a._1 + b._1, a._2 + b._2))
    Seq(count.toString, sum.toString)
  }

  private def checksum(text: String): Long = {
    val crc = new CRC32
    crc.update(text.getBytes(UTF_8))
    crc.getValue
  }
}
