import org.scalatest.funsuite.AnyFunSuite
import sparkdtc.SparkSuite

/** Tests on a few rows in memory, where a checkpoint could only cost time. */
class TinySuite extends AnyFunSuite with SparkSuite {
  import spark.implicits._

  for (n <- 1 to 15) {
    test(s"RDD sums $n") {
      val sums = sc.parallelize(1 to n).map(i => (i % 2, i)).reduceByKey(_ + _)
      assert(sums.values.sum() == (1 to n).sum)
    }

    test(s"Dataset join $n") {
      val orders = (1 to n).map(i => (i % 2, i)).toDF("shop", "amount")
      val shops = Seq(0 -> "even", 1 -> "odd").toDF("shop", "name")
      assert(orders.join(shops, "shop").groupBy("name").sum("amount").collect().length == n.min(2))
    }
  }
}
