package examples

import org.apache.spark.rdd.RDD
import org.scalatest.funsuite.AnyFunSuite

import sparkdtc._

class GraphSuite extends AnyFunSuite with SparkSuite {

  test("an edge list may have comments and blank lines, but nothing else") {
    val lines = Seq("# source target", "", "1\t2", " \"3\", 4 ")
    assert(lines.flatMap(Edges.parse) == Seq((1L, 2L), (3L, 4L)))
    assertThrows[IllegalArgumentException](Edges.parse("1 two"))
  }

  private val web = Web(seed = 1)
  checkGraph("a generated graph", web.edges(sc), (0 until web.blocks).flatMap(web.block))

  for (path <- sys.env.get("EDGE_FILE"))
    checkGraph("EDGE_FILE", Edges.read(sc, path), Plain.lines(sc, path).flatMap(Edges.parse))

  private def checkGraph(
      input: String,
      rdd: => RDD[(Long, Long)],
      edges: => Seq[(Long, Long)]
  ): Unit = {
    test(s"counts the triangles of $input") {
      val found = Triangles.perNode(rdd).collect().toSeq
      assert(found.map(_._2.toLong).sum == 3 * Plain.triangles(edges))
      println(s"$input: ${Triangles.summary(found)}")
    }

    test(s"ranks the pages of $input") {
      val found = PageRank.ranks(rdd, steps = 10).collect().toSeq
      val expected = Plain.ranks(edges, steps = 10)
      assert(found.map(_._1).sorted == expected.keys.toSeq.sorted)
      for ((id, rank) <- found) assert(math.abs(rank - expected(id)) < 1e-12, s"at page $id")
      println(s"$input: ${PageRank.summary(found)}")
    }
  }
}
