package subjects

import org.apache.spark.rdd.RDD

object AggregationQuery {
  def revenueByNetwork(visits: RDD[String]): RDD[(String, Float)] =
    visits
      .map(Visit.parse)
      .map(visit => (visit.ip.substring(0, 7), visit.revenue))
      .reduceByKey(_ + _)
}
