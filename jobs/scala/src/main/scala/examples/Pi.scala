package examples

import java.util.SplittableRandom

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.SparkSession

import sparkdtc._

/** `harness submit examples.Pi -- [SEED]` */
object Pi {
  val Rounds: Int = 8

  /** For each round, the share of darts that land in the unit circle. Without a seed the result
    * would differ from run to run, and a checkpoint on it would be bypassed.
    */
  def shares(sc: SparkContext, seed: Long, dartsPerRound: Int = 25000000): RDD[Double] =
    sc.parallelize(0 until Rounds, Rounds).map { round =>
      val random = new SplittableRandom(seed * 1000 + round)
      var inside = 0
      for (_ <- 0 until dartsPerRound) {
        val x = random.nextDouble() * 2 - 1
        val y = random.nextDouble() * 2 - 1
        if (x * x + y * y <= 1) inside += 1
      }
      inside.toDouble / dartsPerRound
    }

  def estimate(shares: RDD[Double]): Double = 4 * shares.collect().sum / Rounds

  def main(args: Array[String]): Unit = {
    val spark = SparkSession.builder().appName("pi").getOrCreate()
    val seed = args.headOption.fold(1L)(_.toLong)
    println(s"pi is about ${estimate(shares(spark.sparkContext, seed).dtCheckpoint(name = "pi"))}")
    spark.stop()
  }
}
