package subjects

import org.apache.spark.rdd.RDD

/** Both functions take two tab-separated logs, each with a header. */
object NasaApacheWebLogsAnalysis {
  def sameHosts(july: RDD[String], august: RDD[String]): RDD[String] = {
    val inJuly = july.map(_.split("\t")(0))
    val inAugust = august.map(_.split("\t")(0))
    inJuly.intersection(inAugust).filter(_ != "host")
  }

  def allRequests(july: RDD[String], august: RDD[String]): RDD[String] =
    (july union august)
      .distinct()
      .filter(line => !(line.startsWith("host") && line.contains("bytes")))
}
