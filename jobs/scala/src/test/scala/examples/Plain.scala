package examples

import java.nio.charset.StandardCharsets.UTF_8
import java.util.zip.GZIPInputStream

import scala.collection.mutable
import scala.util.Using

import org.apache.hadoop.fs.Path
import org.apache.spark.SparkContext

/** The same answers without Spark, to check the jobs against. */
object Plain {

  /** The context only says how to reach the file, which on a cluster is on HDFS or S3. */
  def lines(sc: SparkContext, path: String): Seq[String] = {
    val place = new Path(path)
    Using.resource(place.getFileSystem(sc.hadoopConfiguration).open(place)) { file =>
      val stream = if (path.endsWith(".gz")) new GZIPInputStream(file) else file
      new String(stream.readAllBytes(), UTF_8).stripPrefix("\uFEFF").linesIterator.toVector
    }
  }

  def wordCounts(lines: Iterator[String]): Map[String, Long] = {
    val counts = mutable.HashMap.empty[String, Long].withDefaultValue(0L)
    val word = new StringBuilder
    for (line <- lines; char <- line + "\n") {
      if (char < 128 && char.isLetter) word += char.toLower
      else if (word.nonEmpty) {
        counts(word.result()) += 1
        word.clear()
      }
    }
    counts.toMap
  }

  def triangles(edges: Seq[(Long, Long)]): Long = {
    val higher = edges
      .collect { case (a, b) if a != b => (a min b, a max b) }
      .groupMap(_._1)(_._2)
      .map { case (node, neighbours) => (node, neighbours.toSet) }
      .withDefaultValue(Set.empty[Long])
    higher.valuesIterator.flatMap(ofA => ofA.iterator.map(b => higher(b).count(ofA).toLong)).sum
  }

  def ranks(edges: Seq[(Long, Long)], steps: Int): Map[Long, Double] = {
    val targets = edges.groupMap(_._1)(_._2)
    val nodes = (edges.map(_._1) ++ edges.map(_._2)).distinct
    val n = nodes.size
    (1 to steps).foldLeft(nodes.map(_ -> 1.0 / n).toMap) { (rank, _) =>
      val received = mutable.LongMap.empty[Double].withDefaultValue(0.0)
      for ((source, all) <- targets; share = rank(source) / all.size; target <- all)
        received(target) += share
      val deadEnds = nodes.filterNot(targets.contains).map(rank).sum
      nodes.map(node => node -> (0.15 / n + 0.85 * (received(node) + deadEnds / n))).toMap
    }
  }
}
