package examples

import java.util.Locale

import org.apache.spark.graphx.{Graph, TripletFields}
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.SparkSession

import sparkdtc._

/** `harness submit examples.PageRank -- [FILE]`
  *
  * Ranks sum to 1, and a page with no links shares its rank among all pages. GraphX's own
  * `staticPageRank` does neither, so the steps are spelled out here.
  */
object PageRank {
  private val Damping = 0.85

  private final case class Page(links: Int, rank: Double)

  /** Every step runs a job, so a mark on the result would come too late. A block is skipped. */
  def ranks(edges: RDD[(Long, Long)], steps: Int): RDD[(Long, Double)] =
    dtCheckpointed.withOptions(name = "ranks")(edges, steps) {
      val links = Graph.fromEdgeTuples(edges, defaultValue = 0)
      val pages = links.numVertices
      val start = links.outerJoinVertices(links.outDegrees) { (_, _, degree) =>
        Page(degree.getOrElse(0), 1.0 / pages)
      }
      val end = (1 to steps).foldLeft(start)((web, _) => step(web.cache(), pages))
      end.vertices.map { case (id, page) => (id, page.rank) }
    }

  private def step(web: Graph[Page, Int], pages: Long): Graph[Page, Int] = {
    val deadEnds = web.vertices.values.filter(_.links == 0).map(_.rank).sum()
    val received = web.aggregateMessages[Double](
      link => link.sendToDst(link.srcAttr.rank / link.srcAttr.links),
      _ + _,
      TripletFields.Src
    )
    web.outerJoinVertices(received) { (_, page, sum) =>
      page.copy(rank = (1 - Damping) / pages + Damping * (sum.getOrElse(0.0) + deadEnds / pages))
    }
  }

  def summary(ranks: Seq[(Long, Double)]): String = {
    val top = ranks.sortBy { case (id, rank) => (-rank, id) }.take(5)
    top
      .map { case (id, rank) => "%d: %.8f".formatLocal(Locale.ROOT, id, rank) }
      .mkString("top ranks: ", ", ", "")
  }

  def main(args: Array[String]): Unit = {
    val spark = SparkSession.builder().appName("PageRank").getOrCreate()
    val sc = spark.sparkContext
    val edges = args.headOption.fold(Web(seed = 1).edges(sc))(Edges.read(sc, _))
    println(summary(ranks(edges, steps = 10).collect().toSeq))
    spark.stop()
  }
}
