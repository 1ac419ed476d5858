package examples

import java.util.SplittableRandom

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD

/** Edge lists: a source and a target on each line, as SNAP publishes them. */
object Edges {
  private val Edge = """(\d+)[\s,;]+(\d+)""".r

  def read(sc: SparkContext, path: String): RDD[(Long, Long)] = sc.textFile(path).flatMap(parse)

  def parse(line: String): Option[(Long, Long)] = line.replace("\"", "").trim match {
    case Edge(source, target)                            => Some((source.toLong, target.toLong))
    case other if other.isEmpty || other.startsWith("#") => None
    case other =>
      throw new IllegalArgumentException(
        s"""Expected two node ids, not "${other.take(80)}". Fix the line, or start it with #."""
      )
  }
}

/** A made-up web in which low ids are popular. It has self-loops, repeats and dead ends. */
final case class Web(seed: Long, nodes: Int = 10000, blocks: Int = 2, edgesPerBlock: Int = 25000) {

  def edges(sc: SparkContext): RDD[(Long, Long)] =
    sc.parallelize(0 until blocks, blocks).flatMap(block)

  def block(number: Int): Iterator[(Long, Long)] = {
    val random = new SplittableRandom(seed * 1000 + number)
    def node(skew: Double): Long = (nodes * StrictMath.pow(random.nextDouble(), skew)).toLong
    Iterator.fill(edgesPerBlock)((node(skew = 2), node(skew = 3)))
  }
}
