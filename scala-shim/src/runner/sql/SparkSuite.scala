package sparkdtc

import org.apache.spark.SparkContext
import org.apache.spark.sql.SparkSession

/** Gives a suite of any framework `spark` and `sc`. Suites share one context, which starts on first
  * use; if a suite stops it, the next gets a new one.
  */
trait SparkSuite {
  @transient lazy val spark: SparkSession = TestSpark.spark()

  def sc: SparkContext = spark.sparkContext
}
