package subjects

import org.apache.spark.rdd.RDD

object DistinctUserVisitsPerPage {
  def visitors(visits: RDD[String]): RDD[(String, Set[String])] =
    visits
      .map(Visit.parse)
      .map(visit => (visit.url, visit.ip))
      .map { case (url, ip) => (url, Set(ip)) }
      .reduceByKey(_ union _)
}
