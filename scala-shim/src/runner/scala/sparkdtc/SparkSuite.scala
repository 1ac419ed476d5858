package sparkdtc

import org.apache.spark.SparkContext
import org.apache.spark.sql.SparkSession
import org.scalatest.Suite

import sparkdtc.internal.runner.Sessions

/** Gives a suite `spark` and `sc`. Suites share one context, which starts on first use; if a suite
  * stops it, the next gets a new one.
  */
trait SparkSuite { this: Suite =>
  @transient lazy val spark: SparkSession = Sessions.live()

  def sc: SparkContext = spark.sparkContext
}
