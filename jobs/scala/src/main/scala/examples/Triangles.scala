package examples

import org.apache.spark.graphx.Graph
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.SparkSession

import sparkdtc._

/** `harness submit examples.Triangles -- [FILE]` */
object Triangles {

  /** The triangles at each node. Direction, self-loops and repeated edges do not count. */
  def perNode(edges: RDD[(Long, Long)]): RDD[(Long, Int)] =
    dtCheckpointed.withOptions(name = "triangles")(edges) {
      Graph.fromEdgeTuples(edges, defaultValue = 0).triangleCount().vertices.map(identity)
    }

  def summary(perNode: Seq[(Long, Int)]): String =
    s"${perNode.map(_._2.toLong).sum / 3} triangles among ${perNode.size} nodes"

  def main(args: Array[String]): Unit = {
    val spark = SparkSession.builder().appName("triangle count").getOrCreate()
    val sc = spark.sparkContext
    val edges = args.headOption.fold(Web(seed = 1).edges(sc))(Edges.read(sc, _))
    println(summary(perNode(edges).collect().toSeq))
    spark.stop()
  }
}
