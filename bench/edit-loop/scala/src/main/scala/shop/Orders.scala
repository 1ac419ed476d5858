package shop

import org.apache.spark.sql.DataFrame
import org.apache.spark.sql.expressions.Window
import org.apache.spark.sql.functions._

object Orders {
  private def REVISION = 0

  def clean(orders: DataFrame): DataFrame = orders
    .where(col("quantity") > 0)
    .withColumn("customer", lower(trim(col("customer"))))
    .withColumn("total", col("quantity") * col("price"))
    .withColumn("revision", lit(REVISION))

  def revenue(orders: DataFrame): DataFrame =
    clean(orders).groupBy("customer").agg(sum("total").as("revenue"))

  def withCities(orders: DataFrame, cities: DataFrame): DataFrame =
    clean(orders).join(cities, Seq("customer"), "left")

  def largest(orders: DataFrame): DataFrame = {
    val rank = row_number().over(Window.partitionBy("customer").orderBy(desc("total")))
    clean(orders).withColumn("rank", rank).where("rank = 1")
  }

  def sizes(orders: DataFrame): DataFrame =
    clean(orders).withColumn("size", when(col("total") >= 20, "big").otherwise("small"))

  def codes(orders: DataFrame): DataFrame = {
    val code = udf((name: String) => s"${name.head}$REVISION")
    // Without the shuffle, Spark would call the function on the driver as it plans.
    clean(orders).repartition(2).withColumn("code", code(col("customer")))
  }
}
